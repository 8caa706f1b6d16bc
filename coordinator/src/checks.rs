//! What a factor must pass before it is stored.

use g2euler_genus2::{LocalFactor, Surface};
use g2euler_proto::v1;

use crate::label;

/// From this norm on, a group-order test is cheap beside the count, and every factor gets one.
const ALWAYS_TESTED_BITS: u32 = 32;

/// Below it, each report has this many tests, and one more for each `SAMPLE_RATE` primes.
const MIN_SAMPLE: usize = 2;
const SAMPLE_RATE: usize = 256;

const MAX_REASON_BYTES: usize = 2000;
const MAX_LEVELS: usize = 2000;

/// Checks that the factors are those of the task's primes, and then each factor.
pub(crate) fn check_report(
    surface: &Surface,
    primes: &[v1::Prime],
    factors: &[v1::Factor],
    order_tests: bool,
) -> Result<(), String> {
    let is_of = |(prime, factor): (&v1::Prime, &v1::Factor)| {
        prime.norm == factor.norm && prime.index == factor.index
    };
    if primes.len() != factors.len() || !primes.iter().zip(factors).all(is_of) {
        return Err("the factors are not those of the task's primes".into());
    }
    let mut sampled = vec![false; factors.len()];
    for i in fastrand::choose_multiple(0..factors.len(), MIN_SAMPLE + factors.len() / SAMPLE_RATE) {
        sampled[i] = true;
    }
    factors
        .iter()
        .zip(sampled)
        .try_for_each(|(factor, sampled)| {
            let large = factor
                .norm
                .parse::<u64>()
                .ok()
                .is_none_or(|q| q >> ALWAYS_TESTED_BITS != 0);
            check_factor(surface, factor, order_tests && (sampled || large))
        })
}

/// Checks a factor's form and the Weil bounds, and if asked the order of the group.
pub(crate) fn check_factor(
    surface: &Surface,
    message: &v1::Factor,
    order_test: bool,
) -> Result<(), String> {
    let check = || {
        let factor = LocalFactor::try_from(message).map_err(|error| error.to_string())?;
        check_form(&factor)?;
        if order_test && factor.euler_factor.is_some() {
            let prime = surface
                .field()
                .prime(&factor.norm, factor.index)
                .map_err(|e| e.to_string())?;
            g2euler_count::verify(surface, &prime, &factor).map_err(|error| error.to_string())?;
        }
        Ok(())
    };
    check().map_err(|fault: String| format!("at {}.{}: {fault}", message.norm, message.index))
}

fn check_form(factor: &LocalFactor) -> Result<(), &'static str> {
    let reason = factor.reason.as_deref().unwrap_or_default();
    if reason.len() > MAX_REASON_BYTES || reason.contains('\0') || factor.levels.len() > MAX_LEVELS
    {
        return Err("the reason or the levels cannot be stored");
    }
    if factor
        .levels
        .iter()
        .any(|level| i32::try_from(level.ell).is_err())
    {
        return Err("a level is too large");
    }
    if factor.user_supplied {
        return Err("a computed factor is marked as the user's");
    }
    if factor.p != label::characteristic(&factor.norm) {
        return Err("the norm is not a power of p");
    }
    if factor.euler_factor.is_none() && reason.is_empty() {
        return Err("there is no factor and no reason");
    }
    if !factor.satisfies_weil_bounds() {
        return Err("the factor breaks the Weil bounds or the functional equation");
    }
    Ok(())
}
