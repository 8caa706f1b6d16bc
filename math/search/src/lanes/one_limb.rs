//! Eight lanes of one 52-bit limb, with AVX-512 IFMA.

use g2euler_finite::{Ring, WordField};
use g2euler_flint::modular::word_inverse;
use g2euler_jacobian::law::Arithmetic;
use g2euler_simd::{Ifma, Vector, ZERO, splat};

use super::Lanes;

/// This is F_p in Montgomery's form, with the radix 2^52. If `SHORT`, a sum of two products fits a
/// limb, and the radix is −2^52, with which a reduction needs no correction.
#[derive(Clone)]
pub(crate) struct OneLimb<const SHORT: bool> {
    pub(super) ifma: Ifma,
    p: Vector,
    p_inverse: Vector,
    /// The factors that change the radix from 2^64, and back.
    inward: Vector,
    outward: Vector,
}

impl<const SHORT: bool> OneLimb<SHORT> {
    const MOST_BITS: u32 = if SHORT { 25 } else { 51 };

    pub(crate) fn supports(bits: u32) -> bool {
        bits <= Self::MOST_BITS && Ifma::detect().is_some()
    }

    pub(crate) fn new(field: &WordField) -> Option<Self> {
        let p = field.p();
        let ifma = Ifma::detect()?;
        Self::supports(p.ilog2() + 1).then(|| Self {
            ifma,
            p: splat(p),
            p_inverse: splat(word_inverse(p)),
            inward: splat((1 << (2 * 52 - 64)) % p),
            outward: splat(field.one()),
        })
    }

    /// Returns `a + p` where `a` is negative.
    #[inline(always)]
    fn lift(&self, a: Vector) -> Vector {
        a.min(a + self.p)
    }

    /// Returns `sum + a·b/p mod 2^52`. The compiler keeps `b/p` for all the products with one `b`.
    #[inline(always)]
    fn add_quotient(&self, sum: Vector, a: Vector, b: Vector) -> Vector {
        sum.plus_low(a, ZERO.plus_low(b, self.p_inverse))
    }

    /// Montgomery's reduction of a sum below 2^52·p, given as its low and its high limbs.
    #[inline(always)]
    pub(super) fn reduce(&self, [low, high]: [Vector; 2]) -> Vector {
        let multiplier = ZERO.plus_low(low, self.p_inverse);
        self.sub(&(high + low.down(52)), &self.excess(multiplier))
    }

    /// The high limb of a multiple of p.
    #[inline(always)]
    fn excess(&self, multiplier: Vector) -> Vector {
        ZERO.plus_high(multiplier, self.p)
    }
}

impl<const SHORT: bool> Arithmetic for OneLimb<SHORT> {
    type Vector = Vector;

    #[inline(always)]
    fn add(&self, a: &Vector, b: &Vector) -> Vector {
        (*a + *b).below(self.p)
    }

    #[inline(always)]
    fn sub(&self, a: &Vector, b: &Vector) -> Vector {
        self.lift(*a - *b)
    }

    #[inline(always)]
    fn neg(&self, a: &Vector) -> Vector {
        self.sub(&ZERO, a)
    }

    #[inline(always)]
    fn mul(&self, a: &Vector, b: &Vector) -> Vector {
        let excess = self.excess(self.add_quotient(ZERO, *a, *b));
        if SHORT {
            return excess;
        }
        self.sub(&ZERO.plus_high(*a, *b), &excess)
    }

    #[inline(always)]
    fn dot(&self, [a, b]: [&Vector; 2], [c, d]: [&Vector; 2]) -> Vector {
        if SHORT {
            return self.excess(self.add_quotient(self.add_quotient(ZERO, *a, *b), *c, *d));
        }
        let low = ZERO.plus_low(*a, *b).plus_low(*c, *d);
        let high = ZERO.plus_high(*a, *b).plus_high(*c, *d);
        self.reduce([low, high])
    }
}

impl<const SHORT: bool> Lanes for OneLimb<SHORT> {
    type Field = WordField;
    const WIDTH: usize = 8;

    #[inline(always)]
    fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        self.ifma.enter(work)
    }

    #[inline(always)]
    fn load<'a>(&self, lane: impl Fn(usize) -> &'a u64) -> Vector {
        let words = Vector(std::array::from_fn(|i| *lane(i)));
        self.mul(&words, &self.inward)
    }

    #[inline(always)]
    fn store(&self, a: &Vector, mut lane: impl FnMut(usize, u64)) {
        let words = self.mul(a, &self.outward).0;
        (0..8).for_each(|i| lane(i, words[i]));
    }

    #[inline(always)]
    fn copy_lane(&self, from: &Vector, source: usize, to: &mut Vector, target: usize) {
        to.0[target % 8] = from.0[source % 8];
    }

    #[inline(always)]
    fn zeros(&self, a: &Vector) -> u32 {
        a.zero_lanes().into()
    }

    #[inline(always)]
    fn fingerprints(&self, a: &Vector, out: &mut [u64]) {
        out[..8].copy_from_slice(&a.0);
    }
}
