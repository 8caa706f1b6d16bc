use std::borrow::Cow;
use std::num::NonZeroU64;
use std::ops::Range;

use fastrand::Rng;
use g2euler_flint::modular::{WordModulus, word_inverse};
use rug::Integer;
use rug::ops::RemRounding;

use crate::field::{Kernels, dot_each, packed_product, schoolbook};
use crate::folded::{Accumulator, folded_sum};
use crate::packed::{Packed, Prime};
use crate::ring::Pairs;
use crate::{Field, Ring};

/// From this length of the shorter factor on, FLINT's products beat the schoolbook's.
const FLINT_LENGTH: usize = 24;

/// This is F_p for an odd prime below 2^64. The element x is stored as `x·2^64 mod p` (Montgomery's
/// form).
#[derive(Clone, Copy, Debug)]
pub struct WordField {
    p: u64,
    p_inverse: u64,
    one: u64,
    radix_squared: u64,
    modulus: WordModulus,
    packed: Option<Prime>,
}

impl WordField {
    /// Makes the field, if `p` is odd and above 1. That it is prime is the caller's affair.
    pub fn new(p: u64) -> Option<Self> {
        if p < 3 || p.is_multiple_of(2) {
            return None;
        }
        let one = p.wrapping_neg() % p;
        let radix_squared = (u128::from(one).pow(2) % u128::from(p)) as u64;
        let modulus = WordModulus::new(NonZeroU64::new(p)?);
        Some(Self {
            p,
            p_inverse: word_inverse(p),
            one,
            radix_squared,
            modulus,
            packed: Prime::new(p.into()),
        })
    }

    #[inline]
    pub fn p(&self) -> u64 {
        self.p
    }

    /// The class of `n`.
    #[inline]
    pub fn from_u64(&self, n: u64) -> u64 {
        self.mul(&n, &self.radix_squared)
    }

    /// The representative of `a` in `0..p`.
    #[inline]
    pub fn to_u64(&self, a: u64) -> u64 {
        self.reduce(0, a)
    }

    /// Returns `(high·2^64 + low) / 2^64 mod p`, for `high < p`.
    #[inline]
    fn reduce(&self, high: u64, low: u64) -> u64 {
        let multiple = u128::from(low.wrapping_mul(self.p_inverse)) * u128::from(self.p);
        self.sub(&high, &((multiple >> 64) as u64))
    }
}

impl Ring for WordField {
    type Elem = u64;

    #[inline]
    fn zero(&self) -> u64 {
        0
    }

    #[inline]
    fn one(&self) -> u64 {
        self.one
    }

    #[inline]
    fn from_i64(&self, n: i64) -> u64 {
        let size = self.from_u64(n.unsigned_abs());
        if n < 0 { self.neg(&size) } else { size }
    }

    #[inline]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.sub(a, &(self.p - b))
    }

    #[inline]
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(*b);
        std::hint::select_unpredictable(borrow, difference.wrapping_add(self.p), difference)
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        let product = u128::from(*a) * u128::from(*b);
        self.reduce((product >> 64) as u64, product as u64)
    }

    fn inv(&self, a: &u64) -> Option<u64> {
        // The cofactors alternate in sign, so only their sizes are kept.
        let (mut previous, mut current) = (self.p, self.to_u64(*a));
        let (mut previous_cofactor, mut cofactor, mut negative) = (0u64, 1u64, false);
        while current > 1 {
            let quotient = previous / current;
            (previous, current) = (current, previous % current);
            (previous_cofactor, cofactor) = (cofactor, previous_cofactor + quotient * cofactor);
            negative = !negative;
        }
        (current == 1).then(|| {
            self.from_u64(if negative {
                self.p - cofactor
            } else {
                cofactor
            })
        })
    }

    #[inline]
    fn dot<'a>(&self, pairs: impl IntoIterator<Item = (&'a u64, &'a u64)>) -> u64 {
        let mut sum = self.start();
        for (a, b) in pairs {
            self.add_product(&mut sum, a, b);
        }
        self.finish(sum)
    }
}

impl Accumulator for WordField {
    type Elem = u64;
    /// Two words, and the carries out of them.
    type Sum = (u128, u64);

    #[inline(always)]
    fn start(&self) -> Self::Sum {
        (0, 0)
    }

