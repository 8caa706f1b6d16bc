//! Automorphisms of a floor over F_q. Each takes y to w·y^r with w in the ground, so it permutes
//! the coefficients over the ground, and needs no composition.

use g2euler_finite::{Extension, Field, Poly, Ring};

use super::Floor;

type GroundElement<F> = <Extension<F> as Ring>::Elem;

pub(crate) struct Automorphism<F: Field> {
    /// Holds the exponent r, which is below the floor's width N.
    exponent: usize,
    /// The image of yⁱ is `multipliers[i]·y^(i·r mod N)`, for i up to N.
    multipliers: Vec<GroundElement<F>>,
    /// The rows of its matrix on the ground, unless that is the identity.
    matrix: Option<Vec<Vec<F::Elem>>>,
}

impl<F: Field> Automorphism<F> {
    /// Makes the automorphism `y ↦ factor·y^exponent`.
    pub(super) fn new(floor: &Floor<F>, factor: &[F::Elem], exponent: usize) -> Self {
        let (ground, ring) = (&floor.ground, floor.ground_ring());
        let polys = floor.field().polynomials();
        let plain = ground.reduce(factor);
        let carried = ground.mul(&plain, &ground.generator());
        let (mut multipliers, mut position) = (vec![ground.one()], 0);
        for index in 0..floor.width {
            position = (position + exponent) % floor.width;
            let step = if position < exponent {
                &carried
            } else {
                &plain
            };
            multipliers.push(ground.mul(&multipliers[index], step));
        }
        let image = polys.trimmed(multipliers[floor.width].to_vec());
        let matrix = (image != ring.generator()).then(|| {
            let powers =
                std::iter::successors(Some(ring.one()), |power| Some(ring.mul(power, &image)));
            let powers = Vec::from_iter(powers.take(ring.dimension()));
            let row = |index| {
                powers
                    .iter()
                    .map(|power| polys.coefficient(power, index))
                    .collect()
            };
            (0..ring.dimension()).map(row).collect()
        });
        Self {
            exponent,
            multipliers,
            matrix,
        }
    }

    /// The q-th power.
    pub(crate) fn frobenius(floor: &Floor<F>) -> Self {
        let k = floor.field();
        let (quotient, remainder) = k.order().div_rem(floor.width.into());
        let factor = floor.ground_ring().generator_pow(&quotient);
        Self::new(floor, &factor, remainder.to_usize_wrapping())
    }

    /// This one after `other`.
    pub(super) fn after(&self, floor: &Floor<F>, other: &Self) -> Self {
        let factor = self.on_term(floor, other.multipliers[1].clone(), other.exponent);
        Self::new(floor, &factor, self.exponent * other.exponent % floor.width)
    }

    pub(crate) fn apply(&self, floor: &Floor<F>, a: &[F::Elem]) -> Poly<F> {
        let (k, width) = (floor.field(), floor.width);
        let mut result = vec![k.zero(); floor.dimension()];
        for power in 0..width.min(a.len()) {
            let mut coefficient = floor.ground.zero();
            for (c, x) in coefficient.iter_mut().zip(a[power..].iter().step_by(width)) {
                *c = x.clone();
            }
            let targets = result[power * self.exponent % width..]
                .iter_mut()
                .step_by(width);
            for (target, c) in targets.zip(self.on_term(floor, coefficient, power).iter()) {
                *target = c.clone();
            }
        }
        k.polynomials().trimmed(result)
    }

    /// The coefficient of the image of `coefficient·y^power`.
    fn on_term(
        &self,
        floor: &Floor<F>,
        mut coefficient: GroundElement<F>,
        power: usize,
    ) -> GroundElement<F> {
        if let Some(matrix) = &self.matrix {
            let old = coefficient.clone();
            for (c, row) in coefficient.iter_mut().zip(matrix) {
                *c = floor.field().inner_product(row, &old);
            }
        }
        match power {
            0 => coefficient,
            _ => floor.ground.mul(&coefficient, &self.multipliers[power]),
        }
    }
}
