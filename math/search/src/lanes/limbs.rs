//! Eight lanes of two or three 52-bit limbs, with AVX-512 IFMA.

use std::marker::PhantomData;

use g2euler_finite::{Field, WideField, WordField};
use g2euler_flint::modular::word_inverse;
use g2euler_jacobian::law::Arithmetic;
use g2euler_simd::{Ifma, Vector, ZERO, splat};
use rug::Integer;

use super::Lanes;

const LIMB: u64 = (1 << 52) - 1;

/// The limbs of a number in each lane, lowest first.
type Number<const N: usize> = [Vector; N];

/// A prime field that keeps its elements in Montgomery's form, in at most two words.
pub(crate) trait TwoWords: Field {
    const RADIX_BITS: u32;
    fn stored(a: &Self::Elem) -> u128;
    fn element(a: u128) -> Self::Elem;
}

impl TwoWords for WordField {
    const RADIX_BITS: u32 = 64;

    fn stored(a: &u64) -> u128 {
        (*a).into()
    }

    fn element(a: u128) -> u64 {
        a as u64
    }
}

impl TwoWords for WideField<2> {
    const RADIX_BITS: u32 = 128;

    fn stored(a: &[u64; 2]) -> u128 {
        u128::from(a[0]) | u128::from(a[1]) << 64
    }

    fn element(a: u128) -> [u64; 2] {
        [a as u64, (a >> 64) as u64]
    }
}

/// This is F_p in Montgomery's form, with the radix 2^(52·N). Elements are below 2p, so that a
/// product needs no correction.
#[derive(Clone)]
pub(crate) struct Limbs<F, const N: usize> {
    ifma: Ifma,
    p: Number<N>,
    twice: Number<N>,
    negated_inverse: Vector,
    /// The factors that change the radix from the field's, and back.
    inward: Number<N>,
    outward: Number<N>,
    field: PhantomData<F>,
}

impl<F: TwoWords, const N: usize> Limbs<F, N> {
    const RADIX_BITS: u32 = 52 * N as u32;

    /// Whether the product of the top limbs has a high half.
    const IS_TOP_LONG: bool = F::RADIX_BITS + 1 + 26 > Self::RADIX_BITS;

    pub(crate) fn supports(bits: u32) -> bool {
        bits <= F::RADIX_BITS.min(Self::RADIX_BITS - 3) && Ifma::detect().is_some()
    }

    pub(crate) fn new(field: &F) -> Option<Self> {
        let p = field.characteristic();
        let limb = |n: &Integer, i: usize| Integer::from(n >> (52 * i)).to_u64_wrapping() & LIMB;
        let constant = |n: &Integer| std::array::from_fn(|i| splat(limb(n, i)));
        let power = |bits: u32| constant(&((Integer::from(1) << bits) % &p));
        let ifma = Ifma::detect()?;
        Self::supports(p.significant_bits()).then(|| Self {
            ifma,
            p: constant(&p),
            twice: constant(&(p.clone() * 2)),
            negated_inverse: splat(word_inverse(p.to_u64_wrapping()).wrapping_neg()),
            inward: power(2 * Self::RADIX_BITS - F::RADIX_BITS),
            outward: power(F::RADIX_BITS),
            field: PhantomData,
        })
    }

    /// Returns `a − b`, plus `back` where that is negative. The lower limbs of `a` may be too large.
    #[inline(always)]
    fn less(&self, a: &Number<N>, b: &Number<N>, back: &Number<N>) -> Number<N> {
        let (mut difference, mut top) = (*a, ZERO);
        for (limb, b) in difference.iter_mut().zip(b) {
            *limb = *limb - *b;
            top = *limb + top.signed_down(52);
        }
        let negative = top.negative_lanes();
        for (limb, back) in difference.iter_mut().zip(back) {
            *limb = limb.plus_in(negative, *back);
        }
        self.carried(difference)
    }

    #[inline(always)]
    fn carried(&self, mut a: Number<N>) -> Number<N> {
        for i in 1..N {
            a[i] = a[i] + a[i - 1].signed_down(52);
            a[i - 1] = a[i - 1].low_bits(52);
        }
        a
    }

