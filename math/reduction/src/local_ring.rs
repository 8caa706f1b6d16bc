//! The valuation ring at a prime, or an unramified extension of it, with exact elements.

use std::sync::Arc;

use g2euler_finite::{Field, FlatExtension, ResidueField, Ring};
use g2euler_genus2::{Completion, FieldElement, NumberField, PrimeIdeal};

use crate::{Finite, Residue};

/// A polynomial in t, of a degree below that of the extension. It has at least one coefficient.
pub(crate) type Scalar = Vec<FieldElement>;

pub(crate) struct LocalRing {
    field: NumberField,
    completion: Arc<Completion>,
    uniformizer: FieldElement,
    description: ResidueField,
    residue_field: Finite,
    /// The extension, and the monic polynomial of t without its leading term.
    extension: Option<(FlatExtension, Scalar)>,
}

impl LocalRing {
    pub(crate) fn new(field: &NumberField, prime: &PrimeIdeal) -> Self {
        let completion = prime.completion();
        Self {
            uniformizer: completion.uniformizer(),
            field: field.clone(),
            completion,
            description: prime.residue_field().clone(),
            residue_field: prime.residue_field().general(),
            extension: None,
        }
    }

    /// Adjoins a root t of a monic irreducible polynomial over the residue field, and returns it.
    pub(crate) fn extended(&self, minimal: &[Residue]) -> (Self, Scalar) {
        let lower = minimal[..minimal.len() - 1].iter();
        let coefficients = lower.map(|c| self.completion.lift(c)).collect();
        let ring = Self {
            field: self.field.clone(),
            completion: self.completion.clone(),
            uniformizer: self.uniformizer.clone(),
            description: self.description.clone(),
            residue_field: self.residue_field.clone(),
            extension: Some((
                FlatExtension::adjoining(&self.residue_field, minimal),
                coefficients,
            )),
        };
        (ring, vec![self.field.zero(), self.field.one()])
    }

    pub(crate) fn is_extended(&self) -> bool {
        self.extension.is_some()
    }

    pub(crate) fn residue_field(&self) -> &Finite {
        (self.extension.as_ref())
            .map_or(&self.residue_field, |(extension, _)| extension.arithmetic())
    }

    pub(crate) fn description(&self) -> &ResidueField {
        (self.extension.as_ref()).map_or(&self.description, |(extension, _)| extension.field())
    }

    pub(crate) fn uniformizer(&self) -> &FieldElement {
        &self.uniformizer
    }

    /// The valuation of an element of the number field, or `None` for zero.
    pub(crate) fn valuation(&self, a: &FieldElement) -> Option<i64> {
        self.completion.valuation(a)
    }

    pub(crate) fn scalar(&self, a: FieldElement) -> Scalar {
        vec![a]
    }

    pub(crate) fn residue(&self, x: &Scalar) -> Residue {
        let part = |a: &FieldElement| {
            if let [rational] = &a[..]
                && rational.is_integer()
            {
                return self
                    .residue_field
                    .from_coordinates(std::slice::from_ref(rational.numer()));
            }
            let residue = self
                .completion
                .residue(a)
                .expect("the ring's elements are integral");
            self.residue_field.from_coordinates(&residue)
        };
        let Some((extension, _)) = &self.extension else {
            return part(&x[0]);
        };
        let k = extension.arithmetic();
        let parts = Vec::from_iter(x.iter().map(|a| extension.embed(&part(a)).into()));
        k.polynomials().evaluate(&parts, &extension.root())
    }

    pub(crate) fn lift(&self, residue: &Residue) -> Scalar {
        let Some((extension, _)) = &self.extension else {
            return self.scalar(self.completion.lift(residue));
        };
        let generator = vec![self.completion.lift(extension.shift()), self.field.one()];
        residue.iter().rev().fold(self.zero(), |sum, c| {
            let c = self.scalar(self.field.element(std::slice::from_ref(c)));
            self.add(self.mul(&sum, &generator), &c)
        })
    }

    /// π·x.
    pub(crate) fn raise(&self, x: &Scalar) -> Scalar {
        self.scaled(x, &self.uniformizer)
    }

    /// x/π, for an x whose residue is zero.
    pub(crate) fn lower(&self, x: &Scalar) -> Scalar {
        self.scaled(x, self.completion.inverse_uniformizer())
    }

    fn scaled(&self, x: &Scalar, factor: &FieldElement) -> Scalar {
        x.iter().map(|a| self.field.mul(a, factor)).collect()
    }

    pub(crate) fn zero(&self) -> Scalar {
        self.scalar(self.field.zero())
    }

    pub(crate) fn integer(&self, n: i64) -> Scalar {
        self.scalar(self.field.from_i64(n))
    }

    pub(crate) fn is_zero(&self, x: &Scalar) -> bool {
        x.iter().all(|a| self.field.is_zero(a))
    }

    pub(crate) fn add(&self, mut x: Scalar, y: &Scalar) -> Scalar {
        for (a, b) in x.iter_mut().flatten().zip(y.iter().flatten()) {
            *a += b;
        }
        x.extend(y.iter().skip(x.len()).cloned());
        x
    }

    /// Adds x·y to `sum`. Rational integers, which are most of the work, need no new memory.
    pub(crate) fn add_product(&self, sum: &mut Scalar, x: &Scalar, y: &Scalar) {
        if let ([sum], [x], [y]) = (&mut sum[..], &x[..], &y[..])
            && let ([sum], [x], [y]) = (&mut sum[..], &x[..], &y[..])
            && [&*sum, x, y].iter().all(|a| a.is_integer())
        {
            return sum.mutate_numer_denom(|sum, _| *sum += x.numer() * y.numer());
        }
        *sum = self.add(self.mul(x, y), sum);
    }

    pub(crate) fn mul(&self, x: &Scalar, y: &Scalar) -> Scalar {
        let field = &self.field;
        let minimal = match (&self.extension, &x[..], &y[..]) {
            (_, [a], _) => return self.scaled(y, a),
            (Some((_, minimal)), _, [_, _, ..]) => minimal,
            _ => return self.scaled(x, &y[0]),
        };
        let mut product = vec![field.zero(); x.len() + y.len() - 1];
        for (i, a) in x.iter().enumerate() {
            for (sum, b) in product[i..].iter_mut().zip(y) {
                *sum = field.add(sum, &field.mul(a, b));
            }
        }
        while product.len() > minimal.len() {
            let top = product.pop().unwrap_or_default();
            let start = product.len() - minimal.len();
            for (c, m) in product[start..].iter_mut().zip(minimal) {
                *c = field.sub(c, &field.mul(&top, m));
            }
        }
        product
    }
}
