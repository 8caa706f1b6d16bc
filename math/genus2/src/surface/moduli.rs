//! Surfaces that are given by their invariants.

use std::sync::Arc;

use g2euler_finite::Ring;
use g2euler_flint::exact::factor_partially;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::equation::check_size;
use super::model::Model;
use super::{Data, Integral, Source, Surface};
use crate::error::{InputError, Result, malformed};
use crate::field::{FieldElement, NamedField, NumberField, common_denominator, numerators, scaled};
use crate::invariants::{Formula, Mestre, clebsch, igusa, igusa_clebsch};
use crate::limits::NUMBER_BITS;
use crate::text::{self, Expression, Scope};

/// The weights of I2, I4, I6 and I10.
const WEIGHTS: [u32; 4] = [1, 2, 3, 5];

/// Reads (j1, j2, j3) = (I4·I6′/I10, I2·I4²/I10, I4⁵/I10²), with I6′ = (I2·I4 − 3·I6)/2, or
/// (I2, I4, I6, I10).
pub(super) fn read_igusa(text: &str, named: &NamedField) -> Result<Surface> {
    let field = &named.field;
    let values = list(text, named).map_err(|error| error.at("the Igusa invariants"))?;
    let invariants = match &values[..] {
        [_, _, j3] if field.is_zero(j3) => {
            return Err(InputError::Invariants(
                "with j3 = 0 the absolute invariants do not determine the surface: give the four \
                 Igusa-Clebsch invariants",
            ));
        }
        [j1, j2, j3] => with_i6_prime(
            field,
            [j2.clone(), j3.clone(), field.mul(j1, j3), field.sqr(j3)],
        ),
        [i2, i4, i6, i10] => [i2, i4, i6, i10].map(Vec::clone),
        _ => {
            return malformed(
                "give three absolute Igusa invariants, or four Igusa-Clebsch invariants",
            );
        }
    };
    normalized(field, invariants)
}

/// Reads (g1, g2) = (G2⁵/F10, G2²·F6/F10). The Hilbert modular forms for Q(√5) give I4 = 4·G2²,
/// I6′ = 4·(G2³ − 864·F6), I10 = 2¹²·F10 and I2·I10 = 2¹⁵·(3·F6² − 2·G2·F10).
pub(super) fn read_gundlach(text: &str, named: &NamedField) -> Result<Surface> {
    let field = &named.field;
    let values = list(text, named).map_err(|error| error.at("the Gundlach invariants"))?;
    let [g1, g2] = &values[..] else {
        return malformed("give two Gundlach invariants");
    };
    if field.is_zero(g1) {
        return Err(InputError::Invariants(
            "with g1 = 0 the Gundlach invariants do not determine the surface: give the four \
             Igusa-Clebsch invariants",
        ));
    }
    // G2 = g1, F6 = g1²·g2 and F10 = g1⁴.
    let formulas = [
        Formula(1, &[(24, [0, 2, 0, 0]), (-16, [1, 0, 0, 0])]),
        Formula(1, &[(4, [2, 0, 0, 0])]),
        Formula(1, &[(4, [3, 0, 0, 0]), (-3456, [2, 1, 0, 0])]),
        Formula(1, &[(4096, [4, 0, 0, 0])]),
    ];
    let values = [g1.clone(), g2.clone(), field.zero(), field.zero()];
    let forms = formulas.map(|formula| formula.at(field, &values).unwrap_or_else(|| field.zero()));
    normalized(field, with_i6_prime(field, forms))
}

fn list(text: &str, named: &NamedField) -> Result<Vec<FieldElement>> {
    let expression = text::parse(&text.replace(':', ","), named.name.as_deref())?;
    let declared = named.name.as_deref().filter(|name| *name != "x");
    let name = declared.or(expression.names().first().copied());
    let scope = Scope::new(&named.field).with_root(named.root.as_ref(), name);
    match &expression {
        Expression::List(items) => items
            .iter()
            .take(5)
            .map(|item| scope.constant(item))
            .collect(),
        _ => Ok(vec![scope.constant(&expression)?]),
    }
}

/// (I2, I4, I6, I10) from (I2, I4, I6′, I10).
fn with_i6_prime(
    field: &NumberField,
    [i2, i4, i6_prime, i10]: [FieldElement; 4],
) -> [FieldElement; 4] {
    let thrice = field.sub(&field.mul(&i2, &i4), &field.double(&i6_prime));
    [i2, i4, scaled(&thrice, &Rational::from((1, 3))), i10]
}

/// Scales by the rational number that makes Igusa's J2 … J10 integral and least, and the first
/// non-zero coordinate of odd weight positive.
fn normalized(field: &NumberField, invariants: [FieldElement; 4]) -> Result<Surface> {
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
            model: None,
            invariants,
        })));
    };
    check_size(&sextic)?;
    let model = Model::integral(&field, &sextic, &[]).minimized(&field);
    Ok(Surface::from_model(field, model, source))
}

/// A model over the field, if the curve has more automorphisms than the hyperelliptic involution.
/// Its twists are then not all quadratic, so one curve is chosen for all the primes.
fn symmetric_sextic(
    field: &NumberField,
    invariants: &[FieldElement; 4],
) -> Option<[FieldElement; 7]> {
    let constant = |coefficients: [i64; 7]| coefficients.map(|c| field.from_i64(c));
    if invariants[..3].iter().all(|i| field.is_zero(i)) {
        return Some(constant([1, 0, 0, 0, 0, 4, 0]));
    }
    let mestre = Mestre::new(field, invariants)?;
    if !field.is_zero(&mestre.determinant()) {
        return None;
    }
    // The families x⁵ + x³ + t·x and x⁶ + x³ + t, with t in Clebsch's invariants.
    let clebsch = clebsch(field, invariants)?;
    let denominator =
        Formula(1, &[(100, [1, 1, 0, 0]), (600, [0, 0, 1, 0])]).at(field, &clebsch)?;
    let member = |coefficients, place: usize, numerator: Formula| {
        let mut sextic = constant(coefficients);
        sextic[place] = field.div(&numerator.at(field, &clebsch)?, &denominator)?;
        Some(sextic)
    };
    let order_eight = Formula(
        1,
        &[(8, [3, 0, 0, 0]), (-63, [1, 1, 0, 0]), (-90, [0, 0, 1, 0])],
    );
    let order_twelve = Formula(1, &[(-2, [1, 1, 0, 0]), (15, [0, 0, 1, 0])]);
    let candidates = [
        Some(constant([0, -1, 0, 0, 0, 1, 0])),
        Some(constant([1, 0, 0, 0, 0, 0, 1])),
        member([0, 0, 0, 1, 0, 1, 0], 1, order_eight),
        member([0, 0, 0, 1, 0, 0, 1], 0, order_twelve),
        mestre.bielliptic_sextic(),
    ];
    candidates.into_iter().flatten().find(|sextic| {
        igusa_clebsch(field, sextic).is_some_and(|found| same_point(field, &found, invariants))
    })
}

/// Equality in weighted projective space, where the second I10 is not zero.
fn same_point(field: &NumberField, a: &[FieldElement; 4], b: &[FieldElement; 4]) -> bool {
    let agree = |i: usize, j: usize| {
        let cross = |x: &FieldElement, y: &FieldElement| {
            field.mul(
                &field.pow(x, &WEIGHTS[j].into()),
                &field.pow(y, &WEIGHTS[i].into()),
            )
        };
        cross(&a[i], &b[j]) == cross(&b[i], &a[j])
    };
    !field.is_zero(&a[3]) && (0..4).all(|j| (0..j).all(|i| agree(i, j)))
}
