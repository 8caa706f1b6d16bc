//! Modular composition and its transpose, by baby steps and giant steps (Brent and Kung; Shoup).

use super::{Poly, Quotient};
use crate::{Field, Ring};

/// A table of powers holds at most this many bytes.
const TABLE_BYTES: usize = 256 << 20;

/// The rows of one side of a matrix product are taken in tiles that stay in the cache.
const TILE_BYTES: usize = 512 << 10;

/// Giant steps that share one pass over the table.
const GIANT_BATCH: usize = 32;

/// Substitutes one element of a quotient ring into polynomials.
pub struct Composer<'r, 'a, F: Field> {
    ring: &'r Quotient<'a, F>,
    /// For each power of x, its coefficient in each of the first `steps` powers of the element.
    columns: Vec<Vec<F::Elem>>,
    steps: usize,
    /// The element to the power `steps`.
    giant: Poly<F>,
}

impl<'r, 'a, F: Field> Composer<'r, 'a, F> {
    /// Tables the powers of `element`, as many as suits about `uses` substitutions.
    pub fn new(ring: &'r Quotient<'a, F>, element: &Poly<F>, uses: usize) -> Self {
        let n = ring.dimension();
        Self::with_steps(ring, element, (n * uses).isqrt().min(n))
    }

    /// Tables `steps` powers of `element`, or as many as fit.
    pub fn with_steps(ring: &'r Quotient<'a, F>, element: &Poly<F>, steps: usize) -> Self {
        let (powers, giant) = powers(ring, element, steps);
        let polys = ring.field().polynomials();
        let column = |index| {
            powers
                .iter()
                .map(|power| polys.coefficient(power, index))
                .collect()
        };
        Self {
            ring,
            columns: (0..ring.dimension()).map(column).collect(),
            steps: powers.len(),
            giant,
        }
    }

    /// `poly(element)`.
    pub fn substitute(&self, poly: &[F::Elem]) -> Poly<F> {
        let (ring, k) = (self.ring, self.ring.field());
        let chunks: Vec<_> = poly.chunks(self.steps).collect();
        let blocks = chunks
            .rchunks(GIANT_BATCH)
            .flat_map(|batch| inner_products(k, batch, &self.columns).into_iter().rev());
        blocks.fold(Vec::new(), |value, block| {
            ring.add(
                &ring.mul(&value, &self.giant),
                &k.polynomials().trimmed(block),
            )
        })
    }
}

impl<F: Field> Quotient<'_, F> {
    /// For each `(weight, count)`, the sequence `L(weight·element^i)` for `i < count`, where L
    /// takes the coefficient of the highest power of x.
    pub fn power_projections(
        &self,
        element: &Poly<F>,
        requests: &[(&Poly<F>, usize)],
    ) -> Vec<Vec<F::Elem>> {
        let total: usize = requests.iter().map(|(_, count)| count).sum();
        let (powers, giant) = powers(self, element, total.isqrt() + 1);
        let sequence = |&(weight, count): &(&Poly<F>, usize)| {
            let weights =
                std::iter::successors(Some(weight.clone()), |w| Some(self.mul(w, &giant)));
            let mut forms = weights
                .take(count.div_ceil(powers.len()))
                .map(|w| self.linear_form(&w));
            let mut values = Vec::new();
            while values.len() < count {
                let batch: Vec<_> = forms.by_ref().take(GIANT_BATCH).collect();
                values.extend(
                    long_inner_products(self.field(), &batch, &powers)
                        .into_iter()
                        .flatten(),
                );
            }
            values.truncate(count);
            values
        };
        requests.iter().map(sequence).collect()
    }
}

/// The first `count` powers from 1 on, or as many as fit, and the power that follows them.
fn powers<F: Field>(
    ring: &Quotient<F>,
    element: &Poly<F>,
    count: usize,
) -> (Vec<Poly<F>>, Poly<F>) {
    let count = count
        .min(TABLE_BYTES / (ring.dimension() * size_of::<F::Elem>()))
        .max(1);
    let mut powers = vec![ring.one(), element.clone()];
    for index in 2..=count {
        powers.push(if index % 2 == 0 {
            ring.sqr(&powers[index / 2])
        } else {
            ring.mul(&powers[index - 1], element)
        });
    }
    let giant = powers.remove(count);
    (powers, giant)
}

/// The inner product of each of a few short rows with each of many.
fn inner_products<F: Field>(k: &F, few: &[&[F::Elem]], many: &[Vec<F::Elem>]) -> Vec<Vec<F::Elem>> {
    let mut products = vec![Vec::with_capacity(many.len()); few.len()];
    for column in many {
        for (product, row) in products.iter_mut().zip(few) {
            product.push(k.inner_product(row, column));
        }
    }
    products
}

/// The inner product of each row of `left` with each of `right`, where the rows are long.
fn long_inner_products<F: Field>(
    k: &F,
    left: &[Vec<F::Elem>],
    right: &[Poly<F>],
) -> Vec<Vec<F::Elem>> {
    let mut products = vec![vec![k.zero(); right.len()]; left.len()];
    let width = (TILE_BYTES / (size_of::<F::Elem>() * left.len().max(1))).max(64);
    for start in (0..left.first().map_or(0, Vec::len)).step_by(width) {
        for (index, row) in right
            .iter()
            .enumerate()
            .filter(|(_, row)| row.len() > start)
        {
            let tile = &row[start..row.len().min(start + width)];
            for (sums, other) in products.iter_mut().zip(left) {
                sums[index] = k.add(&sums[index], &k.inner_product(tile, &other[start..]));
            }
        }
    }
    products
}
