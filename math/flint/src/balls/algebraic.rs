//! Algebraic numbers: the roots of an integer polynomial, and the polynomials of singular moduli.

use flint3_sys as sys;
use rug::Integer;

use super::Ball;
use super::special::Vector;
use crate::exact::{Polynomial, discriminant};

/// The real roots of a squarefree polynomial and one of each conjugate pair, to `bits` significant
/// bits, each with whether it is real. `None` if the polynomial is constant or not squarefree.
pub fn places(coefficients: &[Integer], bits: u32) -> Option<Vec<(Ball, bool)>> {
    if discriminant(coefficients).is_zero() {
        return None;
    }
    let polynomial = Polynomial::new(coefficients);
    let degree = polynomial.0.length as usize - 1;
    let mut roots = Vector::zeros(degree);
    // SAFETY: the polynomial is squarefree, and there is room for its roots.
    unsafe {
        sys::arb_fmpz_poly_complex_roots(roots.0.as_mut_ptr(), &polynomial.0, 0, bits.into());
    }
    // FLINT gives a real root an imaginary part of exactly zero, and separates the others from it.
    let kept = (0..degree).filter_map(|index| {
        // SAFETY: the ball is initialized.
        let side = unsafe { sys::arf_sgn(&roots.0[index].imag.mid) };
        (side >= 0).then(|| (roots.get(index, bits).with_bits(bits), side == 0))
    });
    Some(kept.collect())
}

/// The value at `point` of an integer polynomial, whose coefficients are rounded to `bits`.
pub fn value_at(coefficients: &[Integer], point: &Ball, bits: u32) -> Ball {
    let terms = coefficients.iter().map(|c| Ball::from_integer(c, bits));
    terms.rfold(Ball::zero(bits), |sum, c| sum * point + c)
}

/// The polynomial that is 1 at this root of a monic, squarefree polynomial, and 0 at its others.
pub fn lagrange_polynomial(coefficients: &[Integer], root: &Ball) -> Vec<Ball> {
    let one = Ball::from_word(1, root.bits());
    let (mut quotient, mut derivative) = (vec![one.clone()], one);
    for c in coefficients.iter().skip(1).rev().skip(1) {
        let next = &quotient[quotient.len() - 1] * root + Ball::from_integer(c, root.bits());
        derivative = derivative * root + &next;
        quotient.push(next);
    }
    let inverse = derivative.inverse();
    quotient.iter().rev().map(|c| c * &inverse).collect()
}

/// The polynomial of the j-invariants with multiplication by the order of this discriminant. `None`
/// unless that is negative, and 0 or 1 modulo 4.
pub fn hilbert_class_polynomial(discriminant: i32) -> Option<Vec<Integer>> {
    if discriminant >= 0 || discriminant.rem_euclid(4) > 1 {
        return None;
    }
    let mut polynomial = Polynomial::new(&[]);
    // SAFETY: the polynomial is initialized, and has `length` coefficients.
    unsafe {
        sys::acb_modular_hilbert_class_poly(&mut polynomial.0, discriminant.into());
        let read = |i| crate::exact::Fmpz::read(polynomial.0.coeffs.add(i));
        Some((0..polynomial.0.length as usize).map(read).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_places_of_a_cubic_field() {
        let found = places(&[-2, 0, 0, 1].map(Integer::from), 200).unwrap();
        assert_eq!(Vec::from_iter(found.iter().map(|p| p.1)), [true, false]);
        for (root, _) in found {
            assert!((root.pow(3) - 2).log2_upper() < -190.0);
        }
        assert!(places(&[1, 2, 1].map(Integer::from), 64).is_none());
    }

    /// From PARI's `polclass`.
    #[test]
    fn a_class_polynomial() {
        let expected = [-121287375, 191025, 1].map(Integer::from);
        assert_eq!(hilbert_class_polynomial(-15).unwrap(), expected);
        assert_eq!(hilbert_class_polynomial(-5), None);
    }
}
