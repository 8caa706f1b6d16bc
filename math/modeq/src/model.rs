//! The exact data of a surface, and the complex sextic that they give under an embedding.

use std::array::from_fn;

use g2euler_finite::Ring;
use g2euler_flint::balls::Ball;
use g2euler_flint::exact::factor_partially;
use g2euler_genus2::Surface;
use g2euler_genus2::invariants::{Mestre, igusa_clebsch};
use rug::Integer;
use rug::ops::Pow;

use crate::covariants::{Balls, WEIGHTS, invariant_scale};
use crate::embeddings::Embedding;

/// Two points of no special kind. Mestre's conic is met with the line through them.
const LINE: [[(f64, f64); 3]; 2] = [
    [(0.71, 0.13), (-0.37, 0.59), (0.23, -0.83)],
    [(-0.19, 0.47), (0.89, 0.31), (0.53, 0.61)],
];

pub(crate) struct Model {
    pub(crate) surface: Surface,
    /// Where there is no sextic: the surface's invariants are ours times the powers of this.
    pub(crate) excess: Integer,
}

/// The largest c prime to 6, that is easy to find, by whose powers the invariants can be divided so
/// that the modular forms I4, I6′, I10 and I2·I10 stay integral. That is all that the equations need.
/// At the primes of c, the surface reduces to a product of elliptic curves.
fn excess(surface: &Surface) -> Integer {
    let field = surface.field();
    let [i2, i4, i6, i10] = surface.invariants().each_ref().map(|c| field.element(c));
    let twice_i6_prime = field.sub(&field.mul(&i2, &i4), &field.mul(&i6, &field.from_i64(3)));
    let forms = [
        (2, i4),
        (3, twice_i6_prime),
        (6, field.mul(&i2, &i10)),
        (5, i10),
    ];
    let contents = forms.map(|(weight, form)| {
        (
            weight,
            form.iter()
                .fold(Integer::new(), |gcd, c| gcd.gcd(c.numer())),
        )
    });
    let factors = factor_partially(
        &contents
            .iter()
            .fold(Integer::new(), |gcd, (_, c)| gcd.gcd(c)),
        24,
    );
    let power = |base: &Integer| {
        let nonzero = contents.iter().filter(|(_, content)| !content.is_zero());
        let exponent = nonzero
            .map(|(weight, content)| content.clone().remove_factor(base).1 / weight)
            .min();
        base.clone().pow(exponent.unwrap_or(0))
    };
    let bases = factors
        .primes
        .iter()
        .chain(&factors.composites)
        .map(|(base, _)| base);
    bases
        .filter(|base| base.is_odd() && !base.is_divisible_u(3))
        .map(power)
        .product()
}

impl Model {
    pub(crate) fn new(surface: &Surface) -> Self {
        let excess = if surface.sextic().is_some() {
            1.into()
        } else {
            excess(surface)
        };
        Self {
            surface: surface.clone(),
            excess,
        }
    }

    /// Of the field's integral generator.
    pub(crate) fn polynomial(&self) -> &[Integer] {
        self.surface.field().polynomial()
    }

    /// I2, I4, I6 and I10 of our sextic.
    pub(crate) fn invariants(&self, embedding: &Embedding, bits: u32) -> [Ball; 4] {
        let images = embedding.images(self.surface.invariants(), bits);
        let excess = Ball::from_integer(&self.excess, bits);
        from_fn(|i| &images[i] / excess.pow(WEIGHTS[i]))
    }

    /// The same complex sextic at every precision. Its balls are infinite if that is too low.
    pub(crate) fn sextic(&self, embedding: &Embedding, bits: u32) -> Vec<Ball> {
        match self.surface.sextic() {
            Some(sextic) => embedding.images(sextic, bits),
            None => self
                .mestre(embedding, bits)
                .unwrap_or_else(|| vec![Ball::zero(bits).inverse(); 7]),
        }
    }

    fn mestre(&self, embedding: &Embedding, bits: u32) -> Option<Vec<Ball>> {
        let (ring, invariants) = (Balls(bits), self.invariants(embedding, bits));
        // Invariants near 1 make a well-shaped conic.
        let rough = self.invariants(embedding, 256);
        let size = (0..4)
            .map(|i| rough[i].log2_upper() / f64::from(WEIGHTS[i]))
            .fold(f64::MIN, f64::max) as i64;
        let mestre = Mestre::new(
            &ring,
            &from_fn(|i| invariants[i].shifted((6 - size) * i64::from(WEIGHTS[i]))),
        )?;
        let [u, v] = LINE
            .map(|point| point.map(|(real, imaginary)| Ball::from_parts(real, imaginary, bits)));
        let [a, b, c] =
            [(&u, &u), (&u, &v), (&v, &v)].map(|(left, right)| mestre.pairing(left, right));
        let along = (b.square() - &a * c).sqrt() - b;
        let sextic = mestre.sextic(&from_fn(|i| &along * &u[i] + &a * &v[i]), 0);
        let scale = invariant_scale(&ring, &igusa_clebsch(&ring, &sextic)?, &invariants)?.sqrt();
        Some(
            sextic
                .iter()
                .map(|coefficient| coefficient * &scale)
                .collect(),
        )
    }
}
