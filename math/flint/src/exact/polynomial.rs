//! Integer polynomials, as ascending coefficients.

use std::mem::MaybeUninit;

use flint3_sys as sys;
use rug::Integer;

use super::Fmpz;

struct Polynomial(sys::fmpz_poly_struct);

impl Polynomial {
    fn new(coefficients: &[Integer]) -> Self {
        let mut raw = MaybeUninit::uninit();
        // SAFETY: the polynomial is initialized before it is used, and grows as needed.
        unsafe {
            sys::fmpz_poly_init(raw.as_mut_ptr());
            for (i, c) in coefficients.iter().enumerate() {
                let c = Fmpz::from(c);
                sys::fmpz_poly_set_coeff_fmpz(raw.as_mut_ptr(), i as sys::slong, c.as_ptr());
            }
            Self(raw.assume_init())
        }
    }
}

impl Drop for Polynomial {
    fn drop(&mut self) {
        // SAFETY: the polynomial is initialized, and is not used again.
        unsafe { sys::fmpz_poly_clear(&mut self.0) }
    }
}

/// The discriminant; 0 for a constant.
pub fn discriminant(coefficients: &[Integer]) -> Integer {
    let polynomial = Polynomial::new(coefficients);
    let mut result = Fmpz::default();
    // SAFETY: both are initialized, and any polynomial is a valid argument.
    unsafe { sys::fmpz_poly_discriminant(result.as_mut_ptr(), &polynomial.0) };
    result.to_integer()
}

/// Whether the polynomial is irreducible over Q. A constant is not.
pub fn is_irreducible(coefficients: &[Integer]) -> bool {
    let polynomial = Polynomial::new(coefficients);
    if polynomial.0.length < 2 {
        return false;
    }
    let mut factors = MaybeUninit::<sys::fmpz_poly_factor_struct>::uninit();
    // SAFETY: `factors` is initialized first and cleared last, and has `num` exponents.
    unsafe {
        sys::fmpz_poly_factor_init(factors.as_mut_ptr());
        sys::fmpz_poly_factor(factors.as_mut_ptr(), &polynomial.0);
        let found = factors.assume_init_ref();
        let irreducible = found.num == 1 && *found.exp == 1;
        sys::fmpz_poly_factor_clear(factors.as_mut_ptr());
        irreducible
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integers(values: &[i32]) -> Vec<Integer> {
        values.iter().map(|&c| c.into()).collect()
    }

    #[test]
    fn discriminants_and_irreducibility() {
        assert_eq!(discriminant(&integers(&[-1, -1, 0, 1, 0])), -23);
        assert!(is_irreducible(&integers(&[2, 0, 0, 0, 2])));
        for reducible in [&[4, 0, 0, 0, 1][..], &[1, 2, 1], &[5], &[]] {
            assert!(!is_irreducible(&integers(reducible)));
        }
    }
}
