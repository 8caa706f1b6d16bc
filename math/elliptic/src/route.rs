//! The entry points, which choose the smallest field and the quickest method for a curve.

use g2euler_cancel::Cancel;
use g2euler_finite::{Field, GeneralField, ResidueField, Ring};
use rug::Integer;

use crate::count::{self, Method, Source};
use crate::lift::{Element, generated_by, small_lift};
use crate::{Curve, Equations, Error, cm, supersingular};

/// Up to this many bits, a lift or a test for complex multiplication costs more than it saves.
const MOST_UNLIFTED_BITS: u32 = 64;

/// Returns q + 1 less the number of points of y² = x³ + a4·x + a6. An element is given by its
/// coordinates.
pub fn trace(
    field: &ResidueField,
    a4: &[Integer],
    a6: &[Integer],
    cancel: &Cancel,
) -> Result<Integer, Error> {
    Cubic::short(field, a4, a6)?.trace(cancel)
}

/// Returns the trace of y² = `quartic`, which is ascending and has degree 3 or 4.
pub fn trace_of_quartic(
    field: &ResidueField,
    quartic: &[Vec<Integer>; 5],
    cancel: &Cancel,
) -> Result<Integer, Error> {
    Cubic::of_quartic(field, quartic)?.trace(cancel)
}

/// Whether the order that this trace gives kills a point of y² = `quartic`, or of its twist. It is far
/// quicker than the count.
pub fn quartic_may_have_trace(
    field: &ResidueField,
    quartic: &[Vec<Integer>; 5],
    trace: &Integer,
) -> bool {
    let among = |cubic: Cubic| cubic.count(Method::Among(vec![trace.clone()]), &Cancel::default());
    (Cubic::of_quartic(field, quartic).and_then(among)).is_ok_and(|found| found == *trace)
}

/// Does as [`trace`], for a curve that is known to have the imaginary quadratic order of this
/// discriminant among its endomorphisms over the algebraic closure. The result rests on that
/// premise.
pub fn trace_with_cm(
    field: &ResidueField,
    a4: &[Integer],
    a6: &[Integer],
    discriminant: i64,
    cancel: &Cancel,
) -> Result<Integer, Error> {
    if discriminant >= 0 || discriminant.rem_euclid(4) > 1 {
        return Err(Error::Inconsistent("no order has this discriminant"));
    }
    let traces = cm::traces(field, discriminant);
    Cubic::short(field, a4, a6)?.count(Method::Among(traces), cancel)
}

/// The trace of the reduction of `curve` in which θ has the coordinates `theta`.
///
/// `stored` gives the equations of a level, and is asked often. Missing ones are evaluated, where that pays.
pub fn trace_with<'a>(
    curve: &Curve,
    field: &ResidueField,
    theta: &[Integer],
    stored: &dyn Fn(u32) -> Option<&'a Equations>,
    cancel: &Cancel,
) -> Result<Integer, Error> {
    let k = general(field)?;
    let image = k.from_coordinates(theta);
    let [zero, a4, a6] = [&curve.modulus, &curve.a4, &curve.a6].map(|c| k.value_at(c, &image));
    if !k.is_zero(&zero) {
        return Err(Error::Inconsistent("θ is not a root of its polynomial"));
    }
    let smaller = generated_by(&k, &image);
    if smaller.degree() < field.degree() {
        let trace = trace_with(curve, &smaller, &generator(&smaller), stored, cancel)?;
        return Ok(extended(&trace, &smaller, field));
    }
    let cubic = Cubic::new(field, k, [a6, a4, zero])?;
    match cubic.shortcut(cancel)? {
        Some(trace) => Ok(trace),
        None => cubic.count_as(curve, theta, &|ell| stored(ell), cancel),
    }
}

/// A smooth curve y² = x³ + a2·x² + a4·x + a6, with a2 = 0 unless p = 3, and a2·a4 = 0.
struct Cubic<'a> {
    field: &'a ResidueField,
    k: GeneralField,
    /// Holds a6, a4 and a2.
    coefficients: [Element; 3],
}

impl<'a> Cubic<'a> {
    fn short(field: &'a ResidueField, a4: &[Integer], a6: &[Integer]) -> Result<Self, Error> {
        let k = general(field)?;
        let coefficients = [a6, a4, &[]].map(|c| k.from_coordinates(c));
        Self::new(field, k, coefficients)
    }

    /// The cubic resolvent gives the Jacobian of y² = `quartic`, which has as many points.
    fn of_quartic(field: &'a ResidueField, quartic: &[Vec<Integer>; 5]) -> Result<Self, Error> {
        let k = general(field)?;
        let [e, d, c, b, a] = quartic.each_ref().map(|c| k.from_coordinates(c));
        let four_ae = k.mul(&k.from_i64(4), &k.mul(&a, &e));
        let squares = k.dot([(&k.sqr(&b), &e), (&k.sqr(&d), &a)]);
        let constant = k.sub(&squares, &k.mul(&four_ae, &c));
        let linear = k.sub(&k.mul(&b, &d), &four_ae);
        Self::new(field, k, [constant, linear, c])
    }

