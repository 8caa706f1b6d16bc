//! Whether a surface has a real multiplication in characteristic zero, by exact formulas.
//!
//! Its parameters are found modulo a large prime, recognized as fractions, and put in the formulas.

use g2euler_finite::{Field, ResidueField, Ring};
use rug::Integer;

use super::charts::{I10, charts};
use super::fibre::Fibre;
use super::has_order_ten;
use super::parameters::{Parameters, Residues, forms_of, height, invariants_of};
use crate::Form;
use crate::field::NumberField;
use crate::invariants::same_point;
use crate::surface::Surface;
use crate::surface::moduli::normalized;
use g2euler_cancel::{Cancel, Cancelled};

/// The sizes of the primes that are tried. Parameters need about four times their own.
const PRIME_BITS: [u32; 4] = [62, 250, 1000, 3000];

/// The surface at the point (s, t) of a chart, for the tests of the formulas.
pub fn surface_on_chart(
    field: &NumberField,
    discriminant: u64,
    place: usize,
    point: &[Vec<Integer>; 2],
) -> Option<Surface> {
    let point = point.each_ref().map(|c| field.element(c));
    let forms = charts(discriminant).get(place)?.forms(field, &point);
    normalized(field, invariants_of(field, &forms)?).ok()
}

impl Surface {
    /// Whether there are formulas for this discriminant: it is fundamental, and below 100.
    pub fn has_formulas_for(discriminant: u64) -> bool {
        !charts(discriminant).is_empty()
    }

    /// Whether the quadratic order of this discriminant acts on the surface, over the algebraic
    /// closure and fixed by the Rosati involution. An answer is proven.
    ///
    /// There is none without [formulas](Self::has_formulas_for), and may be none if the order acts
    /// in several ways. There is none for a product or a Weil restriction.
    pub fn has_real_multiplication(
        &self,
        discriminant: u64,
        cancel: &Cancel,
    ) -> Result<Option<bool>, Cancelled> {
        if let Form::Elliptic { .. } = self.form() {
            return Ok(None);
        }
        let field = self.field();
        let invariants = self.invariants().each_ref().map(|c| field.element(c));
        // y² = x⁵ + 1 is on no chart, since the scale would be a fifth root.
        let known = has_order_ten(field, &invariants).then_some(5);
        if known.or(self.lift_discriminant()) == Some(discriminant) {
            return Ok(Some(true));
        }
        let own =
            forms_of(field, invariants.clone()).filter(|_| Self::has_formulas_for(discriminant));
        let Some(own) = own else {
            return Ok(None);
        };
        let enough = 16.0 * field.degree() as f64 * (height(&own) + 16.0);
        for bits in PRIME_BITS {
            let residues = split_prime(field, bits, &self.invariants()[3], cancel)?;
            let k = &residues.field;
            let forms = forms_of(k, self.invariants().each_ref().map(|c| residues.of(c)));
            let (place, points) =
                match forms.map(|forms| Fibre::new(k, discriminant, &forms, cancel)) {
                    Some(Fibre::Points(place, points)) => (place, points),
                    Some(Fibre::Empty) => return Ok(Some(false)),
                    _ => break,
                };
            let is_exact = |parameters: &Parameters| {
                let forms = parameters
                    .forms(field)
                    .filter(|forms| !field.is_zero(&forms[I10]));
                let found = forms.and_then(|forms| invariants_of(field, &forms));
                found.is_some_and(|found| same_point(field, &found, &invariants))
            };
            for point in &points {
                cancel.check()?;
                if residues
                    .lifts(discriminant, place, point)
                    .first()
                    .is_some_and(is_exact)
                {
                    return Ok(Some(true));
                }
            }
            if f64::from(bits) > enough {
                break;
            }
        }
        cancel.check().map(|()| None)
    }
}

/// The first prime of degree 1 past 2^`bits` that does not divide `unit`.
fn split_prime(
    field: &NumberField,
    bits: u32,
    unit: &Vec<Integer>,
    cancel: &Cancel,
) -> Result<Residues, Cancelled> {
    let mut p = Integer::from(1) << bits;
    loop {
        cancel.check()?;
        p.next_prime_mut();
        let k = ResidueField::prime(p.clone()).general();
        let polynomial = Vec::from_iter(field.polynomial().iter().map(|c| k.from_integer(c)));
        if let Some(root) = k.polynomials().roots(&polynomial).pop() {
            let residues = Residues::new(field, k, &root);
            if !residues.field.is_zero(&residues.of(unit)) {
                return Ok(residues);
            }
        }
    }
}
