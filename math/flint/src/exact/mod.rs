//! Integers, integer polynomials and integer matrices.

mod coprime;
mod factors;
mod finite_field;
mod fmpz;
mod matrix;
mod plane;
mod polynomial;
mod primes;
mod short_vectors;

pub use coprime::{chinese_remainder, coprime_factors};
pub use factors::{PartialFactorization, factor_partially};
pub use finite_field::{QuotientRing, conway_polynomial};
pub(crate) use fmpz::Fmpz;
pub use matrix::{hermite_form, lll};
pub use plane::{gauss_reduced, plus_multiple};
pub(crate) use polynomial::Polynomial;
pub use polynomial::{
    cyclotomic_polynomial, discriminant, irreducible_factors, is_irreducible, polynomial_product,
};
pub use primes::is_prime;
pub use short_vectors::short_vectors;
