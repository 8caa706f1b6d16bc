//! The stored form of a surface: `1:curve:[f,h]`, `1:igusa-clebsch:[I2,I4,I6,I10]`, or `1:product:` or
//! `1:restriction:` and the list of [`EllipticCurves::elements`]; over a number field `:[polynomial]`
//! follows. The first number is the version. Over Q a coefficient is an integer, and otherwise its
//! coordinates in the powers of the integral generator. No list ends with a zero. A lift is
//! `1:lift:label:[G2,F6,F10]:` or `1:chart:discriminant.place:label:[a,b,c,d]:` before the key of its
//! original.

use rug::{Integer, Rational};

use super::lift::{Parameters, Point};
use super::model::Model;
use super::{Form, Integral, Source, Surface, equation, moduli};
use crate::field::{FieldElement, NamedField, NumberField, numerators};
use crate::primes::named_primes;
use g2euler_input::{
    Coefficients, EllipticCurves, FieldName, PrimeName, Result, malformed, quoted,
};

impl Surface {
    /// A text that names this model. Equivalent curves over Q have one model, and so one key.
    pub fn key(&self) -> String {
        let list = |items: Vec<String>| format!("[{}]", items.join(","));
        let integers = |values: &[Integer]| list(values.iter().map(Integer::to_string).collect());
        let element = |c: &Integral| match &c[..] {
            [only] => only.to_string(),
            _ => integers(c),
        };
        let polynomial = |all: &[Integral]| {
            let length = all.iter().rposition(|c| c.iter().any(|n| !n.is_zero()));
            list(
                all[..length.map_or(0, |last| last + 1)]
                    .iter()
                    .map(element)
                    .collect(),
            )
        };
        let body = match (&self.0.source, self.form()) {
            (Source::Models, Form::Jacobian { model, .. }) => {
                format!("curve:[{},{}]", polynomial(&model.f), polynomial(&model.h))
            }
            (Source::Models, Form::Elliptic { curves, .. }) => {
                let kind = match curves {
                    EllipticCurves::Product(_) => "product",
                    EllipticCurves::Restriction { .. } => "restriction",
                };
                let elements = curves.elements().into_iter();
                let elements = Vec::from_iter(elements.map(|c| numerators(&c, Integer::ONE)));
                format!("{kind}:{}", polynomial(&elements))
            }
            (Source::Invariants(invariants), _)
            | (Source::Models, Form::Invariants(invariants)) => {
                format!("igusa-clebsch:{}", polynomial(invariants))
            }
            (Source::Lift(lift), _) => {
                let (kind, numbers) = match &lift.point {
                    Point::Gundlach(forms) => ("lift".into(), polynomial(forms)),
                    Point::Chart(point) => (
                        format!("chart:{}.{}", point.discriminant, point.place),
                        polynomial(&point.fractions),
                    ),
                };
                let (label, original) = (lift.prime.label(), lift.original.key());
                return format!("1:{kind}:{label}:{numbers}:{original}");
            }
        };
        match self.field().degree() {
            1 => format!("1:{body}"),
            _ => format!("1:{body}:{}", integers(self.field().given_polynomial())),
        }
    }

    /// The surface with this key. Its model is checked, and not minimized again.
    pub fn from_key(key: &str) -> Result<Self> {
        let surface = match key.splitn(3, ':').collect::<Vec<_>>()[..] {
            ["1", "lift", rest] => read_lift(None, rest),
            ["1", "chart", rest] => read_chart(rest),
            _ => read(key),
        };
        surface.map_err(|error| error.at(format!("the key {}", quoted(key))))
    }
}

fn read_chart(key: &str) -> Result<Surface> {
    let parts = key.split_once(':').and_then(|(name, rest)| {
        let (discriminant, place) = name.split_once('.')?;
        Some(((discriminant.parse().ok()?, place.parse().ok()?), rest))
    });
    match parts {
        Some((chart, rest)) => read_lift(Some(chart), rest),
        None => malformed("it names no chart"),
    }
}

fn read_lift(chart: Option<(u64, usize)>, key: &str) -> Result<Surface> {
    let [label, numbers, original] = key.splitn(3, ':').collect::<Vec<_>>()[..] else {
        return malformed("it names no lift");
    };
    let original = read(original)?;
    let field = original.field();
    let [prime] = &named_primes(PrimeName::parse(label)?, label, field)?[..] else {
        return malformed("it names no prime");
    };
    let numbers = list(field, numbers)?;
    let point = match chart {
        None => Point::Gundlach(integral(field, &numbers)?),
        Some((discriminant, place)) => Point::Chart(Parameters {
            discriminant,
            place,
            fractions: integral(field, &numbers)?,
        }),
    };
    original.lifted_to(prime, point)
}

fn read(key: &str) -> Result<Surface> {
    let mut parts = key.splitn(4, ':');
    let (Some("1"), Some(kind), Some(body)) = (parts.next(), parts.next(), parts.next()) else {
        return malformed("it is not a key of version 1");
    };
    let field = NamedField::of_any_size(&FieldName::parse(parts.next())?)?.field;
    match kind {
        "curve" if let [f, h] = &lists(&field, body)?[..] => {
            equation::checked_sextic(&field, f, h)?;
            let model = Model::new(&field, integral(&field, f)?, integral(&field, h)?);
            Ok(Surface::from_model(field, model, Source::Models))
        }
        "product" => read_elliptic::<10>(field, body),
        "restriction" => read_elliptic::<12>(field, body),
        "igusa-clebsch" => {
            let invariants = integral(&field, &list(&field, body)?)?;
            moduli::surface(field, invariants)
        }
        _ => malformed("it names no kind of surface"),
    }
}

fn read_elliptic<const N: usize>(field: NumberField, text: &str) -> Result<Surface> {
    let elements = integral::<N>(&field, &list(&field, text)?)?.map(|c| field.element(&c));
    match EllipticCurves::from_elements(&elements) {
        Some(curves) => Surface::of_integral_curves(field, curves),
        None => malformed("it names no elliptic curves"),
    }
}

/// A list of elements, each by its coordinates in the powers of the integral generator.
fn list(field: &NumberField, text: &str) -> Result<Vec<FieldElement>> {
    let (root, name) = (Some(&field.generator()), None);
    Coefficients { field, root, name }.polynomial(text)
}

fn lists(field: &NumberField, text: &str) -> Result<Vec<Vec<FieldElement>>> {
    let (root, name) = (Some(&field.generator()), None);
    Coefficients { field, root, name }.polynomials(text)
}

fn integral<const N: usize>(field: &NumberField, values: &[FieldElement]) -> Result<[Integral; N]> {
    if values.len() > N || !values.iter().flatten().all(Rational::is_integer) {
        return malformed("a list is too long, or not integral");
    }
    Ok(std::array::from_fn(|i| match values.get(i) {
        Some(value) => value.iter().map(|c| c.numer().clone()).collect(),
        None => vec![Integer::new(); field.degree()],
    }))
}
