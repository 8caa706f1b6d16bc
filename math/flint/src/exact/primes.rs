//! Primality, and the small factors of an integer.

use std::collections::VecDeque;
use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError};

use flint3_sys as sys;
use rug::Integer;
use rug::integer::IsPrime;

use super::Fmpz;

/// The large primes that were proven last. Each step of a hard prime names it again.
static PROVEN: Mutex<VecDeque<Integer>> = Mutex::new(VecDeque::new());
const MOST_REMEMBERED: usize = 1024;

/// Whether `n` is prime, with a proof. The proof takes seconds from about 1,000 bits.
pub fn is_prime(n: &Integer) -> bool {
    if let Some(word) = n.to_u64() {
        // SAFETY: any word is a valid argument.
        return unsafe { sys::n_is_prime(word) } == 1;
    }
    let proven = || PROVEN.lock().unwrap_or_else(PoisonError::into_inner);
    if proven().contains(n) {
        return true;
    }
    // SAFETY: the argument is an initialized integer above 1.
    let is_prime = n.is_positive() && unsafe { sys::fmpz_is_prime(Fmpz::from(n).as_ptr()) } == 1;
    if is_prime {
        let mut proven = proven();
        proven.push_front(n.clone());
        proven.truncate(MOST_REMEMBERED);
    }
    is_prime
}

/// |n| as a product of powers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PartialFactorization {
    /// Probable primes with their exponents, ascending.
    pub primes: Vec<(Integer, u32)>,
    /// The composite factors that were not split.
    pub composites: Vec<(Integer, u32)>,
}

/// Looks for the prime factors of up to about `bits` bits. The result depends on the arguments
/// alone, and is empty for 0 and ±1.
pub fn factor_partially(n: &Integer, bits: u32) -> PartialFactorization {
    let mut result = PartialFactorization::default();
    let n = n.clone().abs();
    if n <= 1 {
        return result;
    }
    let bits = sys::slong::from(bits.clamp(16, 80));
    let mut factors = MaybeUninit::<sys::fmpz_factor_struct>::uninit();
    // SAFETY: `factors` is initialized first and cleared last, and has `num` entries.
    unsafe {
        sys::fmpz_factor_init(factors.as_mut_ptr());
        sys::fmpz_factor_smooth(factors.as_mut_ptr(), Fmpz::from(&n).as_ptr(), bits, 0);
        let found = factors.assume_init_ref();
        for i in 0..found.num as usize {
            let (base, exponent) = (Fmpz::read(found.p.add(i)), *found.exp.add(i) as u32);
            let list = match base.is_probably_prime(24) {
                IsPrime::No => &mut result.composites,
                _ => &mut result.primes,
            };
            match list.iter_mut().find(|(other, _)| *other == base) {
                Some((_, total)) => *total += exponent,
                None => list.push((base, exponent)),
            }
        }
        sys::fmpz_factor_clear(factors.as_mut_ptr());
    }
    result.composites.retain(|(base, _)| *base != 1);
    result.primes.sort();
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mersenne(bits: u32) -> Integer {
        (Integer::from(1) << bits) - 1
    }

    #[test]
    fn primality_of_mersenne_numbers_and_pseudoprimes() {
        let exponents: Vec<u32> = (0..130).filter(|&e| is_prime(&mersenne(e))).collect();
        assert_eq!(exponents, [2, 3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127]);
        assert!(!is_prime(&Integer::from(3_215_031_751u64)));
        assert!(!is_prime(&Integer::from(-7)));
    }

    #[test]
    fn hard_cofactors_are_left_whole() {
        let hard = mersenne(107) * mersenne(127);
        let found = factor_partially(&(hard.clone() * -72 * 1_000_003), 32);
        let small = [(2, 3), (3, 2), (1_000_003, 1)].map(|(p, e)| (Integer::from(p), e));
        assert_eq!(found.primes, small);
        assert_eq!(found.composites, [(hard, 1)]);
    }
}
