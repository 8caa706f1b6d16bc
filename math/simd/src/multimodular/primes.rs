//! The small primes, in groups of eight, with their roots of unity.

use std::sync::{LazyLock, OnceLock};

use rug::Integer;
use rug::integer::IsPrime;

use super::moduli::{Constant, DIGIT_BITS, Moduli};
use crate::{LANES, Vector};

pub const PRIME_BITS: usize = 50;

/// Transforms have at most 2 to this many points. Past that, they leave the cache.
pub const MOST_LAYERS: usize = 16;

/// So many groups are enough for the product of two numbers of nine words.
pub const GROUP_COUNT: usize = 3;
pub const MOST_DIGITS: usize = 12;

/// Eight primes, one for each lane.
pub struct Group {
    pub primes: [u64; LANES],
    pub moduli: Moduli,
    /// Entry i is `2^(52·(i+1))` modulo each prime.
    pub digit_weights: [Vector; MOST_DIGITS],
    twiddles: [OnceLock<Vec<Constant>>; MOST_LAYERS + 1],
}

pub static GROUPS: LazyLock<[Group; GROUP_COUNT]> = LazyLock::new(|| {
    let mut candidates = (1..).map(|step: u64| (1 << PRIME_BITS) - (step << MOST_LAYERS) + 1);
    let mut next_prime = || {
        candidates
            .find(|&q| Integer::from(q).is_probably_prime(24) != IsPrime::No)
            .expect("the candidates never end")
    };
    std::array::from_fn(|_| Group::new(std::array::from_fn(|_| next_prime())))
});

/// Returns `base^exponent mod q`.
pub fn power(base: impl Into<Integer>, exponent: u64, q: u64) -> u64 {
    let power = base.into().pow_mod(&exponent.into(), &q.into());
    power.map_or(0, |power| power.to_u64_wrapping())
}

impl Group {
    fn new(primes: [u64; LANES]) -> Self {
        let weight = |i: usize| primes.map(|q| power(2, (DIGIT_BITS * (i + 1)) as u64, q));
        Self {
            primes,
            moduli: Moduli::new(&primes),
            digit_weights: std::array::from_fn(|i| Vector(weight(i))),
            twiddles: Default::default(),
        }
    }

    /// The roots of unity for a transform of `2^layers` points, with w₀ = 1, w₂ⱼ² = wⱼ and
    /// w₂ⱼ₊₁² = −wⱼ. Last comes −1.
    pub(super) fn roots(&self, layers: usize) -> Vec<[u64; LANES]> {
        let non_square = |q: u64| (2..q).find(|&a| power(a, q / 2, q) != 1).unwrap_or(1);
        let non_squares = self.primes.map(non_square);
        let mut roots = vec![[1; LANES]];
        for order_bits in 2..=layers {
            let primitive: [u64; LANES] = std::array::from_fn(|i| {
                power(non_squares[i], self.primes[i] >> order_bits, self.primes[i])
            });
            for index in 0..roots.len() {
                roots.push(std::array::from_fn(|i| {
                    let product = u128::from(roots[index][i]) * u128::from(primitive[i]);
                    (product % u128::from(self.primes[i])) as u64
                }));
            }
        }
        roots.push(self.primes.map(|q| q - 1));
        roots
    }

    pub(super) fn twiddles(&self, layers: usize) -> &[Constant] {
        self.twiddles[layers].get_or_init(|| {
            let constant = |values| Constant::new(values, &self.primes);
            self.roots(layers).into_iter().map(constant).collect()
        })
    }
}
