//! Surfaces that are given by their invariants.

use std::sync::Arc;

use g2euler_finite::Ring;
use g2euler_flint::exact::factor_partially;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::equation::check_size;
use super::model::Model;
use super::symmetric::symmetric_sextic;
use super::{Data, Form, Integral, Source, Surface};
use crate::field::{FieldElement, NumberField, common_denominator, numerators, scaled};
use crate::invariants::{Formula, WEIGHTS, igusa};
use crate::limits::NUMBER_BITS;
use g2euler_input::{InputError, Result, malformed};

/// (I2, I4, I6, I10) from the invariants that the user gave, in a field in which 30 is a unit.
///
/// Igusa's are these four, or (j1, j2, j3) = (I4·I6′/I10, I2·I4²/I10, I4⁵/I10²) with
/// I6′ = (I2·I4 − 3·I6)/2. Gundlach's are (g1, g2) = (G2⁵/F10, G2²·F6/F10), in the Hilbert modular
/// forms for Q(√5).
pub(super) fn igusa_clebsch_of<R: Ring>(
    field: &R,
    values: &[R::Elem],
    are_igusa: bool,
) -> Result<[R::Elem; 4]> {
    match (values, are_igusa) {
        ([i2, i4, i6, i10], true) => Ok([i2, i4, i6, i10].map(Clone::clone)),
        ([j1, j2, j3], true) => with_i6_prime(
            field,
            [j2.clone(), j3.clone(), field.mul(j1, j3), field.sqr(j3)],
        )
        .filter(|_| !field.is_zero(j3))
        .ok_or(InputError::Invariants(
            "with j3 = 0 the absolute invariants do not determine the surface: give the four \
                 Igusa-Clebsch invariants",
        )),
        ([g1, g2], false) => {
            let square = field.sqr(g1);
            let forms = [g1.clone(), field.mul(&square, g2), field.sqr(&square)];
            from_forms(field, forms).ok_or(InputError::Invariants(
                "with g1 = 0 the Gundlach invariants do not determine the surface: give the four \
                 Igusa-Clebsch invariants",
            ))
        }
        (_, true) => {
            malformed("give three absolute Igusa invariants, or four Igusa-Clebsch invariants")
        }
        (_, false) => malformed("give two Gundlach invariants"),
    }
}

/// The Igusa–Clebsch invariants of Gundlach's forms: I4 = 4·G2², I6′ = 4·(G2³ − 864·F6),
/// I10 = 2¹²·F10 and I2·I10 = 2¹⁵·(3·F6² − 2·G2·F10). There are none if F10 is zero.
pub(super) fn from_forms<R: Ring>(ring: &R, [g2, f6, f10]: [R::Elem; 3]) -> Option<[R::Elem; 4]> {
    let values = [g2, f6, f10, ring.zero()];
    let at = |terms| Formula(1, terms).at(ring, &values);
    let i2 = ring.div(&at(&[(24, [0, 2, 0, 0]), (-16, [1, 0, 1, 0])])?, &values[2])?;
    let i6_prime = at(&[(4, [3, 0, 0, 0]), (-3456, [0, 1, 0, 0])])?;
    with_i6_prime(
        ring,
        [
            i2,
            at(&[(4, [2, 0, 0, 0])])?,
            i6_prime,
            at(&[(4096, [0, 0, 1, 0])])?,
        ],
    )
}

/// (I2, I4, I6, I10) from (I2, I4, I6′, I10).
pub(super) fn with_i6_prime<R: Ring>(
    ring: &R,
    [i2, i4, i6_prime, i10]: [R::Elem; 4],
) -> Option<[R::Elem; 4]> {
    let thrice = ring.sub(&ring.mul(&i2, &i4), &ring.double(&i6_prime));
    Some([i2, i4, ring.div(&thrice, &ring.from_i64(3))?, i10])
}

