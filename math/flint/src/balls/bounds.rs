//! What a ball tells about the number that it holds.

use flint3_sys as sys;
use rug::Integer;

use super::Ball;
use crate::exact::Fmpz;

/// A bound on an absolute value. Its arithmetic rounds upward.
#[derive(Default)]
pub(super) struct Magnitude(pub(super) sys::mag_struct);

/// The magnitude that a FLINT function writes to its first argument.
macro_rules! magnitude {
    ($function:ident($($argument:expr),*)) => {{
        let mut result = Magnitude::default();
        // SAFETY: all the arguments are initialized, and these functions accept every value.
        unsafe { flint3_sys::$function(&mut result.0, $($argument),*) };
        result
    }};
}
pub(super) use magnitude;

impl Magnitude {
    /// Makes the bound `mantissa·2^exponent`.
    pub(super) fn new(mantissa: usize, exponent: i64) -> Self {
        magnitude!(mag_set_ui_2exp_si(mantissa as sys::ulong, exponent))
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        magnitude!(mag_add(&self.0, &other.0))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        magnitude!(mag_mul(&self.0, &other.0))
    }

    /// The logarithm, to the precision of an `f64`.
    pub(super) fn log2(&self) -> f64 {
        const MANTISSA_BITS: f64 = 30.0;
        // SAFETY: the magnitude is initialized.
        unsafe {
            if sys::mag_is_zero(&self.0) != 0 {
                f64::NEG_INFINITY
            } else if sys::mag_is_inf(&self.0) != 0 {
                f64::INFINITY
            } else {
                sys::fmpz_get_d(&self.0.exp) + (self.0.man as f64).log2() - MANTISSA_BITS
            }
        }
    }
}

impl Drop for Magnitude {
    fn drop(&mut self) {
        // SAFETY: the magnitude is initialized, and is not used again.
        unsafe { sys::mag_clear(&mut self.0) }
    }
}

impl Ball {
    pub fn is_finite(&self) -> bool {
        // SAFETY: the ball is initialized.
        unsafe { sys::acb_is_finite(&self.raw) != 0 }
    }

    /// Whether the imaginary part is exactly zero.
    pub(super) fn is_real(&self) -> bool {
        // SAFETY: the ball is initialized.
        unsafe { sys::acb_is_real(&self.raw) != 0 }
    }

    pub fn contains_zero(&self) -> bool {
        // SAFETY: the ball is initialized.
        !self.is_finite() || unsafe { sys::acb_contains_zero(&self.raw) != 0 }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        // SAFETY: both balls are initialized.
        unsafe { sys::acb_overlaps(&self.raw, &other.raw) != 0 }
    }

    /// Returns log₂ of an upper bound on the absolute value.
    pub fn log2_upper(&self) -> f64 {
        magnitude!(acb_get_mag(&self.raw)).log2()
    }

    /// Returns log₂ of an upper bound on the distance from the centre.
    pub fn log2_radius(&self) -> f64 {
        if self.is_finite() {
            self.radius().log2()
        } else {
            f64::INFINITY
        }
    }

    pub(super) fn radius(&self) -> Magnitude {
        magnitude!(mag_add(&self.raw.real.rad, &self.raw.imag.rad))
    }

    /// Adds an error of at least 2^`log2_error` to both parts.
    pub fn widened(mut self, log2_error: f64) -> Self {
        let error = if log2_error.is_nan() || log2_error > 1e18 {
            magnitude!(mag_inf())
        } else {
            Magnitude::new(1, log2_error.max(-1e18).ceil() as i64)
        };
        // SAFETY: the ball and the magnitude are initialized.
        unsafe { sys::acb_add_error_mag(&mut self.raw, &error.0) };
        self
    }

    /// The real and imaginary parts of the centre, rounded.
    pub fn to_parts(&self) -> (f64, f64) {
        const TO_NEAREST: i32 = 4;
        // SAFETY: the ball is initialized.
        let rounded =
            |part: &sys::arb_struct| unsafe { sys::arf_get_d(&part.mid, TO_NEAREST as _) };
        (rounded(&self.raw.real), rounded(&self.raw.imag))
    }

    /// The integer in this ball, if there is exactly one.
    pub fn unique_integer(&self) -> Option<Integer> {
        // FLINT aborts on an integer that would not fit in memory.
        if self.log2_upper() > f64::from(u32::MAX) {
            return None;
        }
        let mut result = Fmpz::default();
        // SAFETY: both are initialized, and the size is bounded.
        let found = unsafe { sys::acb_get_unique_fmpz(result.as_mut_ptr(), &self.raw) };
        (found != 0).then(|| result.to_integer())
    }

    /// The integer part of the real part of the centre. `None` if the ball is not finite.
    pub fn floor_of_centre(&self) -> Option<Integer> {
        let mut floor = self.real().centre();
        let part = &raw mut floor.raw.real.mid;
        // SAFETY: the ball is initialized, and FLINT allows aliasing.
        unsafe { sys::arf_floor(part, part) };
        self.is_finite().then(|| floor.unique_integer())?
    }
}
