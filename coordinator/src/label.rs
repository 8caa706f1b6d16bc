//! Primes as the store names them: by norm and index.

use g2euler_genus2::{NumberField, PrimeIdeal};
use g2euler_proto::{parse_integer, v1};
use rug::Integer;

use crate::error::{Error, Result};

/// The labels of a task's primes, from the text that the store keeps.
pub(crate) fn split(text: &str) -> Vec<v1::Prime> {
    let prime = |label: &str| {
        let (norm, index) = label.split_once('.')?;
        Some(v1::Prime {
            norm: norm.to_owned(),
            index: index.parse().ok()?,
        })
    };
    text.split(' ').filter_map(prime).collect()
}

pub(crate) fn join(primes: &[v1::Prime]) -> String {
    let labels: Vec<_> = primes
        .iter()
        .map(|p| format!("{}.{}", p.norm, p.index))
        .collect();
    labels.join(" ")
}

/// The label in a pair of columns that may be null.
pub(crate) fn of_columns(norm: Option<String>, index: Option<i32>) -> Option<v1::Prime> {
    Some(v1::Prime {
        norm: norm?,
        index: index? as u32,
    })
}

/// The labels as two arrays, for `unnest`.
pub(crate) fn to_columns(primes: &[v1::Prime]) -> (Vec<&str>, Vec<i32>) {
    primes
        .iter()
        .map(|prime| (prime.norm.as_str(), prime.index as i32))
        .unzip()
}

pub(crate) fn ideal(field: &NumberField, prime: &v1::Prime) -> Result<PrimeIdeal, Error> {
    Ok(field.prime(&parse_integer(&prime.norm)?, prime.index)?)
}

/// The prime of which `norm` is a power.
pub(crate) fn characteristic(norm: &Integer) -> Integer {
    if *norm < 4 || !norm.is_perfect_power() {
        return norm.clone();
    }
    (2..norm.significant_bits())
        .rev()
        .map(|degree| norm.clone().root_rem(Integer::new(), degree))
        .find_map(|(root, rest)| rest.is_zero().then_some(root))
        .unwrap_or_else(|| norm.clone())
}

/// The row of a prime at which nothing is known.
pub(crate) fn unknown_factor(prime: &v1::Prime, reason: String) -> Result<v1::Factor> {
    Ok(v1::Factor {
        p: characteristic(&parse_integer(&prime.norm)?).to_string(),
        norm: prime.norm.clone(),
        index: prime.index,
        reason,
        ..Default::default()
    })
}

#[cfg(test)]
mod tests {
    use rug::ops::Pow;

    use super::*;

    #[test]
    fn a_norm_gives_its_prime() {
        for p in [2u64, 3, 1009, (1 << 61) - 1] {
            for degree in 1..=12u32 {
                assert_eq!(characteristic(&Integer::from(p).pow(degree)), p);
            }
        }
    }
}
