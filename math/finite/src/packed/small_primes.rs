//! The primes of the transforms, just below 2^50, with their roots of unity.
//!
//! Residues are kept below 2q or 4q, as in Harvey's *Faster arithmetic for number-theoretic
//! transforms*.

use std::sync::{LazyLock, OnceLock};

use g2euler_flint::exact::is_prime;
use g2euler_flint::modular::word_inverse;
pub(super) use g2euler_simd::multimodular::moduli::Constant as Factor;
use g2euler_simd::{Vector, ZERO, splat};

use crate::{Field, Ring, WordField};

pub(super) const PRIME_BITS: usize = 50;

/// A transform has at most 2 to this many points.
pub(super) const MOST_LAYERS: usize = 24;

/// So many primes are enough for long sums of products of two words.
pub(super) const MOST_PRIMES: usize = 6;

pub(super) static PRIMES: LazyLock<[SmallPrime; MOST_PRIMES]> = LazyLock::new(|| {
    let candidates = (1..).map(|step: u64| (1 << PRIME_BITS) - (step << MOST_LAYERS) + 1);
    let mut fields = candidates.filter_map(|q| WordField::new(q).filter(|_| is_prime(&q.into())));
    std::array::from_fn(|_| SmallPrime::new(fields.next().expect("the candidates never end")))
});

pub(super) struct SmallPrime {
    pub(super) field: WordField,
    /// Holds `1/q mod 2^64`.
    inverse: u64,
    /// Holds 2^50 and 2^100.
    pub(super) weights: [[u64; 2]; 2],
    twiddles: [OnceLock<Twiddles>; MOST_LAYERS + 1],
}

/// Roots of unity with w₀ = 1, w₂ⱼ² = wⱼ and w₂ⱼ₊₁² = −wⱼ, and their quotients.
pub(super) struct Twiddles {
    values: Vec<u64>,
    quotients: Vec<u64>,
}

impl Twiddles {
    /// The `N` roots from number `N·j` on, over and over.
    #[inline(always)]
    pub(super) fn get<const N: usize>(&self, j: usize) -> Factor {
        self.run::<N, 1>(j)[0]
    }

    /// Returns what [`Self::get`] does, for `COUNT` numbers from `j` on.
    #[inline(always)]
    pub(super) fn run<const N: usize, const COUNT: usize>(&self, j: usize) -> [Factor; COUNT] {
        let range = N * j..N * j + N * COUNT;
        let (values, quotients) = (&self.values[range.clone()], &self.quotients[range]);
        let mut factors = [Factor::splat([0; 2]); COUNT];
        for (index, factor) in factors.iter_mut().enumerate() {
            factor.value = Vector::repeating::<N>(&values[N * index..]);
            factor.quotient = Vector::repeating::<N>(&quotients[N * index..]);
        }
        factors
    }
}

/// An element of `k` and its quotient, for [`Factor::splat`].
pub(super) fn with_quotient(k: &WordField, element: u64) -> [u64; 2] {
    let value = k.to_u64(element);
    [
        value,
        ((u128::from(value) << 52) / u128::from(k.p())) as u64,
    ]
}

impl SmallPrime {
    fn new(field: WordField) -> Self {
        let weight = field.from_u64(1 << PRIME_BITS);
        Self {
            field,
            inverse: word_inverse(field.p()),
            weights: [weight, field.sqr(&weight)].map(|w| with_quotient(&field, w)),
            twiddles: Default::default(),
        }
    }

    /// The roots for a transform of up to `2^layers` points.
    pub(super) fn twiddles(&self, layers: usize) -> &Twiddles {
        // The short transforms share one table.
        let layers = layers.max(12);
        self.twiddles[layers].get_or_init(|| {
            let k = &self.field;
            let non_square = k.non_square().expect("q is odd");
            let mut roots = vec![k.one()];
            for order_bits in 2..=layers {
                let primitive = k.pow(&non_square, &(k.p() >> order_bits).into());
                for index in 0..roots.len() {
                    roots.push(k.mul(&roots[index], &primitive));
                }
            }
            let pairs = roots.into_iter().map(|root| with_quotient(k, root).into());
            let (values, quotients) = pairs.unzip();
            Twiddles { values, quotients }
        })
    }

    #[inline(always)]
    pub(super) fn residues(&self) -> Residues {
        let q = self.field.p();
        Residues {
            q: splat(q),
            twice: splat(2 * q),
            negated: splat(q.wrapping_neg()),
            inverse: splat(self.inverse),
            deficit: splat((1 << PRIME_BITS) - q),
        }
    }
}

/// Arithmetic modulo one small prime q, in each lane.
#[derive(Clone, Copy)]
pub(super) struct Residues {
    pub(super) q: Vector,
    pub(super) twice: Vector,
    negated: Vector,
    inverse: Vector,
    /// Holds `2^50 − q`, which is below 2^34.
    deficit: Vector,
}

impl Residues {
    /// A residue below 2q, of any word.
    #[inline(always)]
    pub(super) fn of_word(&self, a: Vector) -> Vector {
        a.low_bits(PRIME_BITS)
            .plus_low(a.down(PRIME_BITS), self.deficit)
    }

    /// The negative of a factor that is not zero.
    #[inline(always)]
    pub(super) fn negated(&self, factor: &Factor) -> Factor {
        Factor {
            value: self.q - factor.value,
            quotient: splat((1 << 52) - 1) - factor.quotient,
        }
    }

    /// The product of a number below 2^52 and a factor, which is below 2q.
    #[inline(always)]
    pub(super) fn scale(&self, a: Vector, factor: &Factor) -> Vector {
        factor.times(a, self.negated)
    }

    /// Returns `low/2^52 + high`, below 2q.
    #[inline(always)]
    pub(super) fn reduce(&self, low: Vector, high: Vector) -> Vector {
        let multiple = ZERO.plus_high(ZERO.plus_low(low, self.inverse), self.q);
        self.of_word(high + low.down(52) + self.q - multiple)
    }
}
