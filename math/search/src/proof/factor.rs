//! Factoring a multiple of the order of a point.

use g2euler_flint::exact::{factor_partially, is_prime};
use rug::Integer;

/// A positive number, and those of its prime factors that were found.
pub(super) struct Factored {
    pub(super) value: Integer,
    /// Proven primes, each with its full exponent.
    pub(super) primes: Vec<(Integer, u32)>,
    pub(super) complete: bool,
}

impl Factored {
    /// Looks for factors of up to about `most_bits`.
    pub(super) fn new(value: Integer, most_bits: u32) -> Self {
        let (mut primes, mut rest) = (Vec::new(), value.clone());
        for bits in (32..=most_bits).step_by(16) {
            for (prime, _) in factor_partially(&rest, bits).primes {
                if is_prime(&prime) {
                    let exponent = rest.remove_factor_mut(&prime);
                    primes.push((prime, exponent));
                }
            }
        }
        Self {
            value,
            primes,
            complete: rest == 1,
        }
    }
}
