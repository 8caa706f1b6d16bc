//! One long product with AVX2, shared among threads.
//!
//! A factor is cut into planes, which are polynomials in y = x^ways, one for each power of x below
//! `ways`. Each plane is transformed alone, for each group of primes. At a point y, what is left is
//! a short product modulo x^ways − y, which costs about as much as the layers that it saves.

use g2euler_simd::doubles::Four;
use g2euler_simd::multimodular::doubles::{FourPrimes, LANES};

use super::Product;
use super::doubles::{Group, InDoubles, SCRATCH, digits};
use super::transform::Residues;
use crate::fields::limbs::Limbs;
use crate::threads;

/// A shorter transform does not repay three rounds of waking.
pub(super) const LEAST_POINTS: usize = 8192;

/// With fewer threads, the groups and the factors are work enough, and there is one plane.
const THREADS_FOR_PLANES: usize = 6;
const MOST_WAYS: usize = 4;

/// So many coefficients are put together from their residues at a time.
const RUN: usize = 2048;

/// The shape of the planes of one product.
#[derive(Clone, Copy)]
struct Planes {
    ways: usize,
    points: usize,
    /// The number of values that determine a plane of the product.
    needed: usize,
}

impl InDoubles {
    pub(super) fn compute_shared<const K: usize>(
        &self,
        product: &Product,
        result: &mut Vec<Limbs>,
    ) {
        let planes = Planes::new(product);
        let Planes { ways, points, .. } = planes;
        let factors = &[product.long, product.short][..2 - usize::from(product.is_square())];
        // Each group has the planes of the factors, and then y itself unless there is one plane.
        let inputs = factors.len() * ways + usize::from(ways > 1);
        let groups = self.groups.len();
        let mut scratch = SCRATCH.take();
        let rows = &mut scratch.rows;
        let len = groups * (inputs + ways) * points;
        rows.resize(rows.len().max(len), FourPrimes::ZERO);
        let (spectra, sums) = rows[..len].split_at_mut(groups * inputs * points);

        let items = spectra.chunks_mut(points).enumerate();
        threads::side_by_side(points, items, |(index, row)| {
            let plane = index % inputs;
            let mut y = [Limbs::default(); MOST_WAYS + 1];
            y[ways][0] = 1;
            let factor = factors.get(plane / ways).copied().unwrap_or(&y[..=ways]);
            planes.forward::<K>(&self.groups[index / inputs], &factor[plane % ways..], row);
        });

        let prepared = &mut scratch.prepared;
        let len = groups * ways * points;
        prepared.resize(prepared.len().max(len), [0; LANES]);
        let items = sums.chunks_mut(points).zip(prepared.chunks_mut(points));
        threads::side_by_side(points, items.enumerate(), |(index, (row, words))| {
            let group = &self.groups[index / ways];
            let own = spectra[index / ways * inputs * points..].chunks(points);
            let own = Vec::from_iter(own.take(inputs));
            let right = &own[(factors.len() - 1) * ways..];
            planes.multiply(group, [&own, right], own[inputs - 1], index % ways, row);
            planes.backward(group, row, words);
        });

        result.resize(product.range.len(), Limbs::default());
        let runs = product
            .range
            .clone()
            .step_by(RUN)
            .zip(result.chunks_mut(RUN));
        threads::side_by_side(RUN, runs, |(start, run)| {
            let mut residues = vec![[0; LANES]; groups];
            for (index, number) in (start..).zip(run) {
                let place = (index & (ways - 1)) * points + (index >> ways.ilog2());
                for (group, own) in residues.iter_mut().enumerate() {
                    *own = prepared[group * ways * points + place];
                }
                *number = self.number::<K>(residues.as_flattened());
            }
        });
        SCRATCH.set(scratch);
    }
}

impl Planes {
    fn new(product: &Product) -> Self {
        let ways = match threads::available() {
            ..THREADS_FOR_PLANES => 1,
            _ => MOST_WAYS,
        };
        let points = product.points() / ways;
        let needed = product.len().div_ceil(ways).next_multiple_of(points / 16);
        Self {
            ways,
            points,
            needed: needed.min(points),
        }
    }

    /// Transforms the plane that starts with the first of `coefficients`, to small residues.
    fn forward<const K: usize>(self, group: &Group, coefficients: &[Limbs], row: &mut [Four]) {
        let k = &group.moduli;
        k.enter(
            #[inline(always)]
            || {
                for (c, residue) in coefficients.iter().step_by(self.ways).zip(&mut *row) {
                    group.reduce::<K>(&[digits::<K>(c)], std::slice::from_mut(residue));
                }
                let len = coefficients.len().div_ceil(self.ways);
                k.transform(self.points).forward(row, 0, len, self.needed);
                for value in &mut row[..self.needed] {
                    *value = k.fold(*value);
                }
            },
        )
    }

    /// Sets `row` to the values of the product's plane of x^`power`.
    fn multiply(
        self,
        group: &Group,
        [left, right]: [&[&[Four]]; 2],
        y: &[Four],
        power: usize,
        row: &mut [Four],
    ) {
        let k = &group.moduli;
        k.enter(
            #[inline(always)]
            || {
                for (point, value) in row[..self.needed].iter_mut().enumerate() {
                    let mut sum = FourPrimes::ZERO;
                    if power + 1 < self.ways {
                        for i in power + 1..self.ways {
                            let term = k.mul(left[i][point], right[power + self.ways - i][point]);
                            sum = k.add(sum, term);
                        }
                        sum = k.mul(k.fold(sum), y[point]);
                    }
                    for i in 0..=power {
                        sum = k.add(sum, k.mul(left[i][point], right[power - i][point]));
                    }
                    *value = k.fold(sum);
                }
            },
        )
    }

    /// Takes the values back to coefficients, as [`InDoubles::number`] needs them.
    fn backward(self, group: &Group, row: &mut [Four], words: &mut [[u64; LANES]]) {
        let k = &group.moduli;
        k.enter(
            #[inline(always)]
            || {
                row[self.needed..].fill(FourPrimes::ZERO);
                k.transform(self.points).inverse(row, 0, self.needed);
                let scale = &group.scales[self.points.ilog2() as usize];
                for (residue, words) in row[..self.needed].iter().zip(words) {
                    *words = k.words(k.scale(*residue, scale));
                }
            },
        )
    }
}
