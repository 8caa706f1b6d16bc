//! Polynomials with one exponent and one error bound for all their coefficients.
//!
//! A product is then one product of integer polynomials. That suits results which will be rounded
//! to integers, where only the absolute error counts.

use flint3_sys as sys;
use rug::Integer;

use super::bounds::{Magnitude, magnitude};
use super::integer_polynomial::{IntegerPolynomial, Truncated};
use super::{Ball, vector};

/// The polynomials P over C with ‖P − (real + i·imaginary)·2^exponent‖ ≤ error. The norm is the sum
/// of the absolute values of the real and imaginary parts, which is submultiplicative.
pub struct BallPolynomial {
    real: IntegerPolynomial,
    imaginary: IntegerPolynomial,
    exponent: i64,
    error: Magnitude,
}

/// Why a polynomial was not rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RoundingError {
    #[error("a coefficient's ball may hold several integers")]
    TooWide,
    #[error("a coefficient's ball holds no integer")]
    NotIntegral,
}

impl BallPolynomial {
    /// Keeps `bits` bits of the largest coefficient. The coefficients are ascending.
    pub fn new(coefficients: &[Ball], bits: u32) -> Self {
        let top = coefficients
            .iter()
            .map(Ball::log2_upper)
            .fold(-1e9, f64::max);
        if top > 1e15 {
            return Self {
                error: magnitude!(mag_inf()),
                ..Self::new(&[], bits)
            };
        }
        let exponent = top.ceil() as i64 - i64::from(bits);
        let part = |select: fn(&Ball) -> &sys::arf_struct| {
            IntegerPolynomial::from_floats(coefficients.iter().map(select), exponent)
        };
        let rounding = Magnitude::new(2 * coefficients.len(), exponent);
        Self {
            real: part(|ball| &ball.raw.real.mid),
            imaginary: part(|ball| &ball.raw.imag.mid),
            exponent,
            error: coefficients
                .iter()
                .fold(rounding, |sum, ball| sum.plus(&ball.radius())),
        }
    }

    /// log₂ of a bound on the error of each coefficient.
    pub fn log2_error(&self) -> f64 {
        self.error.log2()
    }

    /// The real parts of the coefficients.
    pub fn into_real(self) -> Self {
        Self {
            imaginary: IntegerPolynomial::default(),
            ..self
        }
    }

    /// The product, cut to `bits` bits.
    pub fn mul(&self, other: &Self, bits: u32) -> Self {
        let (left, right) = (
            [&self.real, &self.imaginary],
            [&other.real, &other.imaginary],
        );
        let Truncated {
            parts: [real, imaginary],
            shift,
            error,
        } = vector::polynomial_product(left, right, bits)
            .unwrap_or_else(|| Truncated::exact(left, right));
        let exponent = self.exponent + other.exponent;
        let error = error
            .times(&Magnitude::new(1, exponent))
            .plus(&self.error.times(&other.norm().plus(&other.error)))
            .plus(&other.error.times(&self.norm()));
        let product = Self {
            real,
            imaginary,
            exponent: exponent + shift,
            error,
        };
        product.with_exponent(product.exponent.max(product.top() - i64::from(bits)))
    }

    /// The sum, cut to `bits` bits of the larger term.
    pub fn add(&self, other: &Self, bits: u32) -> Self {
        let exponent = self.top().max(other.top()) - i64::from(bits);
        let (left, right) = (self.with_exponent(exponent), other.with_exponent(exponent));
        Self {
            real: left.real.add(&right.real),
            imaginary: left.imaginary.add(&right.imaginary),
            exponent,
            error: left.error.plus(&right.error),
        }
    }

    /// The first `len` coefficients, if the ball of each holds exactly one integer.
    pub fn round(&self, len: usize) -> Result<Vec<Integer>, RoundingError> {
        if self.log2_error() > -2.0 || self.top() > i64::from(u32::MAX) {
            return Err(RoundingError::TooWide);
        }
        let coefficient = |index| {
            let mut ball = Ball::zero(0);
            self.real.write_coefficient(index, &mut ball.raw.real);
            self.imaginary.write_coefficient(index, &mut ball.raw.imag);
            let ball = ball
                .shifted(self.exponent)
                .widened(self.log2_error() + 0.01);
            ball.unique_integer().ok_or(RoundingError::NotIntegral)
        };
        (0..len).map(coefficient).collect()
    }

    /// The parts of the centre are below 2^top.
    fn top(&self) -> i64 {
        self.exponent + self.real.bits().max(self.imaginary.bits())
    }

    fn norm(&self) -> Magnitude {
        let norm = self.real.norm().plus(&self.imaginary.norm());
        norm.times(&Magnitude::new(1, self.exponent))
    }

    fn with_exponent(&self, exponent: i64) -> Self {
        let shift = self.exponent - exponent;
        let rounded = if shift < 0 {
            self.real.len() + self.imaginary.len()
        } else {
            0
        };
        Self {
            real: self.real.shifted(shift),
            imaginary: self.imaginary.shifted(shift),
            exponent,
            error: self.error.plus(&Magnitude::new(rounded, exponent)),
        }
    }
}