    /// The representative below p.
    #[inline(always)]
    fn least(&self, a: &Number<N>) -> Number<N> {
        self.less(a, &self.p, &self.p)
    }

    /// The sum of one or two products, divided by the radix.
    #[inline(always)]
    fn reduced_sum<const M: usize>(&self, pairs: [[&Number<N>; 2]; M]) -> Number<N> {
        let mut halves = [[ZERO; N]; 2];
        let sum = halves.as_flattened_mut();
        for [a, b] in pairs {
            for i in 0..N {
                for j in 0..N {
                    sum[i + j] = sum[i + j].plus_low(a[i], b[j]);
                    if Self::IS_TOP_LONG || i + j < 2 * (N - 1) {
                        sum[i + j + 1] = sum[i + j + 1].plus_high(a[i], b[j]);
                    }
                }
            }
        }
        for at in 0..N {
            let multiplier = ZERO.plus_low(sum[at], self.negated_inverse);
            // The step clears this column, so its carry is that of the next multiple of 2^52.
            let carry = (sum[at] + splat(LIMB)).down(52);
            sum[at + 1] = sum[at + 1] + carry;
            for j in 1..N {
                sum[at + j] = sum[at + j].plus_low(multiplier, self.p[j]);
            }
            for j in 0..N {
                sum[at + j + 1] = sum[at + j + 1].plus_high(multiplier, self.p[j]);
            }
        }
        self.carried(halves[1])
    }
}

impl<F: TwoWords, const N: usize> Arithmetic for Limbs<F, N> {
    type Vector = Number<N>;

    #[inline(always)]
    fn add(&self, a: &Number<N>, b: &Number<N>) -> Number<N> {
        let mut sum = *a;
        for (limb, b) in sum.iter_mut().zip(b) {
            *limb = *limb + *b;
        }
        self.sub(&sum, &self.twice)
    }

    #[inline(always)]
    fn sub(&self, a: &Number<N>, b: &Number<N>) -> Number<N> {
        self.less(a, b, &self.twice)
    }

    #[inline(always)]
    fn neg(&self, a: &Number<N>) -> Number<N> {
        self.sub(&[ZERO; N], a)
    }

    #[inline(always)]
    fn mul(&self, a: &Number<N>, b: &Number<N>) -> Number<N> {
        self.reduced_sum([[a, b]])
    }

    #[inline(always)]
    fn dot(&self, a: [&Number<N>; 2], b: [&Number<N>; 2]) -> Number<N> {
        self.reduced_sum([a, b])
    }
}

impl<F: TwoWords, const N: usize> Lanes for Limbs<F, N> {
    type Field = F;
    const WIDTH: usize = 8;

    #[inline(always)]
    fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        self.ifma.enter(work)
    }

    #[inline(always)]
    fn load<'a>(&self, lane: impl Fn(usize) -> &'a F::Elem) -> Number<N> {
        let mut limbs = self.p;
        for (place, limb) in limbs.iter_mut().enumerate() {
            let own = |i| (F::stored(lane(i)) >> (52 * place)) as u64 & LIMB;
            *limb = Vector(std::array::from_fn(own));
        }
        self.mul(&limbs, &self.inward)
    }

    #[inline(always)]
    fn store(&self, a: &Number<N>, mut lane: impl FnMut(usize, F::Elem)) {
        let limbs = self.least(&self.mul(a, &self.outward));
        for i in 0..8 {
            let words = limbs.iter().rev().map(|limb| limb.0[i]);
            lane(
                i,
                F::element(words.fold(0, |sum, word| sum << 52 | u128::from(word))),
            );
        }
    }

    #[inline(always)]
    fn copy_lane(&self, from: &Number<N>, source: usize, to: &mut Number<N>, target: usize) {
        for (from, to) in from.iter().zip(to) {
            to.0[target % 8] = from.0[source % 8];
        }
    }

    #[inline(always)]
    fn zeros(&self, a: &Number<N>) -> u32 {
        let mut bits = ZERO;
        for limb in self.least(a) {
            bits = bits.or(limb);
        }
        bits.zero_lanes().into()
    }

    #[inline(always)]
    fn fingerprints(&self, a: &Number<N>, out: &mut [u64]) {
        out[..8].copy_from_slice(&self.least(a)[0].0);
    }
}
