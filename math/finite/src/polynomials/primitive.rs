//! An algebra in the powers of another generator θ, from the values of one linear form L.
//!
//! The series `Σ L(g·θⁱ)/Xⁱ⁺¹` is a fraction N_g/R whose denominator is the minimal polynomial of θ.
//! Where g is a function of θ, it is N_g/N_1.

use super::{Poly, Quotient};
use crate::{Field, Ring};

impl<'a, F: Field> Quotient<'a, F> {
    /// Returns the algebra of θ, and each g in it. `of_one` is `L(θⁱ)` for twice as many i as θ can have
    /// conjugates, and each of `others` is `L(g·θⁱ)` for half of those.
    pub fn from_projections<const N: usize>(
        k: &'a F,
        of_one: &[F::Elem],
        others: [&[F::Elem]; N],
    ) -> Option<(Self, [Poly<F>; N])> {
        let (polys, bound) = (k.polynomials(), of_one.len() / 2);
        let reversed = |terms: &[F::Elem]| Vec::from_iter(terms.iter().rev().cloned());
        let mut monomial = vec![k.zero(); 2 * bound];
        monomial.push(k.one());
        let minimal = polys.denominator(&polys.trimmed(reversed(of_one)), &monomial, bound - 1);
        let numerator = |terms: &[F::Elem]| {
            let range = terms.len()..terms.len() + bound;
            polys.trimmed(k.convolve(&reversed(terms), &minimal, range))
        };
        let mut ring = Self::new(k, &minimal)?;
        let inverse = ring.invert_where_possible(&numerator(of_one))?;
        let elements = others.map(|terms| ring.mul(&numerator(terms), &inverse));
        Some((ring, elements))
    }

    /// Drops the roots of the modulus at which `element` is zero, and inverts it at the others. It
    /// gives `None` if there are no others.
    pub fn invert_where_possible(&mut self, element: &[F::Elem]) -> Option<Poly<F>> {
        loop {
            match self.polys.inv_mod(&self.reduce(element), self.modulus()) {
                Ok(inverse) => return Some(inverse),
                Err(common) => {
                    *self = Self::new(self.field(), &self.polys.div(self.modulus(), &common))?
                }
            }
        }
    }
}