    fn new(field: &'a ResidueField, k: GeneralField, lower: [Element; 3]) -> Result<Self, Error> {
        let [_, a4, a2] = &lower;
        let shift = k.div(a2, &k.from_i64(-3)).or_else(|| k.div(a4, a2));
        let cubic = [&lower[..], &[k.one()]].concat();
        let cubic = k.polynomials().shift(&cubic, &shift.unwrap_or(k.zero()));
        let [a6, a4, a2] = [0, 1, 2].map(|i| cubic[i].clone());
        let cube = |a| k.mul(a, &k.sqr(a));
        let terms = [cube(&a4), k.sqr(&a6), k.mul(&cube(&a2), &a6)];
        if k.is_zero(&k.inner_product(&terms, &[4, 27, 4].map(|n| k.from_i64(n)))) {
            return Err(Error::Singular);
        }
        let coefficients = [a6, a4, a2];
        Ok(Self {
            field,
            k,
            coefficients,
        })
    }

    fn trace(&self, cancel: &Cancel) -> Result<Integer, Error> {
        if let Some(trace) = self.shortcut(cancel)? {
            return Ok(trace);
        }
        if self.field.p == 3 || self.is_small() {
            return self.count(Method::Torsion(None), cancel);
        }
        let (k, [a6, a4, _]) = (&self.k, &self.coefficients);
        let (curve, theta) = small_lift(self.field, k, a4, a6)
            .ok_or(Error::Inconsistent("an elliptic curve has no lift"))?;
        let [b4, b6] = [&curve.a4, &curve.a6].map(|c| k.value_at(c, &theta));
        let is_same = k.is_square(&k.mul(&k.mul(a4, a6), &k.mul(&b4, &b6)));
        let twist = Self::new(self.field, k.clone(), [b6, b4, k.zero()])?;
        let trace = twist.count_as(&curve, &theta, &|_| None, cancel)?;
        Ok(if is_same { trace } else { -trace })
    }

    /// The trace, if j is 0 or 1728 or lies in a proper subfield.
    fn shortcut(&self, cancel: &Cancel) -> Result<Option<Integer>, Error> {
        let (k, [a6, a4, a2]) = (&self.k, &self.coefficients);
        let cube = |a| k.mul(a, &k.sqr(a));
        // The curve is the twist by `twist` of y² = x³ + x² + r, or of y² = x³ + r·x + r.
        let (r, twist) = match self.field.p == 3 {
            true => (k.div(a6, &cube(a2)), a2.clone()),
            false => (k.div(&cube(a4), &k.sqr(a6)), k.mul(a4, a6)),
        };
        let Some(r) = r.filter(|r| !k.is_zero(r)) else {
            let traces = match self.field.p == 3 {
                true => cm::supersingular_traces(self.field),
                false => cm::traces(self.field, if k.is_zero(a4) { -3 } else { -4 }),
            };
            return self.count(Method::Among(traces), cancel).map(Some);
        };
        let smaller = generated_by(k, &r);
        if smaller.degree() == self.field.degree() {
            return Ok(None);
        }
        let small = smaller.general();
        let r = small.generator();
        let coefficients = match self.field.p == 3 {
            true => [r, small.zero(), small.one()],
            false => [r.clone(), r, small.zero()],
        };
        let trace = Cubic::new(&smaller, small, coefficients)?.trace(cancel)?;
        let trace = extended(&trace, &smaller, self.field);
        Ok(Some(if k.is_square(&twist) { trace } else { -trace }))
    }

    fn is_small(&self) -> bool {
        self.field.order().significant_bits() <= MOST_UNLIFTED_BITS
    }

    /// The trace, given that this is a reduction of `curve`.
    fn count_as<'s>(
        &self,
        curve: &'s Curve,
        theta: &'s [Integer],
        stored: &'s dyn Fn(u32) -> Option<&'s Equations>,
        cancel: &Cancel,
    ) -> Result<Integer, Error> {
        if !self.is_small() {
            if let Some(discriminant) = curve.cm_discriminant() {
                return self.count(Method::Among(cm::traces(self.field, discriminant)), cancel);
            } else if let Some(trace) = self.supersingular_trace(cancel)? {
                return Ok(trace);
            }
        }
        let source = Source {
            curve,
            theta,
            stored,
        };
        self.count(Method::Torsion(Some(source)), cancel)
    }

    /// The trace, if the curve is shown to be supersingular. One point rules out nearly all others.
    fn supersingular_trace(&self, cancel: &Cancel) -> Result<Option<Integer>, Error> {
        if self.field.degree() > 2 || self.field.p.significant_bits() <= 64 {
            return Ok(None);
        }
        let (traces, [a6, a4, _]) = (cm::supersingular_traces(self.field), &self.coefficients);
        Ok(match self.count(Method::Among(traces), cancel) {
            Ok(trace) if supersingular::is_proven(self.field, a4, a6, cancel)? => Some(trace),
            _ => None,
        })
    }

    fn count(&self, method: Method, cancel: &Cancel) -> Result<Integer, Error> {
        let coordinates = self.coefficients.each_ref().map(|c| &c[..]);
        count::trace(self.field, coordinates, method, cancel)
    }
}

fn general(field: &ResidueField) -> Result<GeneralField, Error> {
    let is_supported = field.p.is_odd() && field.p > 2 && field.degree() > 0;
    (is_supported.then(|| field.general())).ok_or(Error::UnsupportedField)
}

fn generator(field: &ResidueField) -> Vec<Integer> {
    field.general().generator().to_vec()
}

/// The trace over `field`, from that over its subfield.
fn extended(trace: &Integer, subfield: &ResidueField, field: &ResidueField) -> Integer {
    let (q, mut before, mut current) = (subfield.order(), Integer::from(2), trace.clone());
    for _ in 1..field.degree() / subfield.degree() {
        let next = current.clone() * trace - before * &q;
        (before, current) = (current, next);
    }
    current
}
