use rug::Integer;

use super::euclid::Cofactors;
use super::{Poly, Polynomials};
use crate::Field;

/// Up to this length, a gcd is quicker with no matrices.
const SHORT: usize = 8;

impl<F: Field> Polynomials<'_, F> {
    /// The monic gcd, or zero.
    pub fn gcd(&self, a: &[F::Elem], b: &[F::Elem]) -> Poly<F> {
        let (a, b) = if a.len() < b.len() { (b, a) } else { (a, b) };
        if a.len() <= SHORT {
            let (mut a, mut b) = (a.to_vec(), b.to_vec());
            while let Some(inverse) = b.last().and_then(|lead| self.field.inv(lead)) {
                self.reduce_in_place(&mut a, &b, &inverse);
                (a, b) = (b, a);
            }
            return self.monic(&a);
        }
        self.monic(&match b.is_empty() || a.len() <= b.len() + 1 {
            true => self.last_remainder(a, b, &mut drop),
            false => self.last_remainder(b, &self.rem(a, b), &mut drop),
        })
    }

    /// Takes `a` modulo `b`, given the inverse of its leading coefficient.
    fn reduce_in_place(&self, a: &mut Poly<F>, b: &[F::Elem], inverse: &F::Elem) {
        let k = self.field;
        while a.len() >= b.len()
            && let Some(top) = a.pop()
        {
            let (quotient, start) = (k.mul(&top, inverse), a.len() + 1 - b.len());
            for (c, d) in a[start..].iter_mut().zip(b) {
                *c = k.sub(c, &k.mul(&quotient, d));
            }
        }
        *a = self.trimmed(std::mem::take(a));
    }

    /// Returns `(g, s, t)` with `g = s·a + t·b` the monic gcd.
    pub fn xgcd(&self, a: &[F::Elem], b: &[F::Elem]) -> (Poly<F>, Poly<F>, Poly<F>) {
        let (gcd, mut cofactors) = self.bezout([a, b], &[1, 0]);
        (gcd, cofactors.remove(1), cofactors.remove(0))
    }

    /// The inverse of `a` modulo `modulus`, or else their monic gcd.
    pub fn inv_mod(&self, a: &[F::Elem], modulus: &[F::Elem]) -> Result<Poly<F>, Poly<F>> {
        match self.bezout([modulus, a], &[1]) {
            (gcd, mut cofactors) if gcd.len() == 1 => Ok(cofactors.remove(0)),
            (gcd, _) => Err(gcd),
        }
    }

    /// The denominator d, of least degree, for which `d·a mod modulus` has degree at most
    /// `numerator_degree`. With a power of x as the modulus, this is Padé approximation.
    pub fn denominator(
        &self,
        a: &[F::Elem],
        modulus: &[F::Elem],
        numerator_degree: usize,
    ) -> Poly<F> {
        let [_, [_, denominator]] = self.euclid(
            modulus,
            a,
            modulus.len().saturating_sub(numerator_degree + 2),
        );
        denominator
    }

    /// The resultant, in quadratic time. It is zero if either polynomial is.
    pub fn resultant(&self, a: &[F::Elem], b: &[F::Elem]) -> F::Elem {
        let k = self.field;
        let (mut a, mut b, mut result) = (a.to_vec(), b.to_vec(), k.one());
        while let (Some(lead), false) = (b.last(), a.is_empty()) {
            let remainder = self.rem(&a, &b);
            result = k.mul(
                &result,
                &k.pow(lead, &Integer::from(a.len() - remainder.len().max(1))),
            );
            if b.len() == 1 {
                return result;
            }
            if a.len() % 2 == 0 && b.len() % 2 == 0 {
                result = k.neg(&result);
            }
            (a, b) = (b, remainder);
        }
        k.zero()
    }

    /// The gcd, up to a constant, for `deg a ≥ deg b`. `keep` gets the matrices that lead to it.
    fn last_remainder(
        &self,
        a: &[F::Elem],
        b: &[F::Elem],
        keep: &mut dyn FnMut(Cofactors<F>),
    ) -> Poly<F> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while !b.is_empty() {
            let half = (a.len() / 2).max(self.direct_drop());
            let cofactors = self.euclid(&a, &b, half.clamp(a.len() - b.len(), a.len() - 1));
            [a, b] = self.apply(&cofactors, &a, &b, 0);
            keep(cofactors);
        }
        a
    }

    /// The monic gcd, and its cofactors of the polynomials with these indices.
    fn bezout(&self, [a, b]: [&[F::Elem]; 2], wanted: &[usize]) -> (Poly<F>, Vec<Poly<F>>) {
        if a.len() < b.len() {
            return self.bezout([b, a], &Vec::from_iter(wanted.iter().map(|j| 1 - j)));
        }
        let (k, mut matrices) = (self.field, Vec::new());
        let gcd = self.last_remainder(a, b, &mut |cofactors| matrices.push(cofactors));
        let scale = gcd.last().and_then(|lead| k.inv(lead));
        let scale = scale.unwrap_or_else(|| k.one());
        let mut row = vec![vec![scale.clone()], Vec::new()];
        if matrices.is_empty() {
            row = wanted.iter().map(|&j| row[j].clone()).collect();
        }
        for (index, [upper, lower]) in matrices.iter().enumerate().rev() {
            let indices = if index == 0 { wanted } else { &[0, 1] };
            let columns = Vec::from_iter(indices.iter().map(|&j| [&upper[j][..], &lower[j]]));
            let len = row[0].len().max(row[1].len()) + lower[1].len() - 1;
            row = self.matrix_product(&[[&row[0], &row[1]]], &columns, 0..len);
        }
        (self.scale(&gcd, &scale), row)
    }
}
