//! Turns numbers of K words into residues modulo the small primes, and those into numbers modulo p,
//! with AVX-512 IFMA.

use g2euler_simd::{Ifma, LANES, Vector};
use rug::Integer;

use super::moduli::{DIGIT_BITS, DIGIT_MASK, Sum};
use super::primes::{GROUP_COUNT, GROUPS, Group, PRIME_BITS, power};
use super::remainders::{FIRST_TOTAL, Remainders};
use crate::fields::limbs::Limbs;

/// The digits of a number below p, one in each lane.
type Digits = [Vector; 2];

#[inline]
const fn digit_count(limbs: usize) -> usize {
    (64 * limbs).div_ceil(DIGIT_BITS)
}

/// The residues of the first `K` words of each number, below 4q.
#[inline(always)]
pub(super) fn reduce<const K: usize>(
    ifma: Ifma,
    group: &Group,
    numbers: &[Limbs],
    residues: &mut [Vector],
) {
    ifma.enter(
        #[inline(always)]
        || {
            for (limbs, residue) in numbers.iter().zip(residues) {
                let mut sum = Sum::ZERO;
                for index in 0..digit_count(K) {
                    let (word, shift) = (DIGIT_BITS * index / 64, DIGIT_BITS * index % 64);
                    let above = if word + 1 < K { limbs[word + 1] } else { 0 };
                    let digit = (u128::from(above) << 64 | u128::from(limbs[word])) >> shift;
                    sum = sum.plus_multiple(digit as u64, group.digit_weights[index]);
                }
                *residue = group.moduli.reduce(sum);
            }
        },
    )
}

/// The constants of the [`Remainders`], in lanes.
pub(super) struct LaneRemainders {
    pub(super) ifma: Ifma,
    remainders: Remainders,
    /// The factors `2^104·(M/qᵢ)⁻¹ mod qᵢ`, for each group in use.
    scales: Vec<Vector>,
    cofactors: Vec<Digits>,
    minus_whole: Digits,
}

impl LaneRemainders {
    pub(super) fn new(ifma: Ifma, p: &Integer) -> Self {
        let remainders = Remainders::new(p);
        let digits = |n: &Integer| {
            let digit = |i| Integer::from(n >> (DIGIT_BITS * i)).to_u64_wrapping() & DIGIT_MASK;
            [0, LANES].map(|first| Vector(std::array::from_fn(|i| digit(first + i))))
        };
        let scale =
            |&[q, inverse]: &[u64; 2]| power(Integer::from(inverse) << (2 * DIGIT_BITS), 1, q);
        let scales = |group: &[_]| Vector(std::array::from_fn(|i| group.get(i).map_or(0, scale)));
        Self {
            ifma,
            scales: remainders.inverses.chunks(LANES).map(scales).collect(),
            cofactors: remainders.cofactors.iter().map(digits).collect(),
            minus_whole: digits(&remainders.minus_whole),
            remainders,
        }
    }

    pub(super) fn groups(&self) -> &'static [Group] {
        &GROUPS[..self.scales.len()]
    }

    /// Turns the residues of `x·2^layers/2^52` in one group, below 4q, into the yᵢ.
    #[inline(always)]
    pub(super) fn prepare(&self, group: usize, layers: u32, residues: &mut [Vector]) {
        let k = GROUPS[group].moduli;
        let mut scale = self.scales[group];
        for _ in 0..layers {
            scale = k.half(scale);
        }
        for residue in residues {
            *residue = k.mul(*residue, scale);
        }
    }

    /// Returns `x/2^(64K) mod p`, from the yᵢ, of which each group's are `stride` after the last's.
    #[inline(always)]
    pub(super) fn number<const K: usize>(&self, prepared: &[Vector], stride: usize) -> Limbs {
        let mut all_sums = [Sum::ZERO; 2];
        let sums = &mut all_sums[..digit_count(K).div_ceil(LANES)];
        let mut total = FIRST_TOTAL;
        for (group, cofactors) in (0..GROUP_COUNT).zip(self.cofactors.chunks(LANES)) {
            for (&factor, digits) in prepared[group * stride].0.iter().zip(cofactors) {
                total += factor;
                add_multiple(sums, factor, digits);
            }
        }
        add_multiple(sums, total >> PRIME_BITS, &self.minus_whole);

        let low = [all_sums[0].low.0, all_sums[1].low.0];
        let high = [all_sums[0].high.0, all_sums[1].high.0];
        let (low, high) = (low.as_flattened(), high.as_flattened());
        let (mut limbs, mut carry) = ([0; 10], 0u128);
        for (index, own) in low[..=digit_count(K)].iter().enumerate() {
            let column = own + index.checked_sub(1).map_or(0, |below| high[below]);
            let (word, shift) = (DIGIT_BITS * index / 64, DIGIT_BITS * index % 64);
            carry += u128::from(column) << shift;
            if DIGIT_BITS * (index + 1) / 64 > word || index == digit_count(K) {
                (limbs[word], carry) = (carry as u64, carry >> 64);
            }
        }
        self.remainders.without_low_word::<K>(&limbs)
    }
}

#[inline(always)]
fn add_multiple(sums: &mut [Sum], factor: u64, digits: &Digits) {
    for (sum, digits) in sums.iter_mut().zip(digits) {
        *sum = sum.plus_multiple(factor, *digits);
    }
}
