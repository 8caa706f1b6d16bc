//! Integer polynomials, as ascending coefficients.

use std::mem::MaybeUninit;

use flint3_sys as sys;
use rug::Integer;

use super::Fmpz;

pub(crate) struct Polynomial(pub(crate) sys::fmpz_poly_struct);

impl Polynomial {
    pub(crate) fn new(coefficients: &[Integer]) -> Self {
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

fn read(polynomial: &sys::fmpz_poly_struct) -> Vec<Integer> {
    let coefficient = |degree| {
        let mut c = Fmpz::default();
        // SAFETY: both are initialized.
        unsafe { sys::fmpz_poly_get_coeff_fmpz(c.as_mut_ptr(), polynomial, degree) };
        c.to_integer()
    };
    (0..polynomial.length).map(coefficient).collect()
}

/// The product, with as many coefficients as it can have. A zero factor may be empty.
pub fn polynomial_product(a: &[Integer], b: &[Integer]) -> Vec<Integer> {
    let mut product = vec![Integer::new(); (a.len() + b.len()).saturating_sub(1)];
    for (i, a) in a.iter().enumerate() {
        for (sum, b) in product[i..].iter_mut().zip(b) {
            *sum += a * b;
        }
    }
    product
}

pub fn cyclotomic_polynomial(order: u8) -> Vec<Integer> {
    let mut polynomial = Polynomial::new(&[]);
    // SAFETY: the polynomial is initialized, and any order is a valid argument.
    unsafe { sys::fmpz_poly_cyclotomic(&mut polynomial.0, order.into()) };
    read(&polynomial.0)
}

/// The discriminant; 0 for a constant.
pub fn discriminant(coefficients: &[Integer]) -> Integer {
    let polynomial = Polynomial::new(coefficients);
    let mut result = Fmpz::default();
    // SAFETY: both are initialized, and any polynomial is a valid argument.
    unsafe { sys::fmpz_poly_discriminant(result.as_mut_ptr(), &polynomial.0) };
    result.to_integer()
}

/// The primitive irreducible factors over Q, each with its multiplicity. A constant has none.
pub fn irreducible_factors(coefficients: &[Integer]) -> Vec<(Vec<Integer>, u32)> {
    let polynomial = Polynomial::new(coefficients);
    if polynomial.0.length < 2 {
        return Vec::new();
    }
    let mut factors = MaybeUninit::<sys::fmpz_poly_factor_struct>::uninit();
    // SAFETY: `factors` is initialized first and cleared last, and has `num` polynomials and exponents.
    unsafe {
        sys::fmpz_poly_factor_init(factors.as_mut_ptr());
        sys::fmpz_poly_factor(factors.as_mut_ptr(), &polynomial.0);
        let found = factors.assume_init_ref();
        let factor = |index: usize| (read(&*found.p.add(index)), *found.exp.add(index) as u32);
        let all = (0..found.num as usize).map(factor).collect();
        sys::fmpz_poly_factor_clear(factors.as_mut_ptr());
        all
    }
}

/// Whether the polynomial is irreducible over Q. A constant is not.
pub fn is_irreducible(coefficients: &[Integer]) -> bool {
    matches!(irreducible_factors(coefficients)[..], [(_, 1)])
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
