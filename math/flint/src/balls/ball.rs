//! The complex ball and its elementary functions.

use std::fmt;

use flint3_sys as sys;
use rug::Integer;

use crate::exact::Fmpz;

/// The precision of constants, and the least of any ball.
const LEAST_BITS: u32 = 32;

/// A rectangle of complex numbers, with a working precision.
///
/// An operation works at the greater precision of its operands.
pub struct Ball {
    pub(super) raw: sys::acb_struct,
    bits: u32,
}

// SAFETY: a ball owns its limbs, and FLINT lets any thread free them.
unsafe impl Send for Ball {}
// SAFETY: FLINT only reads through a constant pointer.
unsafe impl Sync for Ball {}

/// The ball that a FLINT function writes to its first argument, at the precision `$bits`.
macro_rules! computed {
    ($bits:expr, $function:ident($($argument:expr),*)) => {{
        let mut result = Ball::zero($bits);
        // SAFETY: all the balls are initialized, and these functions accept every value.
        unsafe { flint3_sys::$function(&mut result.raw, $($argument),*) };
        result
    }};
}
pub(super) use computed;

impl Ball {
    pub fn zero(bits: u32) -> Self {
        // FLINT's zero is all zero bytes.
        Self {
            raw: sys::acb_struct::default(),
            bits: bits.max(LEAST_BITS),
        }
    }

    pub fn from_integer(value: &Integer, bits: u32) -> Self {
        let value = Fmpz::from(value);
        computed!(bits, acb_set_fmpz(value.as_ptr()))
    }

    pub fn from_parts(real: f64, imaginary: f64, bits: u32) -> Self {
        computed!(bits, acb_set_d_d(real, imaginary))
    }

    pub fn pi(bits: u32) -> Self {
        computed!(bits, acb_const_pi(bits.max(LEAST_BITS).into()))
    }

    /// Returns exp(2πi/`order`), or 1 if that is zero.
    pub fn root_of_unity(order: u32, bits: u32) -> Self {
        computed!(
            bits,
            acb_unit_root(order.max(1).into(), bits.max(LEAST_BITS).into())
        )
    }

    /// The working precision.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub(super) fn precision(&self) -> sys::slong {
        self.bits.into()
    }

    /// This ball at another working precision, rounded outward if that is lower.
    pub fn with_bits(&self, bits: u32) -> Self {
        computed!(bits, acb_set_round(&self.raw, bits.max(LEAST_BITS).into()))
    }

    /// The centre, as an exact ball.
    pub fn centre(&self) -> Self {
        computed!(self.bits, acb_get_mid(&self.raw))
    }

    pub fn conjugate(&self) -> Self {
        computed!(self.bits, acb_conj(&self.raw))
    }

    pub fn real(&self) -> Self {
        computed!(self.bits, acb_set_arb(&self.raw.real))
    }

    pub fn imaginary(&self) -> Self {
        computed!(self.bits, acb_set_arb(&self.raw.imag))
    }

    pub fn times_i(&self) -> Self {
        computed!(self.bits, acb_mul_onei(&self.raw))
    }

    pub fn times_power_of_i(&self, exponent: i64) -> Self {
        match exponent & 3 {
            0 => self.clone(),
            1 => self.times_i(),
            2 => -self,
            _ => computed!(self.bits, acb_div_onei(&self.raw)),
        }
    }

    /// The product with 2^`exponent`, which is exact.
    pub fn shifted(&self, exponent: i64) -> Self {
        computed!(self.bits, acb_mul_2exp_si(&self.raw, exponent))
    }

    /// Adds `factor·term`.
    pub fn add_multiple(&mut self, factor: i64, term: &Self) {
        self.bits = self.bits.max(term.bits);
        // SAFETY: both balls are initialized.
        unsafe { sys::acb_addmul_si(&mut self.raw, &term.raw, factor, self.bits.into()) }
    }

    pub fn square(&self) -> Self {
        self * self
    }

    pub fn pow(&self, exponent: u32) -> Self {
        match exponent {
            0 => 1.into(),
            1 => self.clone(),
            _ if exponent % 2 == 1 => self.pow(exponent - 1) * self,
            _ => self.pow(exponent / 2).square(),
        }
    }

    pub fn inverse(&self) -> Self {
        self.newton_inverse()
            .unwrap_or_else(|| computed!(self.bits, acb_inv(&self.raw, self.precision())))
    }

    /// One of the square roots, which is the principal one in the right half-plane. There is no
    /// branch cut to widen the result.
    pub fn sqrt(&self) -> Self {
        let principal = |x: &Self| computed!(x.bits, acb_sqrt(&x.raw, x.precision()));
        // SAFETY: the ball is initialized.
        let is_left = unsafe { sys::arf_sgn(&self.raw.real.mid) } < 0;
        self.newton_sqrt().unwrap_or_else(|| {
            if is_left {
                principal(&-self).times_i()
            } else {
                principal(self)
            }
        })
    }

    /// The square root that `enclosure` is known to hold. `None` if it may hold either.
    pub fn sqrt_within(&self, enclosure: &Self) -> Option<Self> {
        let root = self.sqrt();
        let rough = root.with_bits(enclosure.bits);
        match (rough.overlaps(enclosure), (-rough).overlaps(enclosure)) {
            (true, false) => Some(root),
            (false, true) => Some(-root),
            _ => None,
        }
    }

    /// Returns exp(πi·self).
    pub fn exp_pi_i(&self) -> Self {
        computed!(self.bits, acb_exp_pi_i(&self.raw, self.precision()))
    }

    /// The principal logarithm.
    pub fn ln(&self) -> Self {
        computed!(self.bits, acb_log(&self.raw, self.precision()))
    }

    /// The principal arcsine.
    pub fn asin(&self) -> Self {
        computed!(self.bits, acb_asin(&self.raw, self.precision()))
    }
}

impl From<i64> for Ball {
    fn from(value: i64) -> Self {
        computed!(LEAST_BITS, acb_set_si(value))
    }
}

impl Clone for Ball {
    fn clone(&self) -> Self {
        computed!(self.bits, acb_set(&self.raw))
    }
}

impl Drop for Ball {
    fn drop(&mut self) {
        // SAFETY: the ball is initialized, and is not used again.
        unsafe { sys::acb_clear(&mut self.raw) }
    }
}

/// Equal balls have the same centre and radii, which does not make the enclosed numbers equal.
impl PartialEq for Ball {
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: both balls are initialized.
        unsafe { sys::acb_equal(&self.raw, &other.raw) != 0 }
    }
}

impl fmt::Debug for Ball {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (real, imaginary) = self.to_parts();
        let radius = self.log2_radius();
        write!(formatter, "{real:e} + {imaginary:e}i ± 2^{radius:.1}")
    }
}
