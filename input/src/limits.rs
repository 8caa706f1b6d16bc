//! The limits on input, which docs/input.md states. They bound the time and memory of a refusal.

use crate::error::{InputError, Result};

/// The most that is taken of something, with the words for it.
pub struct Limit {
    what: &'static str,
    pub most: u64,
}

impl Limit {
    pub const fn new(what: &'static str, most: u64) -> Self {
        Self { what, most }
    }

    pub fn check(&self, value: impl TryInto<u64>) -> Result<()> {
        let (what, limit) = (self.what, self.most);
        match value.try_into() {
            Ok(value) if value <= limit => Ok(()),
            _ => Err(InputError::Limit { what, limit }),
        }
    }
}

pub const NUMBER_BITS: Limit = Limit::new("the size of a number in bits", 16_384);
pub const PRIME_BITS: Limit = Limit::new("the size of a prime in bits", 1024);
pub(crate) const TEXT_BYTES: Limit = Limit::new("the length of an expression in bytes", 1 << 21);
pub(crate) const FILE_BYTES: Limit = Limit::new("the length of a list in bytes", 1 << 26);
pub(crate) const NESTING: Limit = Limit::new("the nesting of brackets and powers", 64);
pub(crate) const NAMES: Limit = Limit::new("the number of names in an expression", 16);
pub(crate) const EXPONENT: Limit = Limit::new("an exponent", 16_384);
pub(crate) const DEGREE: Limit = Limit::new("the degree of a polynomial", 64);
pub(crate) const MODULUS_DEGREE: Limit = Limit::new("the degree of the modulus", 2048);
pub(crate) const ARITHMETIC: Limit =
    Limit::new("the work of expanding an expression, in words", 20_000_000);
pub(crate) const STATEMENTS: Limit = Limit::new("the number of statements", 10_000);
pub(crate) const DEFINITION_DEPTH: Limit = Limit::new("the nesting of definitions", 256);
pub(crate) const DEFINITION_SIZE: Limit = Limit::new(
    "the size of the definitions written out, in words",
    2_000_000,
);
pub(crate) const LISTED: Limit = Limit::new("the number of listed primes and ranges", 2_000_000);
pub(crate) const CURVES: Limit = Limit::new("the number of curves in a file", 20_000_000);
pub(crate) const TITLES: Limit = Limit::new("the number of title lines", 100_000);
pub(crate) const CURVE_FILE_BYTES: Limit = Limit::new("the length of a file in bytes", 1 << 31);
pub(crate) const COLUMNS: Limit = Limit::new("the number of cells in a row", 10_000);
