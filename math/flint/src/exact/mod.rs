//! Integers, integer polynomials and integer matrices.

mod fmpz;
mod matrix;
mod polynomial;
mod primes;

pub use fmpz::Fmpz;
pub use matrix::{hermite_form, lll};
pub use polynomial::{discriminant, is_irreducible};
pub use primes::{PartialFactorization, factor_partially, is_prime};
