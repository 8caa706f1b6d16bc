//! Modular composition and its transpose, by baby steps and giant steps (Brent and Kung; Shoup).

use super::table::PowerMatrix;
use super::{Multiplier, Poly, Quotient};
use crate::{Field, Ring, threads};

/// A table of powers holds at most this many bytes.
const TABLE_BYTES: usize = 512 << 20;

/// Long rows are multiplied in tiles of this many entries, which stay in the cache.
const TILE: usize = 512;

/// Giant steps that share one pass over the table.
const GIANT_BATCH: usize = 32;

/// Giant steps that share one reduction, and the most coordinates that their multipliers may have.
const MOST_GIANTS: usize = 8;
const MOST_GIANT_COORDINATES: usize = 1 << 20;

/// The most powers that threads compute at once.
const MOST_CHAINS: usize = 16;

/// Substitutes one element of a quotient ring into polynomials.
pub struct Composer<'r, 'a, F: Field> {
    ring: &'r Quotient<'a, F>,
    /// The rows are the first `steps` powers of the element.
    table: PowerMatrix<'a, F>,
    steps: usize,
    /// The element to the powers `steps`, `2·steps`, ….
    giants: Vec<Multiplier<F>>,
}

impl<'r, 'a, F: Field> Composer<'r, 'a, F> {
    /// Tables the powers of `element`, as many as suits about `uses` substitutions.
    pub fn new(ring: &'r Quotient<'a, F>, element: &Poly<F>, uses: usize) -> Self {
        // A giant step costs about two thirds of a baby step.
        let n = ring.dimension();
        Self::with_steps(ring, element, (2 * n * uses / 3).isqrt().min(n))
    }

    /// Tables `steps` powers of `element`, or as many as fit.
    pub fn with_steps(ring: &'r Quotient<'a, F>, element: &Poly<F>, steps: usize) -> Self {
        let (k, n, steps) = (ring.field(), ring.dimension(), ring.fitting(steps));
        let mut table = PowerMatrix::new(k, steps, n);
        let giant = ring.powers(element, steps, &mut |row, power| table.set_row(row, power));
        let count = (steps / 2).isqrt().min(n.div_ceil(steps) - 1);
        let count = count.min(MOST_GIANT_COORDINATES / (n * k.degree()));
        let (mut giants, mut power) = (vec![ring.multiplier(&giant)], giant);
        for _ in 1..count.min(MOST_GIANTS) {
            power = ring.mul_by(&power, &giants[0]);
            giants.push(ring.multiplier(&power));
        }
        Self {
            ring,
            table,
            steps,
            giants,
        }
    }

    /// Returns `poly(element)`.
    pub fn substitute(&self, poly: &[F::Elem]) -> Poly<F> {
        let (ring, count) = (self.ring, self.giants.len());
        let chunks = Vec::from_iter(poly.chunks(self.steps));
        let mut value = Vec::new();
        for batch in chunks.chunks(GIANT_BATCH.next_multiple_of(count)).rev() {
            for blocks in self.table.times(batch).chunks(count).rev() {
                // Only the first group can be short, and then the value is still zero.
                let factors = blocks[1..].iter().chain([&value]);
                let pairs = Vec::from_iter(factors.map(|a| &a[..]).zip(&self.giants));
                value = ring.add(&ring.dot_by(&pairs), &blocks[0]);
            }
        }
        value
    }
}

impl<F: Field> Quotient<'_, F> {
    /// Returns, for each `(weight, count)`, the sequence `L(weight·element^i)` for `i < count`,
    /// where L takes the coefficient of the highest power of x.
    pub fn power_projections(
        &self,
        element: &Poly<F>,
        requests: &[(&Poly<F>, usize)],
    ) -> Vec<Vec<F::Elem>> {
        let (k, n) = (self.field(), self.dimension());
        let total: usize = requests.iter().map(|(_, count)| count).sum();
        // A giant step costs about five thirds of a baby step.
        let steps = self.fitting((5 * total / 3).isqrt() + 1);
        let new_tile = |start: usize| PowerMatrix::new(k, TILE.min(n - start), steps);
        let mut tiles = Vec::from_iter((0..n).step_by(TILE).map(new_tile));
        let giant = self.multiplier(&self.powers(element, steps, &mut |column, power| {
            for (tile, entries) in tiles.iter_mut().zip(power.chunks(TILE)) {
                tile.set_column(column, entries);
            }
        }));
        let sequence = |&(weight, count): &(&Poly<F>, usize)| {
            let (mut weight, mut values) = (self.reduce(weight), Vec::new());
            while values.len() < count {
                let mut weights = Vec::new();
                for _ in 0..GIANT_BATCH.min((count - values.len()).div_ceil(steps)) {
                    if !(values.is_empty() && weights.is_empty()) {
                        weight = self.mul_by(&weight, &giant);
                    }
                    weights.push(weight.clone());
                }
                let form = |weight: Poly<F>| self.linear_form(&weight);
                let forms = threads::side_by_side(self.coordinates(), weights, form);
                let start = values.len();
                values.resize(start + forms.len() * steps, k.zero());
                let coefficients = TILE * k.degree() * forms.len();
                let products = |(index, tile): (usize, &PowerMatrix<F>)| {
                    let entries = index * TILE..n.min((index + 1) * TILE);
                    let rows = Vec::from_iter(forms.iter().map(|form| &form[entries.clone()]));
                    tile.times(&rows)
                };
                for terms in threads::side_by_side(coefficients, tiles.iter().enumerate(), products)
                {
                    for (sum, term) in values[start..].iter_mut().zip(terms.iter().flatten()) {
                        *sum = k.add(sum, term);
                    }
                }
            }
            values.truncate(count);
            values
        };
        threads::side_by_side(self.coordinates(), requests, sequence)
    }

    /// The nearest number of powers that a table can hold.
    fn fitting(&self, count: usize) -> usize {
        let most = TABLE_BYTES / (self.dimension() * PowerMatrix::entry_bytes(self.field()));
        count.min(most).clamp(1, PowerMatrix::<F>::MOST_ROWS)
    }

    /// Gives `keep` the first `count` powers from 1 on, and returns the power that follows them.
    fn powers(
        &self,
        element: &Poly<F>,
        count: usize,
        keep: &mut dyn FnMut(usize, &[F::Elem]),
    ) -> Poly<F> {
        // Each chain of products takes every so many powers.
        let chains = match threads::are_worth_waking(self.coordinates()) {
            true => threads::available().min(MOST_CHAINS).min(count.isqrt()),
            false => 1,
        };
        let mut multiplier = self.multiplier(element);
        let mut latest = vec![self.reduce(element)];
        for index in 1..chains {
            latest.push(self.mul_by(&latest[index - 1], &multiplier));
        }
        if chains > 1 {
            multiplier = self.multiplier(&latest[chains - 1]);
        }
        keep(0, &self.one());
        let mut first = 1;
        loop {
            for (index, power) in (first..count).zip(&latest) {
                keep(index, power);
            }
            if count < first + chains {
                return latest.swap_remove(count - first);
            }
            first += chains;
            latest.truncate(count + 1 - first);
            let next = |power: Poly<F>| self.mul_by(&power, &multiplier);
            latest = threads::side_by_side(self.coordinates(), latest, next);
        }
    }
}
