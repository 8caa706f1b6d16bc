//! Arithmetic modulo eight primes at once, in doubles.
//!
//! A reduced residue is the integer nearest to zero. Sums are not reduced, and a sum of products
//! is reduced once. That is exact, and gives the one reduced residue, up to 8·p²: the quotient is
//! then off by less than 16·p/2⁵³, and no multiple of 1/p is nearer to a half than 1/2p.

use std::ops::Deref;

use g2euler_jacobian::law::Arithmetic;
pub(super) use g2euler_simd::doubles::Eight as Row;
use g2euler_simd::doubles::Moduli;

pub(super) const LANES: usize = 8;

/// The most bits of a prime.
pub(super) const MOST_BITS: u32 = 24;

/// Evaluates `$work` with `$k` as the quickest [`Floats`] for the primes. Vector instructions reach
/// only what is inlined into it, so all that it calls is `#[inline(always)]`.
macro_rules! with_floats {
    ($primes:expr, |$k:ident| $work:expr) => {{
        use g2euler_simd::{AVX2, AVX512, PLAIN};
        use $crate::dense::floats::Floats;
        with_floats!($primes, $k, $work, AVX512, AVX2, PLAIN)
    }};
    ($primes:expr, $k:ident, $work:expr, $($set:ident),*) => {
        $(if let Some($k) = &Floats::<$set>::new($primes) {
            $k.enter(#[inline(always)] || $work)
        } else)* {
            unreachable!("every processor has plain arithmetic")
        }
    };
}
pub(super) use with_floats;

/// A value shows that the processor has the instructions `SET`.
pub(super) struct Floats<const SET: u8> {
    pub(super) primes: [u32; LANES],
    moduli: Moduli<Row, SET>,
}

impl<const SET: u8> Deref for Floats<SET> {
    type Target = Moduli<Row, SET>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.moduli
    }
}

impl<const SET: u8> Floats<SET> {
    #[inline(always)]
    pub(super) fn new(primes: [u32; LANES]) -> Option<Self> {
        debug_assert!(primes.iter().all(|p| p >> MOST_BITS == 0));
        let moduli = Moduli::new(Row(primes.map(f64::from)))?;
        Some(Self { primes, moduli })
    }

    /// Returns `set` where the exponent has this bit, and `clear` elsewhere.
    #[inline(always)]
    pub(super) fn choose(&self, exponents: &[u32; LANES], bit: u32, set: &Row, clear: &Row) -> Row {
        let mut weights = Row::ZERO;
        for (weight, exponent) in weights.0.iter_mut().zip(exponents) {
            *weight = f64::from((exponent >> bit & 1) as i32);
        }
        self.times_plus(&weights, &self.minus(set, clear), clear)
    }

    /// The most bits of the primes.
    #[inline(always)]
    pub(super) fn bits(&self) -> u32 {
        self.primes.iter().fold(1, |all, p| all | p).ilog2() + 1
    }

    /// The power of `a` in each lane, for exponents below the primes.
    #[inline(always)]
    fn power(&self, a: &Row, exponents: &[u32; LANES]) -> Row {
        let in_all = exponents.iter().fold(u32::MAX, |set, own| set & own);
        let in_any = exponents.iter().fold(0, |set, own| set | own);
        let (mut power, mut square) = (Row::ONE, *a);
        for bit in 0..self.bits() {
            // Primes that are close differ only in their low bits.
            if in_all >> bit & 1 == 1 {
                power = self.mul(&power, &square);
            } else if in_any >> bit & 1 == 1 {
                power = self.mul(&power, &self.choose(exponents, bit, &square, &Row::ONE));
            }
            square = self.mul(&square, &square);
        }
        power
    }

    /// The inverse in each lane, or zero where `a` is zero.
    #[inline(always)]
    pub(super) fn inverse(&self, a: &Row) -> Row {
        self.power(a, &self.primes.map(|p| p - 2))
    }

    /// Legendre's symbol.
    #[inline(always)]
    pub(super) fn character(&self, a: &Row) -> Row {
        self.power(a, &self.primes.map(|p| p / 2))
    }
}

impl<const SET: u8> Arithmetic for Floats<SET> {
    type Vector = Row;

    #[inline(always)]
    fn add(&self, a: &Row, b: &Row) -> Row {
        self.plus(a, b)
    }

    #[inline(always)]
    fn sub(&self, a: &Row, b: &Row) -> Row {
        self.minus(a, b)
    }

    #[inline(always)]
    fn neg(&self, a: &Row) -> Row {
        self.minus(&Row::ZERO, a)
    }

    #[inline(always)]
    fn mul(&self, a: &Row, b: &Row) -> Row {
        self.reduce(&self.times(a, b))
    }

    #[inline(always)]
    fn dot(&self, [a, b]: [&Row; 2], [c, d]: [&Row; 2]) -> Row {
        self.reduce(&self.times_plus(a, b, &self.times(c, d)))
    }
}

#[cfg(test)]
mod tests {
    use g2euler_simd::{AVX2, AVX512, PLAIN};

    use super::*;

    fn reduces_exactly<const SET: u8>() {
        let largest = (1 << MOST_BITS) - 3;
        let primes = [
            137, 4099, 65_537, 1_048_583, 8_388_617, 16_777_183, 16_777_199, largest,
        ];
        let Some(k) = Floats::<SET>::new(primes) else {
            return;
        };
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            // The residues next to a half are the ones that rounding could spoil.
            let residues = primes.map(|p| i64::from(p / 2) * [1, -1][rng.usize(..2)]);
            let values = Row(std::array::from_fn(|lane| {
                let p = i64::from(primes[lane]);
                (residues[lane] + p * rng.i64(-8 * p..8 * p)) as f64
            }));
            let residues = Row(residues.map(|residue| residue as f64));
            assert_eq!(k.reduce(&values), residues);
            assert_eq!(k.mul(&residues, &k.inverse(&residues)), Row::ONE);
        }
    }

    #[test]
    fn every_set_of_instructions_reduces_exactly() {
        reduces_exactly::<PLAIN>();
        reduces_exactly::<AVX2>();
        reduces_exactly::<AVX512>();
    }
}
