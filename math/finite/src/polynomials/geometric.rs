//! Evaluation and interpolation at the points 1, r, r², …, each by a product or two.

use super::Poly;
use crate::Field;

/// Distinct points in geometric progression.
pub struct Progression<'a, F: Field> {
    field: &'a F,
    points: Vec<F::Elem>,
    /// Holds `r^(i(i−1)/2)`, for twice as many i as there are points.
    chirp: Vec<F::Elem>,
    inverse_chirp: Vec<F::Elem>,
    /// The monic polynomial M with these roots.
    vanishing: Poly<F>,
    /// Holds `1/M′` at each point.
    weights: Vec<F::Elem>,
}

/// `1, a₀, a₀·a₁, …`: one more entry than there are factors.
fn running_products<F: Field>(k: &F, factors: impl Iterator<Item = F::Elem>) -> Vec<F::Elem> {
    let mut products = vec![k.one()];
    for factor in factors {
        products.push(k.mul(&products[products.len() - 1], &factor));
    }
    products
}

impl<'a, F: Field> Progression<'a, F> {
    /// Makes `count` points, at least one. `None` unless the order of `ratio` is above `count`.
    pub fn new(field: &'a F, ratio: &F::Elem, count: usize) -> Option<Self> {
        let k = field;
        let powers_of =
            |r: &F::Elem, len: usize| running_products(k, std::iter::repeat_n(r.clone(), len));
        let inverse_ratio = k.inv(ratio)?;
        let mut points = powers_of(ratio, 2 * count);
        let factorials = running_products(k, points[1..=count].iter().map(|x| k.sub(x, &k.one())));
        let inverse_factorials = k.inv_all(&factorials)?;
        let chirp = running_products(k, points.iter().cloned());
        let inverse_chirp = running_products(k, powers_of(&inverse_ratio, count).into_iter());
        let signed = |index: usize, a: F::Elem| if index % 2 == 1 { k.neg(&a) } else { a };
        let last = count.checked_sub(1)?;

        // The q-binomial theorem gives M.
        let binomial = |i: usize| {
            k.mul(
                &factorials[count],
                &k.mul(&inverse_factorials[i], &inverse_factorials[count - i]),
            )
        };
        let vanishing = (0..=count)
            .rev()
            .map(|i| signed(i, k.mul(&chirp[i], &binomial(i))))
            .collect();
        // M′(rⁱ) = ± r^(C(last,2) − C(last−i,2)) · [i]! · [last−i]!
        let weight = |i: usize| {
            let power = k.mul(&chirp[last - i], &inverse_chirp[last]);
            signed(
                last - i,
                k.mul(
                    &power,
                    &k.mul(&inverse_factorials[i], &inverse_factorials[last - i]),
                ),
            )
        };
        let weights = (0..count).map(weight).collect();
        points.truncate(count);
        Some(Self {
            field,
            points,
            chirp,
            inverse_chirp,
            vanishing,
            weights,
        })
    }

    pub fn points(&self) -> &[F::Elem] {
        &self.points
    }

    /// The values of a polynomial with at most as many coefficients as there are points, by
    /// Bluestein's identity `ij = C(i+j,2) − C(i,2) − C(j,2)`.
    pub fn evaluate(&self, poly: &[F::Elem]) -> Vec<F::Elem> {
        let (k, count) = (self.field, self.points.len());
        let unchirp = |a: &[F::Elem]| -> Vec<_> {
            a.iter()
                .zip(&self.inverse_chirp)
                .map(|(c, scale)| k.mul(c, scale))
                .collect()
        };
        let mut reversed = unchirp(poly);
        reversed.reverse();
        let start = reversed.len().saturating_sub(1);
        unchirp(&k.convolve(
            &reversed,
            &self.chirp[..start + count],
            start..start + count,
        ))
    }

    /// The polynomial f of least degree with these values. By Lagrange's formula, the expansion
    /// of f/M at infinity is an evaluation at the same points.
    pub fn interpolate(&self, values: &[F::Elem]) -> Poly<F> {
        let (k, count) = (self.field, self.points.len());
        let residues: Vec<_> = values
            .iter()
            .zip(&self.weights)
            .map(|(value, weight)| k.mul(value, weight))
            .collect();
        let mut expansion = self.evaluate(&residues);
        expansion.reverse();
        k.polynomials()
            .trimmed(k.convolve(&expansion, &self.vanishing, count..2 * count))
    }
}
