//! The small factors of an integer, by trial division and Lenstra's elliptic curves.
//!
//! `fmpz_factor_smooth` would do all of this. But when a curve finds several primes at once, it
//! parts them with a quadratic sieve, which aborts the process if it cannot make a file in `/tmp`.
//! So FLINT only divides by trial and runs curves here. They are the curves that it would choose, so
//! the same factors are found. That must stay so: a stored surface is keyed by its minimal model.

use std::mem::MaybeUninit;

use flint3_sys as sys;
use rug::Integer;
use rug::integer::IsPrime;

use super::Fmpz;

/// Up to this size of the factors, `fmpz_factor_smooth` runs no curve and no sieve.
const TRIAL_BITS: u32 = 15;

/// The size of the factors for the first of the [`EFFORTS`]. Each next one is for two bits more.
const FIRST_EFFORT_BITS: u32 = 18;

/// The bound of stage one, and the number of curves, as FLINT 3.6 tunes them.
#[rustfmt::skip]
const EFFORTS: [(u64, u64); 32] = [
    (17, 2), (19, 5), (25, 8), (32, 10), (47, 11), (67, 13), (102, 13), (126, 13),
    (207, 15), (293, 16), (415, 17), (610, 18), (920, 18), (1270, 20), (1800, 20), (2650, 20),
    (3850, 21), (5300, 22), (8500, 22), (10_000, 26), (12_000, 33), (14_000, 42), (15_000, 57), (16_500, 72),
    (18_000, 87), (22_000, 102), (26_000, 117), (30_000, 131), (40_000, 146), (50_000, 161), (60_000, 175), (70_000, 190),
];

/// This is |n| as a product of powers.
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
    let mut result = by_flint(n, TRIAL_BITS);
    if let Some((mut rest, power)) = result.composites.pop() {
        let primes = remove_primes(&mut rest, bits.clamp(16, 80));
        (result.primes).extend(
            primes
                .into_iter()
                .map(|(p, exponent)| (p, exponent * power)),
        );
        result.primes.sort();
        result
            .composites
            .extend((rest > 1).then_some((rest, power)));
    }
    result
}

fn is_probable_prime(n: &Integer) -> bool {
    n.is_probably_prime(24) != IsPrime::No
}

