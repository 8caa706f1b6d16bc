use rug::Integer;

use super::{Poly, Polynomials};
use crate::Field;

/// Below this drop in degree, Euclid's algorithm beats the recursion.
const HALF_GCD_DROP: usize = 16;

/// The rows give two consecutive remainders as combinations of the two polynomials.
type Cofactors<F> = [[Poly<F>; 2]; 2];

impl<F: Field> Polynomials<'_, F> {
    /// The monic gcd, or zero.
    pub fn gcd(&self, a: &[F::Elem], b: &[F::Elem]) -> Poly<F> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while !b.is_empty() {
            let remainder = self.rem(&a, &b);
            (a, b) = (b, remainder);
            if b.len() > 8 * HALF_GCD_DROP {
                [a, b] = self.apply(&self.euclid(&a, &b, a.len() / 2), &a, &b);
            }
        }
        self.monic(&a)
    }

    /// `(g, s, t)` with `g = s·a + t·b` the monic gcd.
    pub fn xgcd(&self, a: &[F::Elem], b: &[F::Elem]) -> (Poly<F>, Poly<F>, Poly<F>) {
        if a.len() < b.len() {
            let (g, t, s) = self.xgcd(b, a);
            return (g, s, t);
        }
        let [[s, t], _] = self.euclid(a, b, a.len().saturating_sub(1));
        let g = self.add(&self.mul(&s, a), &self.mul(&t, b));
        let scale = g
            .last()
            .and_then(|lead| self.field.inv(lead))
            .unwrap_or_else(|| self.field.one());
        (
            self.scale(&g, &scale),
            self.scale(&s, &scale),
            self.scale(&t, &scale),
        )
    }

    /// The inverse of `a` modulo `modulus`, or else their monic gcd.
    pub fn inv_mod(&self, a: &[F::Elem], modulus: &[F::Elem]) -> Result<Poly<F>, Poly<F>> {
        let (gcd, _, inverse) = self.xgcd(modulus, a);
        if gcd.len() == 1 {
            Ok(inverse)
        } else {
            Err(gcd)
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

    /// Runs Euclid's algorithm until a remainder has degree below `deg a − drop`. Needs
    /// `deg a ≥ deg b`. The quotients depend on the top `2·drop + 1` coefficients alone (von zur
    /// Gathen and Gerhard's half-gcd).
    fn euclid(&self, a: &[F::Elem], b: &[F::Elem], drop: usize) -> Cofactors<F> {
        let one = vec![self.field.one()];
        let mut cofactors = [[one.clone(), Vec::new()], [Vec::new(), one]];
        if b.is_empty() || b.len() + drop < a.len() {
            return cofactors;
        }
        let ignored = a.len().saturating_sub(2 * drop + 1);
        let (mut a, mut b) = (a[ignored..].to_vec(), b[ignored..].to_vec());
        let shortest = a.len() - drop;
        if drop >= HALF_GCD_DROP {
            cofactors = self.euclid(&a, &b, drop / 2);
            [a, b] = self.apply(&cofactors, &a, &b);
        }
        while b.len() >= shortest {
            let (quotient, remainder) = self.div_rem(&a, &b);
            let [upper, lower] = cofactors;
            let next = [0, 1].map(|i| self.sub(&upper[i], &self.mul(&quotient, &lower[i])));
            (cofactors, a, b) = ([lower, next], b, remainder);
            if drop >= HALF_GCD_DROP {
                let rest = self.euclid(&a, &b, a.len() - shortest);
                let [[m00, m10], [m01, m11]] =
                    [0, 1].map(|j| self.apply(&rest, &cofactors[0][j], &cofactors[1][j]));
                return [[m00, m01], [m10, m11]];
            }
        }
        cofactors
    }

    fn apply(&self, cofactors: &Cofactors<F>, a: &[F::Elem], b: &[F::Elem]) -> [Poly<F>; 2] {
        cofactors
            .each_ref()
            .map(|[s, t]| self.add(&self.mul(s, a), &self.mul(t, b)))
    }
}
