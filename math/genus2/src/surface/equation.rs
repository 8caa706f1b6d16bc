//! A curve y² + h·y = f as it was given, checked to be smooth and of genus 2.

use g2euler_finite::Ring;
use rug::Rational;

use super::model::Model;
use super::{Source, Surface};
use crate::field::{FieldElement, NumberField, PrimeIdeal, common_denominator, numerators};
use crate::limits::{FIELD_DEGREE, LIFTED_BITS, SEXTIC_BITS};
use g2euler_input::{InputError, Result, completed_square};

pub(super) struct Equation {
    field: NumberField,
    h: Vec<FieldElement>,
    sextic: [FieldElement; 7],
}

impl Equation {
    pub(super) fn new(
        field: NumberField,
        f: Vec<FieldElement>,
        h: Vec<FieldElement>,
    ) -> Result<Self> {
        let sextic = checked_sextic(&field, &f, &h)?;
        Ok(Self { field, h, sextic })
    }

    /// Whether this very model, whose coefficients must be integral at the prime, is smooth there.
    pub(super) fn is_smooth_at(&self, prime: &PrimeIdeal) -> bool {
        let invariants = self.field.igusa_clebsch(&self.sextic);
        let residue = invariants.and_then(|[.., i10]| {
            let denominator = common_denominator(&i10);
            prime.reduce(&numerators(&i10, &denominator), &(denominator * 4096))
        });
        residue.is_some_and(|residue| residue.iter().any(|c| !c.is_zero()))
    }

    pub(super) fn into_surface(self, keep_model: bool) -> Result<Surface> {
        let model = Model::integral(&self.field, &self.sextic, &self.h);
        let model = if keep_model {
            model
        } else {
            model.minimized(&self.field)
        };
        model.check_size()?;
        Ok(Surface::from_model(self.field, model, Source::Models))
    }
}

/// h² + 4f, if it is squarefree and of degree 5 or 6.
pub(super) fn checked_sextic(
    field: &NumberField,
    f: &[FieldElement],
    h: &[FieldElement],
) -> Result<[FieldElement; 7]> {
    check_size(f)?;
    check_size(h)?;
    if FIELD_DEGREE.check(field.degree()).is_err() {
        let mut coordinates = f.iter().chain(h).flatten();
        coordinates.try_for_each(|c| LIFTED_BITS.check(c.numer().significant_bits()))?;
    }
    let mut sextic = completed_square(field, f, h);
    match sextic.len() {
        0 => return Err(InputError::Singular),
        6 | 7 => sextic.resize(7, field.zero()),
        length => return Err(InputError::WrongGenus { degree: length - 1 }),
    }
    check_size(&sextic)?;
    let sextic = std::array::from_fn(|i| sextic[i].clone());
    match field.igusa_clebsch(&sextic) {
        Some([.., discriminant]) if !field.is_zero(&discriminant) => Ok(sextic),
        _ => Err(InputError::Singular),
    }
}

/// Bounds the size that the elements have over a common denominator.
pub(super) fn check_size(elements: &[FieldElement]) -> Result<()> {
    let mut denominator = rug::Integer::from(1);
    for element in elements {
        denominator.lcm_mut(&common_denominator(element));
        SEXTIC_BITS.check(denominator.significant_bits())?;
    }
    let sizes = elements
        .iter()
        .flatten()
        .map(|c: &Rational| c.numer().significant_bits());
    SEXTIC_BITS.check(sizes.max().unwrap_or(0) + denominator.significant_bits())
}
