//! The ways in which people and programs write a curve.

use g2euler_finite::Ring;

use super::equation::Equation;
use crate::error::{InputError, Result, malformed, quoted};
use crate::field::{FieldElement, NamedField, NumberField};
use crate::text::{self, Expression, Scope, Terms};

type Pair = (Vec<FieldElement>, Vec<FieldElement>);

/// The curve over `field`, or over the field that its own text names.
pub(super) fn read(text: &str, field: Option<&str>) -> Result<Equation> {
    let in_curve = |error: InputError| error.at("the curve");
    let text = without_preamble(text).map_err(in_curve)?;
    let (text, own_field) = split_field(without_description(text));
    let named = NamedField::parse(own_field.or(field))?;
    if own_field.is_some() && field.is_some() && NamedField::parse(field)?.field != named.field {
        return malformed("the curve names another field than the one that is given");
    }
    let (f, h) = pair(text, &named).map_err(in_curve)?;
    Equation::new(named.field, f, h)
}

/// Drops what the LMFDB's snippets put before the constructor: a polynomial ring over Q, and the
/// curve's name. Any other statement could change the curve's meaning.
fn without_preamble(text: &str) -> Result<&str> {
    let Some(start) = text.find("HyperellipticCurve") else {
        return Ok(text);
    };
    let (preamble, call) = text.split_at(start);
    let rings = ["QQ", "ZZ", "Rationals()", "RationalField()", "Integers()"];
    for statement in preamble.split([';', '\n']).map(str::trim) {
        let value = statement.rsplit('=').next().unwrap_or_default().trim();
        let base = value.strip_prefix("PolynomialRing(").unwrap_or(value);
        let over_rationals = |ring: &&str| {
            (base.strip_prefix(ring)).is_some_and(|rest| rest.starts_with([')', ',', '[']))
        };
        if !value.is_empty() && !rings.iter().any(over_rationals) {
            return malformed(format!(
                "the statement {} is not understood: give the constructor alone, and the field by \
                 its polynomial",
                quoted(statement)
            ));
        }
    }
    Ok(call)
}

/// Drops the words with which Sage and Magma print a curve over Q, and the `C:` of a paper.
fn without_description(text: &str) -> &str {
    let openings = [
        "Hyperelliptic Curve over Rational Field defined by",
        "Hyperelliptic Curve defined by",
    ];
    let text = text.trim();
    if let Some(rest) = openings
        .iter()
        .find_map(|opening| text.strip_prefix(opening))
    {
        return rest;
    }
    match text.strip_prefix('C').map(str::trim_start) {
        Some(rest) if rest.starts_with(':') => rest.trim_start_matches([':', '=']),
        _ => text,
    }
}

/// Splits off smalljac's `[f,h]/(a^2-5)`, and `… over Q[a]/(a^2-5)`.
fn split_field(text: &str) -> (&str, Option<&str>) {
    if let Some((curve, field)) = text.split_once(" over ") {
        return (
            curve,
            Some(field.split_once("]/").map_or(field, |(_, modulus)| modulus)),
        );
    }
    let divided = text.rfind(']').map(|place| text.split_at(place + 1));
    match divided.and_then(|(curve, rest)| Some((curve, rest.trim_start().strip_prefix('/')?))) {
        Some((curve, field)) => (curve, Some(field)),
        None => (text, None),
    }
}

