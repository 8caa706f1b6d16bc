//! A quadratic extension of any field, in which the coefficients of a Weil restriction lie.

use g2euler_finite::Ring;
use rug::Integer;

use super::Domain;
use crate::error::Result;

/// The ring `base[b]/(b² + c₁·b + c₀)`. The element x₀ + x₁·b is `[x₀, x₁]`.
#[derive(Clone)]
pub struct QuadraticAlgebra<'a, R: Ring> {
    pub base: &'a R,
    /// The coefficients c₀ and c₁. The polynomial need not be irreducible.
    pub polynomial: [R::Elem; 2],
}

impl<'a, R: Ring> QuadraticAlgebra<'a, R> {
    pub fn new(base: &'a R, polynomial: &[R::Elem; 2]) -> Self {
        let polynomial = polynomial.clone();
        Self { base, polynomial }
    }

    pub fn embed(&self, x: R::Elem) -> [R::Elem; 2] {
        [x, self.base.zero()]
    }

    /// The element b.
    pub fn root(&self) -> [R::Elem; 2] {
        [self.base.zero(), self.base.one()]
    }

    /// The discriminant c₁² − 4·c₀ of the polynomial.
    pub fn discriminant(&self) -> R::Elem {
        let (k, [c0, c1]) = (self.base, &self.polynomial);
        k.sub(&k.sqr(c1), &k.double(&k.double(c0)))
    }

    pub fn norm(&self, x: &[R::Elem; 2]) -> R::Elem {
        let [norm, _] = self.mul(x, &self.conjugate(x));
        norm
    }

    fn conjugate(&self, [x0, x1]: &[R::Elem; 2]) -> [R::Elem; 2] {
        let k = self.base;
        [k.sub(x0, &k.mul(x1, &self.polynomial[1])), k.neg(x1)]
    }
}

impl<R: Ring> Ring for QuadraticAlgebra<'_, R> {
    type Elem = [R::Elem; 2];

    fn zero(&self) -> Self::Elem {
        self.embed(self.base.zero())
    }

    fn from_i64(&self, n: i64) -> Self::Elem {
        self.embed(self.base.from_i64(n))
    }

    fn add(&self, x: &Self::Elem, y: &Self::Elem) -> Self::Elem {
        [0, 1].map(|i| self.base.add(&x[i], &y[i]))
    }

    fn sub(&self, x: &Self::Elem, y: &Self::Elem) -> Self::Elem {
        [0, 1].map(|i| self.base.sub(&x[i], &y[i]))
    }

    fn mul(&self, [x0, x1]: &Self::Elem, [y0, y1]: &Self::Elem) -> Self::Elem {
        let k = self.base;
        let top = k.mul(x1, y1);
        let lower = [k.mul(x0, y0), k.dot([(x0, y1), (x1, y0)])];
        self.sub(&lower, &self.polynomial.each_ref().map(|c| k.mul(c, &top)))
    }

    fn inv(&self, x: &Self::Elem) -> Option<Self::Elem> {
        let inverse = self.base.inv(&self.norm(x))?;
        Some(self.conjugate(x).map(|c| self.base.mul(&c, &inverse)))
    }
}

impl<D: Domain> Domain for QuadraticAlgebra<'_, D> {
    const IS_FINITE: bool = D::IS_FINITE;

    fn degree(&self) -> usize {
        2 * self.base.degree()
    }

    fn integer(&self, n: &Integer) -> Self::Elem {
        self.embed(self.base.integer(n))
    }

    fn words(&self, [x0, x1]: &Self::Elem) -> Result<u64> {
        Ok(3 * (self.base.words(x0)? + self.base.words(x1)?))
    }

    fn inversion_words(&self, x: &Self::Elem) -> Result<u64> {
        self.base.inversion_words(&self.norm(x))
    }
}