/// What `fmpz_factor_smooth` finds. It factors a word completely, and takes the root of a perfect
/// power. At most one composite is left.
fn by_flint(n: &Integer, bits: u32) -> PartialFactorization {
    let mut result = PartialFactorization::default();
    let n = n.clone().abs();
    if n <= 1 {
        return result;
    }
    let mut factors = MaybeUninit::<sys::fmpz_factor_struct>::uninit();
    // SAFETY: `factors` is initialized first and cleared last, and has `num` entries.
    unsafe {
        sys::fmpz_factor_init(factors.as_mut_ptr());
        sys::fmpz_factor_smooth(
            factors.as_mut_ptr(),
            Fmpz::from(&n).as_ptr(),
            bits.into(),
            0,
        );
        let found = factors.assume_init_ref();
        for i in 0..found.num as usize {
            let (base, exponent) = (Fmpz::read(found.p.add(i)), *found.exp.add(i) as u32);
            let list = match is_probable_prime(&base) {
                true => &mut result.primes,
                false => &mut result.composites,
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

/// Divides a composite number by the primes that curves find, and lists them with their exponents.
/// What is left is 1 or composite.
fn remove_primes(rest: &mut Integer, bits: u32) -> Vec<(Integer, u32)> {
    let mut curves = Curves::new();
    let mut primes = Vec::new();
    // The efforts go up by six bits at a time, and end at `bits`.
    let efforts = (FIRST_EFFORT_BITS..=bits.next_multiple_of(2))
        .step_by(2)
        .zip(EFFORTS);
    let efforts = Vec::from_iter(efforts.map(|(_, effort)| effort));
    for &effort in efforts.iter().rev().step_by(3).rev() {
        while let Some(divisor) = curves.divisor(rest, effort) {
            remove_all(rest, &divisor, &mut primes);
            if is_probable_prime(rest) {
                primes.push((std::mem::replace(rest, 1.into()), 1));
            } else if rest.significant_bits() < bits {
                remove_all(rest, &rest.clone(), &mut primes);
            }
            if *rest == 1 {
                return primes;
            }
        }
    }
    primes
}

/// Moves every prime of `divisor` from `rest` to `primes`. All of them but the largest must be
/// within the reach of curves, as they are if one curve found them together.
fn remove_all(rest: &mut Integer, divisor: &Integer, primes: &mut Vec<(Integer, u32)>) {
    let found = by_flint(divisor, TRIAL_BITS);
    for (p, _) in found.primes {
        let exponent = rest.remove_factor_mut(&p);
        primes.extend((exponent > 0).then_some((p, exponent)));
    }
    for (composite, _) in found.composites {
        let part = Curves::new().proper_divisor(&composite);
        remove_all(rest, &part, primes);
        remove_all(rest, &(composite / part), primes);
    }
}

/// A sequence of random elliptic curves, which is the same in every run.
struct Curves(sys::flint_rand_struct);

impl Curves {
    fn new() -> Self {
        let mut state = MaybeUninit::zeroed();
        // SAFETY: this initializes the state.
        unsafe {
            sys::flint_rand_init(state.as_mut_ptr());
            Self(state.assume_init())
        }
    }

    /// A divisor above 1, which may be `n` itself. `n` is composite, and has no tiny factor.
    fn divisor(&mut self, n: &Integer, (bound, count): (u64, u64)) -> Option<Integer> {
        let mut divisor = Fmpz::default();
        let n = Fmpz::from(n);
        // SAFETY: all are initialized, `n` is odd and above 8, and the second bound is the larger.
        let stage = unsafe {
            let target = divisor.as_mut_ptr();
            sys::fmpz_factor_ecm(target, count, bound, 100 * bound, &mut self.0, n.as_ptr())
        };
        (stage != 0)
            .then(|| divisor.to_integer())
            .filter(|divisor| *divisor > 1)
    }

    /// Tries curves until one splits `n`, which is no prime power. A great effort may find all the
    /// primes at once, so each round starts again from the least.
    fn proper_divisor(&mut self, n: &Integer) -> Integer {
        let efforts = (1..).flat_map(|round| EFFORTS.into_iter().take(round));
        let mut divisors = efforts.filter_map(|effort| self.divisor(n, effort));
        divisors
            .find(|divisor| divisor < n)
            .expect("the rounds never end")
    }
}

impl Drop for Curves {
    fn drop(&mut self) {
        // SAFETY: the state is initialized, and is not used again.
        unsafe { sys::flint_rand_clear(&mut self.0) }
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use rug::ops::Pow;

    use super::*;

    /// Products of powers of primes, with the size of the factors to look for. Several primes are of
    /// one size, so that a curve often finds some together.
    fn samples() -> impl Iterator<Item = (Integer, u32)> {
        let mut rng = fastrand::Rng::with_seed(1);
        (0..600).map(move |_| {
            let size = rng.u32(16..36);
            let mut n = Integer::from(rng.i32(-99..99));
            for _ in 0..rng.u32(1..8) {
                let bits = [size, size, size, rng.u32(16..90)][rng.usize(..4)];
                let prime = Integer::from(rng.u128(1 << (bits - 1)..1 << bits)).next_prime();
                n *= prime.pow([1, 1, 1, 2, 3][rng.usize(..5)]);
            }
            (n.pow([1, 1, 1, 6][rng.usize(..4)]), rng.u32(16..=42))
        })
    }

    #[test]
    fn exactly_flints_factors_are_found() {
        for (n, bits) in samples() {
            assert_eq!(
                factor_partially(&n, bits),
                by_flint(&n, bits),
                "{n} to {bits} bits"
            );
        }
    }

    /// The test runs itself again, in a process that may open no file.
    #[test]
    fn no_file_is_needed() {
        const INSIDE: &str = "G2EULER_TEST_WITHOUT_FILES";
        if std::env::var_os(INSIDE).is_none() {
            let mut again = Command::new(std::env::current_exe().unwrap());
            let output = again.arg("no_file_is_needed").env(INSIDE, "1").output();
            let report = String::from_utf8(output.unwrap().stdout).unwrap();
            return assert!(report.contains("ok. 1 passed"), "{report}");
        }
        let none = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: the limit is a valid structure.
        assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_NOFILE, &none) }, 0);
        let sieved: Integer = "4064208226857120220312221122652647147861".parse().unwrap();
        // These are PARI's factors.
        let primes = [49307, 65519, 77201, 78427, 83023, 88789, 164953, 170881]
            .map(|p: u64| (Integer::from(p), 1));
        assert_eq!(factor_partially(&sieved, 40).primes, primes);
        for (n, bits) in samples().filter(|(n, _)| *n != 0).take(200) {
            let found = factor_partially(&n, bits);
            let factors = found.primes.into_iter().chain(found.composites);
            assert_eq!(
                factors.map(|(base, e)| base.pow(e)).product::<Integer>(),
                n.abs()
            );
        }
    }

    #[test]
    fn hard_cofactors_are_left_whole() {
        let hard = ((Integer::from(1) << 107u32) - 1u32) * ((Integer::from(1) << 127u32) - 1u32);
        let found = factor_partially(&(hard.clone() * -72 * 1_000_003), 32);
        let small = [(2, 3), (3, 2), (1_000_003, 1)].map(|(p, e)| (Integer::from(p), e));
        assert_eq!(found.primes, small);
        assert_eq!(found.composites, [(hard, 1)]);
    }
}