fn pair(text: &str, named: &NamedField) -> Result<Pair> {
    if let [conductor, class, _, _] = text.split('.').collect::<Vec<_>>()[..]
        && conductor.parse::<u64>().is_ok()
        && class.starts_with(|c: char| c.is_ascii_lowercase())
    {
        return malformed("labels are not looked up: give the equation from the curve's page");
    }
    // x is the curve's variable even where it was the field's.
    let declared = named.name.as_deref().filter(|name| *name != "x");
    let expression = text::parse(text, declared.or(named.root.as_ref().map(|_| "a")))?;
    let names = expression.names();
    let parts = match &expression {
        Expression::List(parts) if matches!(parts.len(), 1 | 2) => &parts[..],
        _ => std::slice::from_ref(&expression),
    };
    let only_lists = parts.iter().all(|part| matches!(part, Expression::List(_)));
    let generator = named
        .root
        .as_ref()
        .and(declared.or_else(|| undeclared(&names, only_lists)));
    let variables: Vec<_> = names
        .iter()
        .copied()
        .filter(|name| Some(*name) != generator)
        .collect();
    let scope = Scope::new(&named.field).with_root(named.root.as_ref(), generator);
    let scope = scope.with_variables(&variables);
    let too_many = || too_many_names(&variables, generator);
    match parts {
        [equation @ Expression::Equation(_)] if variables.len() <= 3 => {
            let found = weierstrass(&named.field, &scope.terms(equation)?, variables.len());
            found.ok_or_else(|| match variables.len() {
                3 => too_many(),
                _ => InputError::Malformed(
                    "the equation is not of the form y^2 + h(x)*y = f(x)".into(),
                ),
            })
        }
        _ if variables.len() > usize::from(!only_lists) => Err(too_many()),
        [Expression::Equation(_), _] | [_, Expression::Equation(_)] => {
            malformed("an equation must stand alone")
        }
        [f, h] => Ok((scope.univariate(f)?, scope.univariate(h)?)),
        _ => Ok((scope.univariate(&parts[0])?, Vec::new())),
    }
}

/// The generator's name, where the field's polynomial did not give one.
fn undeclared<'a>(names: &[&'a str], only_lists: bool) -> Option<&'a str> {
    let others: Vec<_> = names
        .iter()
        .copied()
        .filter(|name| !["x", "y"].contains(name))
        .collect();
    match (names, &others[..]) {
        ([only], _) if only_lists => Some(only),
        (_, [only]) if names.contains(&"x") => Some(only),
        _ => (names.len() > 1).then_some("a"),
    }
}

fn too_many_names(variables: &[&str], generator: Option<&str>) -> InputError {
    let list: Vec<_> = variables.iter().map(|name| quoted(name)).collect();
    let lost_exponent = |name: &&str| name.ends_with(|c: char| c.is_ascii_digit());
    let hint = match generator {
        _ if variables.iter().any(lost_exponent) => "a power is written x^2".into(),
        Some(name) => format!("the field's generator is {}", quoted(name)),
        None => "a number field's generator needs its field, and an equation needs `=`".into(),
    };
    InputError::Malformed(format!("too many variables ({}): {hint}", list.join(", ")))
}

/// Finds the variables x and y, and z if the equation is weighted homogeneous, that make it
/// c·y² + c·h(x)·y − c·f(x).
fn weierstrass(field: &NumberField, terms: &Terms, variables: usize) -> Option<Pair> {
    let attempt = |[x, y, z]: [usize; 3]| {
        let (mut by_power, mut leading) = ([Vec::new(), Vec::new()], None);
        for (exponents, c) in terms {
            if variables == 3 && exponents[x] + 3 * exponents[y] + exponents[z] != 6 {
                return None;
            }
            match (exponents[y], exponents[x]) {
                (2, 0) => leading = field.inv(c),
                (2.., _) => return None,
                (power, degree) => {
                    let polynomial = &mut by_power[power];
                    polynomial.resize(polynomial.len().max(degree + 1), field.zero());
                    polynomial[degree] = c.clone();
                }
            }
        }
        let (inverse, [constant, linear]) = (leading?, by_power);
        let f = constant.iter().map(|c| field.neg(&field.mul(c, &inverse)));
        Some((
            f.collect(),
            linear.iter().map(|c| field.mul(c, &inverse)).collect(),
        ))
    };
    match variables {
        3 => [[0, 1, 2], [0, 2, 1], [1, 0, 2]]
            .into_iter()
            .find_map(attempt),
        _ => [[0, 1, 2], [1, 0, 2]].into_iter().find_map(attempt),
    }
}
