//! Polynomials with one exponent and one error bound for all their coefficients.
//!
//! A product is then one product of integer polynomials. That suits results which will be rounded
//! to integers, where only the absolute error counts.

use flint3_sys as sys;
use rug::Integer;

use super::Ball;
use super::bounds::{Magnitude, magnitude};
use super::integer_polynomial::IntegerPolynomial;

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
        let (a, b, c, d) = (&self.real, &self.imaginary, &other.real, &other.imaginary);
        let (real, imaginary) = if b.is_zero() || d.is_zero() {
            (a.mul(c), if b.is_zero() { a.mul(d) } else { b.mul(c) })
        } else {
            let (ac, bd) = (a.mul(c), b.mul(d));
            (ac.sub(&bd), a.add(b).mul(&c.add(d)).sub(&ac).sub(&bd))
        };
        let error = self.error.times(&other.norm().plus(&other.error));
        let product = Self {
            real,
            imaginary,
            exponent: self.exponent + other.exponent,
            error: error.plus(&other.error.times(&self.norm())),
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

#[cfg(test)]
mod tests {
    use super::*;

    /// (X − 1/3 − i/7)·(21X − 7 + 3i)·21 = 441X² − 294X + 58.
    fn product(bits: u32, scale: i64) -> BallPolynomial {
        let root = Ball::from_parts(7.0, 3.0, bits) / 21;
        let left = BallPolynomial::new(&[-&root, 1.into()], bits);
        let right = BallPolynomial::new(&[-root.conjugate() * scale, scale.into()], bits);
        left.mul(&right, bits)
    }

    #[test]
    fn rounds_only_balls_that_hold_one_integer() {
        assert_eq!(product(80, 441).round(3).unwrap(), [58, -294, 441]);
        assert_eq!(product(80, 440).round(3), Err(RoundingError::NotIntegral));
        assert_eq!(product(8, 441).round(3), Err(RoundingError::TooWide));
        let sum = product(80, 440).add(&product(80, 1), 80).into_real();
        assert_eq!(sum.round(4).unwrap(), [58, -294, 441, 0]);
    }

    #[test]
    fn an_infinite_ball_is_never_rounded() {
        let infinite = BallPolynomial::new(&[Ball::zero(64).inverse()], 64);
        let result = infinite.mul(&product(80, 441), 80).round(3);
        assert_eq!(result, Err(RoundingError::TooWide));
    }
}
