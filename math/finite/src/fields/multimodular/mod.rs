//! Products of polynomials modulo a prime of two words or more, with AVX-512 IFMA or AVX2.
//!
//! The product over the integers is found modulo up to 24 small primes, one in each lane of a
//! vector, and then put together modulo p.

mod conversion;
mod doubles;
mod remainders;
mod shared;

use std::cell::RefCell;
use std::ops::Range;

use conversion::LaneRemainders;
use doubles::InDoubles;
use g2euler_simd::multimodular::{moduli, primes, transform};
use g2euler_simd::{Ifma, Vector, Vectors, ZERO, vectors};
use moduli::Sum;
use primes::{Group, MOST_LAYERS};
use rug::Integer;
use transform::{Residues, Transform};

use super::limbs::Limbs;
use crate::threads;

/// Up to this length of the shorter factor, sums of products beat transforms. With IFMA they are
/// reduced once, which allows no more than 59 terms.
const SCHOOLBOOK_LENGTH: usize = 32;

thread_local! {
    /// Fresh pages for each product would cost as much as the transforms.
    static SCRATCH: RefCell<Vec<Vector>> = const { RefCell::new(Vec::new()) };
}

/// The constants for one p. A value shows that the processor has the instructions.
pub(super) struct Multimodular(Unit);

enum Unit {
    Ifma(LaneRemainders),
    Avx2(InDoubles),
}

/// The factors of a product, neither empty, and which of its coefficients are wanted.
struct Product<'a> {
    short: &'a [Limbs],
    long: &'a [Limbs],
    range: Range<usize>,
}

impl Multimodular {
    /// `p` is odd, and has 2 to 9 words.
    pub(super) fn new(p: &Integer) -> Option<Self> {
        Some(Self(match Ifma::detect() {
            Some(ifma) => Unit::Ifma(LaneRemainders::new(ifma, p)),
            None => Unit::Avx2(InDoubles::new(p)?),
        }))
    }

    /// Whether it beats the other products, for a p of so many words and a factor of this length.
    #[inline]
    pub(super) fn gains(limbs: usize, short: usize) -> bool {
        match vectors() {
            // Two words are for `packed`.
            _ if Ifma::detect().is_some() => limbs > 2 && short >= 3,
            Vectors::None => false,
            _ => short >= if limbs > 2 { 5 } else { 20 },
        }
    }

    /// The coefficients of `a·b/2^(64K)` in `range`, for a p of `K` words. `None` if they are too many.
    pub(super) fn convolve<const K: usize>(
        &self,
        a: &[Limbs],
        b: &[Limbs],
        range: Range<usize>,
    ) -> Option<Vec<Limbs>> {
        let [a, b] = [a, b].map(|factor| &factor[..factor.len().min(range.end)]);
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        let end = range.end.min((a.len() + b.len()).saturating_sub(1));
        let mut result = Vec::with_capacity(range.len());
        if !short.is_empty() && range.start < end {
            let product = Product {
                short,
                long,
                range: range.start..end,
            };
            if product.points() > 1 << MOST_LAYERS {
                return None;
            }
            match &self.0 {
                Unit::Ifma(lift) => SCRATCH.with_borrow_mut(|scratch| {
                    lift.ifma.enter(
                        #[inline(always)]
                        || product.compute::<K>(lift, scratch, &mut result),
                    )
                }),
                Unit::Avx2(doubles) if product.is_worth_sharing() => {
                    doubles.compute_shared::<K>(&product, &mut result)
                }
                Unit::Avx2(doubles) => doubles.compute::<K>(&product, &mut result),
            }
        }
        result.resize(range.len(), Limbs::default());
        Some(result)
    }
}

impl Product<'_> {
    fn len(&self) -> usize {
        self.short.len() + self.long.len() - 1
    }

    fn is_square(&self) -> bool {
        std::ptr::eq(self.short, self.long)
    }

    fn is_worth_sharing(&self) -> bool {
        self.short.len() > SCHOOLBOOK_LENGTH
            && self.points() >= shared::LEAST_POINTS
            && threads::are_worth_waking(self.len())
    }

    /// The product is taken modulo `X^points − 1`. What wraps around falls below the range.
    fn points(&self) -> usize {
        let least = self.range.end.max(self.len() - self.range.start);
        least.max(self.long.len()).next_power_of_two()
    }

    #[inline(always)]
    fn compute<const K: usize>(
        &self,
        lift: &LaneRemainders,
        scratch: &mut Vec<Vector>,
        result: &mut Vec<Limbs>,
    ) {
        let ifma = lift.ifma;
        // The gap keeps the groups in different sets of the cache.
        let (groups, points) = (lift.groups(), self.points());
        let stride = points + 5;
        scratch.resize(scratch.len().max((groups.len() + 2) * stride), ZERO);
        let (spare, rows) = scratch.split_at_mut(2 * stride);
        for (index, (group, row)) in groups.iter().zip(rows.chunks_mut(stride)).enumerate() {
            let layers = if self.short.len() <= SCHOOLBOOK_LENGTH {
                self.by_sums::<K>(ifma, group, row, spare);
                0
            } else {
                let (row, spare) = (&mut row[..points], &mut spare[..points]);
                conversion::reduce::<K>(ifma, group, self.long, row);
                if !self.is_square() {
                    conversion::reduce::<K>(ifma, group, self.short, spare);
                }
                self.by_transforms(Transform::new(ifma, group, points), row, spare);
                points.ilog2()
            };
            lift.prepare(index, layers, &mut row[self.range.clone()]);
        }
        for index in self.range.clone() {
            result.push(lift.number::<K>(&rows[index..], stride));
        }
    }

    #[inline(always)]
    fn by_sums<const K: usize>(
        &self,
        ifma: Ifma,
        group: &Group,
        row: &mut [Vector],
        spare: &mut [Vector],
    ) {
        let (k, both) = (group.moduli, &mut spare[..self.len() + 1]);
        conversion::reduce::<K>(ifma, group, self.short, both);
        conversion::reduce::<K>(ifma, group, self.long, &mut both[self.short.len()..]);
        for residue in both.iter_mut() {
            *residue = k.least(*residue);
        }
        let (short, long) = both.split_at_mut(self.short.len());
        long.reverse();
        for index in self.range.clone() {
            let first = (index + 1).saturating_sub(long.len());
            let partners = &long[long.len() + first - 1 - index..];
            let mut sum = Sum::ZERO;
            for (a, b) in short[first..].iter().zip(partners) {
                sum = sum.plus_product(*a, *b);
            }
            row[index] = k.reduce(sum);
        }
    }

    /// Multiplies the residues of the long factor, in `row`, by those of the short one, in `spare`.
    #[inline(always)]
    fn by_transforms<R: Residues>(
        &self,
        transform: Transform<R>,
        row: &mut [R::Vector],
        spare: &mut [R::Vector],
    ) {
        let k = transform.moduli();
        let step = (row.len() / 16).max(1);
        let needed = self.len().next_multiple_of(step).min(row.len());
        transform.forward(row, 0, self.long.len(), needed);
        if self.is_square() {
            for value in &mut row[..needed] {
                *value = k.mul(k.fold(*value), k.fold(*value));
            }
        } else {
            transform.forward(spare, 0, self.short.len(), needed);
            for (value, other) in row[..needed].iter_mut().zip(spare) {
                *value = k.mul(k.fold(*value), k.fold(*other));
            }
        }
        row[needed..].fill(R::ZERO);
        transform.inverse(row, 0, needed);
    }
}
