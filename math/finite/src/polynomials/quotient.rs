use rug::Integer;

use super::{Poly, Polynomials};
use crate::{Field, Ring};

/// The ring `F[x]/(modulus)`. An element is a trimmed polynomial of lower degree than the modulus.
#[derive(Clone)]
pub struct Quotient<'a, F: Field> {
    polys: Polynomials<'a, F>,
    modulus: Poly<F>,
    /// `⌊x^(2n−1) / modulus⌋`, for Barrett's reduction.
    reciprocal: Vec<F::Elem>,
}

impl<'a, F: Field> Quotient<'a, F> {
    /// `None` if the modulus is constant.
    pub fn new(field: &'a F, modulus: &[F::Elem]) -> Option<Self> {
        let polys = field.polynomials();
        let modulus = Some(polys.monic(modulus)).filter(|monic| monic.len() > 1)?;
        let reversed: Vec<_> = modulus.iter().rev().cloned().collect();
        let mut reciprocal = polys.reciprocal(&reversed, modulus.len() - 1)?;
        reciprocal.reverse();
        Some(Self {
            polys,
            modulus,
            reciprocal,
        })
    }

    pub fn field(&self) -> &'a F {
        self.polys.field
    }

    /// The monic modulus.
    pub fn modulus(&self) -> &[F::Elem] {
        &self.modulus
    }

    /// The degree of the modulus.
    pub fn dimension(&self) -> usize {
        self.modulus.len() - 1
    }

    /// The class of a polynomial.
    pub fn reduce(&self, a: &[F::Elem]) -> Poly<F> {
        let n = self.dimension();
        if a.len() <= n {
            return self.polys.trimmed(a.to_vec());
        }
        if a.len() > 2 * n {
            let (low, high) = a.split_at(a.len() - 2 * n);
            return self.reduce(&[low, &self.reduce(high)].concat());
        }
        let len = a.len() - n;
        let quotient =
            self.field()
                .convolve(&a[n..], &self.reciprocal[n - len..], len - 1..2 * len - 1);
        self.polys.remainder_given(a, &self.modulus, &quotient)
    }

    /// The values at 1, x, x², … of the linear form that takes `a` to the top coefficient of the
    /// class of `weight·a`. They are the expansion of `weight/modulus` at infinity.
    pub(super) fn linear_form(&self, weight: &[F::Elem]) -> Vec<F::Elem> {
        let n = self.dimension();
        let mut values = self
            .field()
            .convolve(weight, &self.reciprocal, n - 1..2 * n - 1);
        values.reverse();
        values
    }

    /// The class of x.
    pub fn generator(&self) -> Poly<F> {
        self.reduce(&self.polys.x())
    }

    /// `(x + shift)^exponent`, for the price of the squarings.
    pub fn linear_pow(&self, shift: &F::Elem, exponent: &Integer) -> Poly<F> {
        let linear = [shift.clone(), self.field().one()];
        (0..exponent.significant_bits())
            .rev()
            .fold(self.one(), |power, bit| {
                let square = self.polys.mul(&power, &power);
                self.reduce(&if exponent.get_bit(bit) {
                    self.polys.mul(&square, &linear)
                } else {
                    square
                })
            })
    }

    /// `x^q`, where q is the order of the field.
    pub fn frobenius(&self) -> Poly<F> {
        self.linear_pow(&self.field().zero(), &self.field().order())
    }
}

impl<F: Field> Ring for Quotient<'_, F> {
    type Elem = Poly<F>;

    fn zero(&self) -> Poly<F> {
        Vec::new()
    }

    fn from_i64(&self, n: i64) -> Poly<F> {
        self.reduce(&[self.field().from_i64(n)])
    }

    fn add(&self, a: &Poly<F>, b: &Poly<F>) -> Poly<F> {
        self.polys.add(a, b)
    }

    fn sub(&self, a: &Poly<F>, b: &Poly<F>) -> Poly<F> {
        self.polys.sub(a, b)
    }

    fn mul(&self, a: &Poly<F>, b: &Poly<F>) -> Poly<F> {
        self.reduce(&self.polys.mul(a, b))
    }

    fn inv(&self, a: &Poly<F>) -> Option<Poly<F>> {
        self.polys.inv_mod(a, &self.modulus).ok()
    }

    fn dot<'e>(&self, pairs: impl IntoIterator<Item = (&'e Poly<F>, &'e Poly<F>)>) -> Poly<F> {
        let polys = self.polys;
        self.reduce(
            &pairs
                .into_iter()
                .fold(Vec::new(), |sum, (a, b)| polys.add(&sum, &polys.mul(a, b))),
        )
    }
}
