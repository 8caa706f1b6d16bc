//! Quadratic twists by rational integers.
//!
//! The twist of y² = F by d is y² = d·F. Where p is unramified in Q(√d), its Euler factor is
//! L_p(χ·T), at a bad prime too. So all the twists of a curve share its factors.

use std::collections::HashSet;

use g2euler_flint::exact::factor_partially;
use g2euler_input::{InputError, Limit, Result, malformed, quoted};
use rug::Integer;

use super::equation::Equation;
use super::{Form, Surface, elliptic};
use crate::field::scaled;

const TWISTS: Limit = Limit::new("the number of twists", 100_000);

impl Surface {
    /// The twist by `d`. A curve gets the model that [`Surface::parse`] gives for y² = d·(h² + 4f).
    pub fn twisted(&self, d: i64) -> Result<Self> {
        let (field, d) = (self.field(), nonzero(d)?);
        match self.form() {
            Form::Jacobian { model, .. } if !self.up_to_twist() => {
                let f = (model.sextic.iter()).map(|c| scaled(&field.element(c), &d.into()));
                Equation::new(field.clone(), f.collect(), Vec::new())?.into_surface(false)
            }
            Form::Jacobian { .. } | Form::Invariants(_) => Err(InputError::Invariants(
                "only a curve can be twisted: invariants are the same for all its twists",
            )),
            Form::Elliptic { .. } if d == 1 => Ok(self.clone()),
            Form::Elliptic { curves, .. } => {
                Self::of_integral_curves(field.clone(), elliptic::twisted(field, curves, d))
            }
        }
    }
}

/// The χ for which the twist by `d` has the factor L(χ·T), at a prime ideal of this `norm` above
/// `p`. Returns `None` where `p` ramifies in Q(√d).
pub fn twist_character(d: i64, p: &Integer, norm: &Integer) -> Option<i8> {
    let (unit, exponent) = Integer::from(d).remove_factor(p);
    let is_ramified = d == 0 || exponent % 2 == 1 || (*p == 2 && unit.mod_u(4) == 3);
    // A residue field of even degree holds the root of every rational number.
    (!is_ramified).then(|| match norm != p && norm.is_perfect_square() {
        true => 1,
        false => unit.kronecker(p) as i8,
    })
}

/// Reads a list such as `-50..50,101`. A range means its fundamental discriminants, and 1 if it
/// holds that. A single number is any integer but 0. Each twist is kept where it first appears.
pub fn parse_twists(text: &str) -> Result<Vec<i64>> {
    let mut twists = Vec::new();
    for item in text.split(',') {
        let place = || format!("the twist {}", quoted(item.trim()));
        read_item(item, &mut twists).map_err(|error| error.at(place()))?;
    }
    let mut seen = HashSet::new();
    twists.retain(|&d| seen.insert(d));
    Ok(twists)
}

fn read_item(item: &str, twists: &mut Vec<i64>) -> Result<()> {
    let before = twists.len();
    let mut push = |d: i64| {
        twists.push(d);
        TWISTS.check(twists.len())
    };
    let Some((first, last)) = item.split_once("..") else {
        return push(nonzero(number(item)?)?);
    };
    let (first, last) = (number(first)?, number(last)?);
    if first > last {
        return malformed("a range goes from its least number to its greatest");
    }
    let mut discriminants = (first..=last).filter(|&d| is_fundamental(d));
    discriminants.try_for_each(push)?;
    if twists.len() == before {
        return malformed("the range holds no fundamental discriminant");
    }
    Ok(())
}

fn number(text: &str) -> Result<i64> {
    let expected = "expected an integer of at most 63 bits, or a range such as -50..50";
    text.trim().parse().or_else(|_| malformed(expected))
}

fn nonzero(d: i64) -> Result<i64> {
    match d {
        0 => malformed("there is no twist by 0"),
        _ => Ok(d),
    }
}

/// Whether `d` is 1, or the discriminant of a quadratic field.
fn is_fundamental(d: i64) -> bool {
    if d.rem_euclid(4) != 1 && ![8, 12].contains(&d.rem_euclid(16)) {
        return false;
    }
    // A word is factored completely.
    let primes = factor_partially(&d.unsigned_abs().into(), 32).primes;
    primes.iter().all(|(p, exponent)| *p == 2 || *exponent == 1)
}

#[cfg(test)]
mod tests {
    use g2euler_testing::gp;

    use super::*;
    use crate::SurfaceSpec;

    #[test]
    fn a_range_has_the_fundamental_discriminants_of_pari() {
        let square = 3_000_000_019i64.pow(2);
        for first in [-400, square - 400, i64::MIN, i64::MAX - 800] {
            let range = format!("{first}..{}", first + 800);
            let expected = gp(&format!("print([d | d <- [{range}], isfundamental(d)])"));
            let found = parse_twists(&range).unwrap();
            assert_eq!(format!("{found:?}"), expected.trim());
        }
    }

    #[test]
    fn lists_keep_their_order_and_mistakes_are_named() {
        let found = parse_twists("12, -1,-4 .. 5,+18,5").unwrap();
        assert_eq!(found, [12, -1, -4, -3, 1, 5, 18]);
        for (text, cause) in [
            ("", "expected an integer"),
            ("5,,8", "expected an integer"),
            ("5..", "expected an integer"),
            ("1..5..9", "expected an integer"),
            ("9223372036854775808", "63 bits"),
            ("5,0", "no twist by 0"),
            ("50..-50", "least number"),
            ("2..4", "no fundamental"),
            ("1..9000000000000000000", "limit of 100000"),
        ] {
            let message = parse_twists(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn the_character_is_that_of_the_quadratic_field() {
        for p in [2u32, 3, 5, 7] {
            let script = format!("print([kronecker(coredisc(d), {p}) | d <- [-200..200], d])");
            for degree in 1..=3 {
                let character = |d| twist_character(d, &p.into(), &p.pow(degree).into());
                let found = (-200..=200).filter(|&d| d != 0).map(character);
                let expected = gp(&script.replace(" |", &format!("^{degree} |")));
                let found = Vec::from_iter(found.map(Option::unwrap_or_default));
                assert_eq!(format!("{found:?}"), expected.trim());
            }
        }
    }

    #[test]
    fn a_twist_is_the_curve_that_its_equation_gives() {
        let parse = |field: Option<&str>, curve: &str| {
            let spec = SurfaceSpec {
                field: field.map(Into::into),
                curve: Some(curve.into()),
                ..Default::default()
            };
            Surface::parse(&spec).unwrap()
        };
        for (field, f) in [(None, "x^2 + x"), (Some("a^2 - a - 1"), "x^2 + a*x")] {
            let curve = parse(field, &format!("y^2 + (x^3 + 1)*y = {f}"));
            for d in [-327, -4, -1, 5, 8, 18, i64::MIN] {
                let equation = format!("y^2 = ({d})*((x^3 + 1)^2 + 4*({f}))");
                assert_eq!(curve.twisted(d).unwrap(), parse(field, &equation));
            }
            assert!(curve.twisted(0).is_err());
        }
        let spec = SurfaceSpec {
            igusa: Some("1,2,3,4".into()),
            ..Default::default()
        };
        assert!(Surface::parse(&spec).unwrap().twisted(5).is_err());
    }
}
