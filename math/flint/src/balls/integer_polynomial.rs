//! The integer polynomials that hold the centres of ball polynomials.

use flint3_sys as sys;
use gmp_mpfr_sys::gmp;

use super::bounds::{Magnitude, magnitude};
use crate::exact::Fmpz;

/// All zero bytes are FLINT's zero polynomial.
#[derive(Default)]
pub(super) struct IntegerPolynomial(sys::fmpz_poly_struct);

// SAFETY: a polynomial owns its coefficients, and FLINT lets any thread free them.
unsafe impl Send for IntegerPolynomial {}
// SAFETY: FLINT only reads through a constant pointer.
unsafe impl Sync for IntegerPolynomial {}

/// FLINT keeps a freed integer of up to this size as it is.
const MOST_CACHED_LIMBS: i32 = 64;

/// An integer with these top bits is a pointer to GMP's integer, shifted by two bits.
fn large(word: sys::fmpz) -> Option<*mut gmp::mpz_t> {
    (word >> 62 == 1).then_some((word << 2) as *mut gmp::mpz_t)
}

/// These are the limbs of an absolute value, low first.
pub(super) enum Limbs<'a> {
    One([u64; 1]),
    Many(&'a [u64]),
}

impl std::ops::Deref for Limbs<'_> {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        match self {
            Self::One(limb) => limb,
            Self::Many(limbs) => limbs,
        }
    }
}

pub(super) struct Coefficient(Fmpz);

impl Coefficient {
    pub(super) fn new(limbs: &[u64], is_negative: bool) -> Self {
        let mut value = Fmpz::default();
        if !limbs.is_empty() {
            // SAFETY: the integer is initialized, and there is a limb.
            unsafe {
                sys::fmpz_set_ui_array(
                    value.as_mut_ptr(),
                    limbs.as_ptr(),
                    limbs.len() as sys::slong,
                );
                if is_negative {
                    sys::fmpz_neg(value.as_mut_ptr(), value.as_ptr());
                }
            }
        }
        Self(value)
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

    /// The limbs of each coefficient, and whether it is negative.
    pub(super) fn limbs(&self) -> impl Iterator<Item = (Limbs<'_>, bool)> {
        self.coefficients().iter().map(|&word| {
            let Some(large) = large(word) else {
                return (Limbs::One([word.unsigned_abs()]), word < 0);
            };
            // SAFETY: the polynomial owns this GMP integer.
            unsafe {
                let len = (*large).size.unsigned_abs() as usize;
                (
                    Limbs::Many(std::slice::from_raw_parts((*large).d.as_ptr(), len)),
                    (*large).size < 0,
                )
            }
        })
    }

    pub(super) fn from_coefficients(coefficients: impl IntoIterator<Item = Coefficient>) -> Self {
        let mut result = Self::default();
        for (index, Coefficient(mut value)) in (0..).zip(coefficients) {
            // SAFETY: all are initialized, and the polynomial has the coefficient once that is set to 1.
            unsafe {
                sys::fmpz_poly_set_coeff_ui(&mut result.0, index, 1);
                sys::fmpz_swap(result.0.coeffs.offset(index as isize), value.as_mut_ptr());
            }
        }
        // SAFETY: the polynomial is initialized.
        unsafe { sys::_fmpz_poly_normalise(&mut result.0) };
        result
    }

    /// Appends the length, then each coefficient: twice its count of limbs plus its sign, and its limbs.
    /// Each of these takes eight bytes.
    pub(super) fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend((self.len() as u64).to_le_bytes());
        for (limbs, is_negative) in self.limbs() {
            bytes.extend((2 * limbs.len() as u64 + u64::from(is_negative)).to_le_bytes());
            bytes.extend(limbs.iter().flat_map(|limb| limb.to_le_bytes()));
        }
    }

    pub(super) fn read(bytes: &mut &[u8], most_len: usize) -> Option<Self> {
        let mut words = |count: u64| {
            let taken = bytes.split_off(..usize::try_from(count.checked_mul(8)?).ok()?)?;
            let words = taken
                .as_chunks()
                .0
                .iter()
                .map(|word| u64::from_le_bytes(*word));
            Some(Vec::from_iter(words))
        };
        let len = usize::try_from(words(1)?[0])
            .ok()
            .filter(|&len| len <= most_len)?;
        let coefficient = |_| {
            let size = words(1)?[0];
            Some(Coefficient::new(&words(size / 2)?, size % 2 == 1))
        };
        let coefficients: Option<Vec<_>> = (0..len).map(coefficient).collect();
        coefficients.map(Self::from_coefficients)
    }

    /// The coefficients before and from `index`.
    pub(super) fn split_at(&self, index: usize) -> [Self; 2] {
        let index = index as sys::slong;
        [
            polynomial!(fmpz_poly_set_trunc(&self.0, index)),
            polynomial!(fmpz_poly_shift_right(&self.0, index)),
        ]
    }

    /// Adds X^`power` times `other`.
    pub(super) fn add_shifted(&mut self, power: usize, other: &Self) {
        let shifted = polynomial!(fmpz_poly_shift_left(&other.0, power as sys::slong));
        let own = &raw mut self.0;
        // SAFETY: both are initialized, and FLINT allows aliasing.
        unsafe { sys::fmpz_poly_add(own, own, &shifted.0) }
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
        // FLINT would shrink each long integer where it is and keep it, which splits the free memory
        // into pieces that are too small to use.
        for large in self.coefficients().iter().filter_map(|&word| large(word)) {
            // SAFETY: the polynomial owns this GMP integer, and FLINT gets back one of its least size.
            unsafe {
                if (*large).alloc > MOST_CACHED_LIMBS {
                    gmp::mpz_clear(large);
                    gmp::mpz_init2(large, 128);
                }
            }
        }
        // SAFETY: the polynomial is initialized, and is not used again.
        unsafe { sys::fmpz_poly_clear(&mut self.0) }
    }
}