    #[inline(always)]
    fn add_product(&self, (sum, carries): &mut Self::Sum, a: &u64, b: &u64) {
        let carry;
        (*sum, carry) = sum.overflowing_add(u128::from(*a) * u128::from(*b));
        *carries += u64::from(carry);
    }

    #[inline(always)]
    fn finish(&self, (sum, carries): Self::Sum) -> u64 {
        let (mut low, mut high) = (sum as u64, (sum >> 64) as u64);
        if self.p >> 60 != 0 || carries != 0 || high >= self.p {
            // `one` is below 2^63, so this fits, and its high word is below 2p.
            let folded = u128::from(low)
                + u128::from(high) * u128::from(self.one)
                + u128::from(carries) * u128::from(self.radix_squared);
            (low, high) = (folded as u64, (folded >> 64) as u64);
            high = high.min(high.wrapping_sub(self.p));
        }
        self.reduce(high, low)
    }
}

impl Field for WordField {
    fn characteristic(&self) -> Integer {
        self.p.into()
    }

    fn degree(&self) -> usize {
        1
    }

    fn from_coordinates(&self, coordinates: &[Integer]) -> u64 {
        coordinates.first().map_or(0, |n| match n.to_u64() {
            Some(word) => self.from_u64(word),
            None => self.from_u64(n.clone().rem_euc(self.p).to_u64_wrapping()),
        })
    }

    fn coordinates(&self, a: &u64) -> Vec<Integer> {
        vec![self.to_u64(*a).into()]
    }

    #[inline]
    fn random(&self, rng: &mut Rng) -> u64 {
        rng.u64(..self.p)
    }

    #[inline]
    fn fingerprint(&self, a: &u64) -> u64 {
        *a
    }

    /// Computes Jacobi's symbol. The factor 2^64 is a square, and does not matter.
    fn is_square(&self, a: &u64) -> bool {
        let (mut top, mut bottom, mut flips) = (*a, self.p, 0);
        while top != 0 {
            let twos = top.trailing_zeros();
            top >>= twos;
            flips ^= u64::from(twos) & ((bottom >> 1) ^ (bottom >> 2));
            flips ^= u64::from(top < bottom) & ((top & bottom) >> 1);
            (top, bottom) = (top.abs_diff(bottom), top.min(bottom));
        }
        flips & 1 == 0
    }

    fn convolve(&self, a: &[u64], b: &[u64], range: Range<usize>) -> Vec<u64> {
        if let Some(product) = packed_product(self, a, b, &range) {
            return product;
        }
        if a.len().min(b.len()).min(range.len()) < FLINT_LENGTH {
            return schoolbook(self, a, b, range);
        }
        let mut product = self.modulus.product(a, b, range);
        for coefficient in &mut product {
            *coefficient = self.reduce(0, *coefficient);
        }
        product
    }

    fn dot_rows(&self, pairs: &Pairs<u64>, out: &mut [u64]) {
        match self.packed() {
            Some(packed) if packed.takes_rows(pairs.len(), out.len()) => {
                packed.dot_rows(pairs, out)
            }
            _ => dot_each(self, pairs, out),
        }
    }
}

impl Kernels for WordField {
    fn folded_sum(&self, pairs: &Pairs<u64>, folding: &[u64], out: &mut [u64]) {
        // The loops of small degrees unroll.
        macro_rules! unrolled {
            ($($r:literal)*) => {
                match (out.len(), pairs) {
                    $(($r, &[(a, b)]) => {
                        folded_sum(self, &[(&a[..$r], &b[..$r])], folding, &mut [0; $r], &mut out[..$r])
                    })*
                    $(($r, _) => folded_sum(self, pairs, folding, &mut [0; $r], &mut out[..$r]),)*
                    (..=16, _) => folded_sum(self, pairs, folding, &mut [0; 16], out),
                    (r, _) => folded_sum(self, pairs, folding, &mut vec![0; r], out),
                }
            };
        }
        unrolled!(3 4 5 6)
    }

    #[inline]
    fn packed(&self) -> Option<Packed<'_>> {
        self.packed.as_ref().map(Prime::packed)
    }

    #[inline]
    fn pack<'a>(&self, elements: &'a [u64]) -> Cow<'a, [u64]> {
        elements.into()
    }

    #[inline]
    fn unpack(&self, words: Vec<u64>) -> Vec<u64> {
        words
    }
}
