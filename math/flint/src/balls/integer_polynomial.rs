//! The integer polynomials that hold the centres of ball polynomials.

use flint3_sys as sys;

use super::bounds::{Magnitude, magnitude};
use crate::exact::Fmpz;

/// All zero bytes are FLINT's zero polynomial.
#[derive(Default)]
pub(super) struct IntegerPolynomial(sys::fmpz_poly_struct);

// SAFETY: a polynomial owns its coefficients, and FLINT lets any thread free them.
unsafe impl Send for IntegerPolynomial {}
// SAFETY: FLINT only reads through a constant pointer.
unsafe impl Sync for IntegerPolynomial {}

/// A product of complex polynomials is within `error` of (parts[0] + i·parts[1])·2^`shift`.
pub(super) struct Truncated {
    pub(super) parts: [IntegerPolynomial; 2],
    pub(super) shift: i64,
    pub(super) error: Magnitude,
}

impl Truncated {
    /// The whole product, by FLINT.
    pub(super) fn exact([a, b]: [&IntegerPolynomial; 2], [c, d]: [&IntegerPolynomial; 2]) -> Self {
        let parts = if b.is_zero() || d.is_zero() {
            [a.mul(c), if b.is_zero() { a.mul(d) } else { b.mul(c) }]
        } else {
            let (ac, bd) = (a.mul(c), b.mul(d));
            [ac.sub(&bd), a.add(b).mul(&c.add(d)).sub(&ac).sub(&bd)]
        };
        Self {
            parts,
            shift: 0,
            error: Magnitude::default(),
        }
    }
}

macro_rules! polynomial {
    ($function:ident($($argument:expr),*)) => {{
        let mut result = IntegerPolynomial::default();
        // SAFETY: all the polynomials are initialized, and these functions accept every value.
        unsafe { sys::$function(&mut result.0, $($argument),*) };
        result
    }};
}

impl IntegerPolynomial {
    /// The integer parts of the finite numbers `coefficients`, in units of 2^`exponent`.
    pub(super) fn from_floats<'a>(
        coefficients: impl Iterator<Item = &'a sys::arf_struct>,
        exponent: i64,
    ) -> Self {
        let (mut result, mut value) = (Self::default(), Fmpz::default());
        for (index, coefficient) in (0..).zip(coefficients) {
            // SAFETY: all are initialized, and the coefficient is finite.
            unsafe {
                sys::arf_get_fmpz_fixed_si(value.as_mut_ptr(), coefficient, exponent);
                sys::fmpz_poly_set_coeff_fmpz(&mut result.0, index, value.as_ptr());
            }
        }
        result
    }

    fn coefficients(&self) -> &[sys::fmpz] {
        if self.is_zero() {
            return &[];
        }
        // SAFETY: the polynomial owns that many initialized coefficients.
        unsafe { std::slice::from_raw_parts(self.0.coeffs, self.len()) }
    }

    /// Sets `target` to a coefficient, unless that is past the last.
    pub(super) fn write_coefficient(&self, index: usize, target: &mut sys::arb_struct) {
        if let Some(coefficient) = self.coefficients().get(index) {
            // SAFETY: both are initialized.
            unsafe { sys::arb_set_fmpz(target, coefficient) }
        }
    }

    /// Applies `function` to the limbs of each coefficient, and whether it is negative.
    #[cfg(target_arch = "x86_64")]
    pub(super) fn map_limbs<T>(&self, function: impl Fn(&[u64], bool) -> T) -> Vec<T> {
        let apply = |&word: &sys::fmpz| {
            if word >> 62 != 1 {
                return function(&[word.unsigned_abs()], word < 0);
            }
            // SAFETY: an integer with these top bits is a pointer to GMP's integer, shifted by two bits.
            unsafe {
                let large = &*((word << 2) as *const sys::zz_struct);
                function(
                    std::slice::from_raw_parts(large.ptr, large.size.unsigned_abs() as usize),
                    large.size < 0,
                )
            }
        };
        self.coefficients().iter().map(apply).collect()
    }

    /// Sets a coefficient that was zero.
    #[cfg(target_arch = "x86_64")]
    pub(super) fn set_coefficient(&mut self, index: usize, limbs: &[u64], is_negative: bool) {
        if limbs.is_empty() {
            return;
        }
        // SAFETY: the polynomial is initialized, and has the coefficient once that is set to 1.
        unsafe {
            sys::fmpz_poly_set_coeff_ui(&mut self.0, index as sys::slong, 1);
            let coefficient = self.0.coeffs.add(index);
            sys::fmpz_set_ui_array(coefficient, limbs.as_ptr(), limbs.len() as sys::slong);
            if is_negative {
                sys::fmpz_neg(coefficient, coefficient);
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.0.length as usize
    }

    pub(super) fn is_zero(&self) -> bool {
        self.len() == 0
    }

    /// The size of the largest coefficient.
    pub(super) fn bits(&self) -> i64 {
        // SAFETY: the polynomial is initialized.
        unsafe { sys::fmpz_poly_max_bits(&self.0).abs() }
    }

    pub(super) fn norm(&self) -> Magnitude {
        self.coefficients()
            .iter()
            .fold(Magnitude::default(), |sum, coefficient| {
                sum.plus(&magnitude!(mag_set_fmpz(coefficient)))
            })
    }

    pub(super) fn add(&self, other: &Self) -> Self {
        polynomial!(fmpz_poly_add(&self.0, &other.0))
    }

    pub(super) fn sub(&self, other: &Self) -> Self {
        polynomial!(fmpz_poly_sub(&self.0, &other.0))
    }

    pub(super) fn mul(&self, other: &Self) -> Self {
        polynomial!(fmpz_poly_mul(&self.0, &other.0))
    }

    /// The product with 2^`shift`, rounded toward zero.
    pub(super) fn shifted(&self, shift: i64) -> Self {
        if shift >= 0 {
            polynomial!(fmpz_poly_scalar_mul_2exp(&self.0, shift.unsigned_abs()))
        } else {
            polynomial!(fmpz_poly_scalar_tdiv_2exp(&self.0, shift.unsigned_abs()))
        }
    }
}

impl Drop for IntegerPolynomial {
    fn drop(&mut self) {
        // SAFETY: the polynomial is initialized, and is not used again.
        unsafe { sys::fmpz_poly_clear(&mut self.0) }
    }
}
