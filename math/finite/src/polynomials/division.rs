use super::{Poly, Polynomials};
use crate::Field;
use crate::field::product_coefficient;

/// Below this length, the coefficients of a quotient of series are found one by one.
const NEWTON_LENGTH: usize = 24;

impl<F: Field> Polynomials<'_, F> {
    /// The first `len` coefficients of the series `1/a`, zeros included. `None` if `a(0) = 0`.
    pub(super) fn reciprocal(&self, a: &[F::Elem], len: usize) -> Option<Vec<F::Elem>> {
        let k = self.field;
        if len <= NEWTON_LENGTH {
            return self.series_quotient(&[k.one()], a, len);
        }
        let known = len.div_ceil(2);
        let mut inverse = self.reciprocal(a, known)?;
        let error = k.convolve(&a[..len.min(a.len())], &inverse, known..len);
        let correction = k.convolve(&inverse, &error, 0..len - known);
        inverse.extend(correction.iter().map(|c| k.neg(c)));
        Some(inverse)
    }

    /// The first `len` coefficients of the series `a/b`, zeros included. `None` if `b(0) = 0`.
    pub(super) fn series_quotient(
        &self,
        a: &[F::Elem],
        b: &[F::Elem],
        len: usize,
    ) -> Option<Vec<F::Elem>> {
        let k = self.field;
        if len.min(b.len()) > NEWTON_LENGTH {
            return Some(k.convolve(a, &self.reciprocal(b, len)?, 0..len));
        }
        let constant = b.first()?;
        let scale = if *constant == k.one() {
            k.one()
        } else {
            k.inv(constant)?
        };
        let mut quotient = Vec::with_capacity(len);
        for index in 0..len {
            let known = product_coefficient(k, &quotient, b, index);
            quotient.push(k.mul(&k.sub(&self.coefficient(a, index), &known), &scale));
        }
        Some(quotient)
    }

    /// The quotient of the Euclidean division. By convention, division by zero gives zero.
    pub fn div(&self, a: &[F::Elem], b: &[F::Elem]) -> Poly<F> {
        let len = (a.len() + 1).saturating_sub(b.len());
        let top = |poly: &[F::Elem]| poly.iter().rev().take(len).cloned().collect::<Vec<_>>();
        let mut quotient = self
            .series_quotient(&top(a), &top(b), len)
            .unwrap_or_default();
        quotient.reverse();
        quotient
    }

    /// The quotient and the remainder. By convention, division by zero leaves all of `a`.
    pub fn div_rem(&self, a: &[F::Elem], b: &[F::Elem]) -> (Poly<F>, Poly<F>) {
        let quotient = self.div(a, b);
        if quotient.is_empty() {
            return (quotient, a.to_vec());
        }
        let remainder = self.remainder_given(a, b, &quotient);
        (quotient, remainder)
    }

    pub fn rem(&self, a: &[F::Elem], b: &[F::Elem]) -> Poly<F> {
        self.div_rem(a, b).1
    }

    /// Returns `a − quotient·b`, which is known to have lower degree than `b`.
    pub(super) fn remainder_given(
        &self,
        a: &[F::Elem],
        b: &[F::Elem],
        quotient: &[F::Elem],
    ) -> Poly<F> {
        let len = b.len() - 1;
        let mut remainder = self.field.convolve(&b[..len], quotient, 0..len);
        for (r, c) in remainder.iter_mut().zip(a) {
            *r = self.field.sub(c, r);
        }
        self.trimmed(remainder)
    }
}
