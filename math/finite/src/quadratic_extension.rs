use fastrand::Rng;
use rug::Integer;

use crate::{BigField, Extension, Field, ResidueField, Ring};

/// The field of q² elements, with the field of q elements in it.
pub struct QuadraticExtension {
    field: ResidueField,
    arithmetic: Extension<BigField>,
    /// The image of the smaller field's generator.
    generator: <Extension<BigField> as Ring>::Elem,
}

impl QuadraticExtension {
    /// Always the same one for the same `base`.
    pub fn new(base: &ResidueField) -> Self {
        let (prime_field, degree) = (BigField::new(base.p.clone()), 2 * base.degree());
        let (polys, rng) = (prime_field.polynomials(), &mut Rng::with_seed(0));
        let modulus = loop {
            let candidate = polys.monic(&polys.random(degree + 1, rng));
            if matches!(polys.distinct_degree_factors(&candidate)[..], [(own, _)] if own == degree)
            {
                break candidate;
            }
        };
        let field = ResidueField {
            p: base.p.clone(),
            modulus,
        };
        let arithmetic = field.general();
        let split = Vec::from_iter(base.modulus.iter().map(|c| arithmetic.from_integer(c)));
        let generator = arithmetic.polynomials().some_root(&split);
        Self {
            generator: generator.expect("the modulus is irreducible, and so splits here"),
            field,
            arithmetic,
        }
    }

    pub fn field(&self) -> &ResidueField {
        &self.field
    }

    /// The coordinates here of the element that has these in the smaller field.
    pub fn embed(&self, coordinates: &[Integer]) -> Vec<Integer> {
        let k = &self.arithmetic;
        let poly = Vec::from_iter(coordinates.iter().map(|c| k.from_integer(c)));
        k.coordinates(&k.polynomials().evaluate(&poly, &self.generator))
    }
}
