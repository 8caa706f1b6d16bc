//! The number by which the LMFDB tells L-functions apart.
//!
//! It is Σ a_p·⌊π·Pⁱ⌋ modulo P = 2⁶¹ − 1, where p is the i-th prime above 2¹², and is below 2¹³.

use std::ops::Range;
use std::sync::LazyLock;

use g2euler_flint::balls::Ball;
use rug::Integer;
use rug::ops::Pow;

/// The primes of this range make the hash.
pub const TRACE_HASH_PRIMES: Range<u64> = 1 << 12..1 << 13;

const PRIMES: u32 = 464;
const MODULUS: u64 = (1 << 61) - 1;

/// The digits of π after the point, in the base P.
static DIGITS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let power = Integer::from(MODULUS).pow(PRIMES);
    let bits = power.significant_bits() + 128;
    let scaled = Ball::pi(bits) * Ball::from_integer(&power, bits);
    let mut rest = scaled.floor_of_centre().expect("π is finite");
    let mut digits = vec![0; PRIMES as usize];
    for digit in digits.iter_mut().rev() {
        let (quotient, remainder) = rest.div_rem(MODULUS.into());
        (rest, *digit) = (quotient, remainder.to_u64_wrapping());
    }
    digits
});

/// The hash of a surface over Q, from the coefficient of T in the Euler factor at each prime of
/// [`TRACE_HASH_PRIMES`], in order. Returns `None` unless there are exactly those 464.
pub fn trace_hash(a1: &[i64]) -> Option<u64> {
    let add = |hash: i128, (&a1, &digit): (&i64, &u64)| {
        (hash - i128::from(a1) * i128::from(digit)).rem_euclid(MODULUS.into())
    };
    (a1.len() == DIGITS.len()).then(|| a1.iter().zip(&*DIGITS).fold(0, add) as u64)
}