/// Scales by the rational number that makes Igusa's J2 … J10 integral and least, and the first
/// non-zero coordinate of odd weight positive.
pub(super) fn normalized(field: &NumberField, invariants: [FieldElement; 4]) -> Result<Surface> {
    check_size(&invariants)?;
    check_smooth(field, &invariants)?;
    let js = igusa(field, &invariants).expect("the characteristic is zero");
    let contents = js.each_ref().map(|j| {
        let denominator = common_denominator(j);
        let gcd = numerators(j, &denominator)
            .iter()
            .fold(Integer::new(), Integer::gcd);
        Rational::from((gcd, denominator))
    });
    let common = contents
        .iter()
        .map(Rational::numer)
        .fold(Integer::new(), Integer::gcd);
    let mut scale = Rational::from(1);
    let pieces = contents
        .iter()
        .flat_map(|c| [c.denom().clone(), c.numer().clone().gcd(&common)]);
    for base in coprime_base(pieces.collect()) {
        let exponent = |n: &Integer| n.clone().remove_factor(&base).1 as i32;
        let weighted = (1..).zip(&contents).filter(|(_, c)| !c.is_zero());
        // Rounding the numerator down and the denominator up is safe for a composite base too.
        let needed = |(weight, c): (i32, &Rational)| {
            let (rest, below) = c.denom().clone().remove_factor(&base);
            let below = below as i32 + i32::from(rest.gcd(&base) != 1);
            -(exponent(c.numer()) - below).div_euclid(weight)
        };
        scale *= Rational::from(&base).pow(weighted.map(needed).max().unwrap_or(0));
    }
    let odd = [0, 2, 3].into_iter().flat_map(|i| &invariants[i]);
    if odd
        .into_iter()
        .find(|c| !c.is_zero())
        .is_some_and(Rational::is_negative)
    {
        scale = -scale;
    }
    let integral = |i: usize| {
        numerators(
            &scaled(&invariants[i], &scale.clone().pow(WEIGHTS[i])),
            &1.into(),
        )
    };
    surface(field.clone(), std::array::from_fn(integral))
}

/// Pairwise coprime integers, prime where that is easy, of whose powers each number is a product.
fn coprime_base(mut pending: Vec<Integer>) -> Vec<Integer> {
    let mut base: Vec<Integer> = Vec::new();
    while let Some(n) = pending.pop() {
        match base.iter().position(|other| n.clone().gcd(other) != 1) {
            _ if n <= 1 => {}
            None => base.push(n),
            Some(place) => {
                let other = base.swap_remove(place);
                let common = n.clone().gcd(&other);
                pending.extend([
                    n.remove_factor(&common).0,
                    other.remove_factor(&common).0,
                    common,
                ]);
            }
        }
    }
    let factored = base
        .iter()
        .map(|n| factor_partially(n, if n.significant_bits() < 600 { 40 } else { 16 }));
    factored
        .flat_map(|found| [found.primes, found.composites].concat())
        .map(|(n, _)| n)
        .collect()
}

fn check_smooth(field: &NumberField, invariants: &[FieldElement; 4]) -> Result<()> {
    match field.is_zero(&invariants[3]) {
        true => Err(InputError::Invariants(
            "with I10 = 0 these are the invariants of no smooth curve",
        )),
        false => Ok(()),
    }
}

/// The surface with these invariants, which must be scaled to be integral.
pub(super) fn surface(field: NumberField, invariants: [Integral; 4]) -> Result<Surface> {
    let mut sizes = invariants.iter().flatten().map(Integer::significant_bits);
    sizes.try_for_each(|bits| NUMBER_BITS.check(bits))?;
    let elements = invariants.each_ref().map(|c| field.element(c));
    check_smooth(&field, &elements)?;
    if !igusa(&field, &elements)
        .iter()
        .flatten()
        .flatten()
        .all(Rational::is_integer)
    {
        return Err(InputError::Invariants(
            "the invariants are not scaled to be integral",
        ));
    }
    let source = Source::Invariants(invariants.clone());
    let Some(sextic) = symmetric_sextic(&field, &elements) else {
        return Ok(Surface(Arc::new(Data {
            field,
            source,
            form: Form::Invariants(invariants),
        })));
    };
    check_size(&sextic)?;
    let model = Model::integral(&field, &sextic, &[]).minimized(&field);
    Ok(Surface::from_model(field, model, source))
}
