//! Polynomials as they were written, and their values over a field.

mod domain;
mod evaluate;
mod expression;
mod plane;
mod quadratic;

pub use domain::{Coefficients, Domain, Rationals};
pub(crate) use evaluate::Scope;
pub use expression::Expression;
pub(crate) use expression::Shape;
pub use plane::{Pair, completed_square, has_genus_two_degrees};
pub(crate) use plane::{hyperelliptic_model, without_square_factor};
pub use quadratic::QuadraticAlgebra;
