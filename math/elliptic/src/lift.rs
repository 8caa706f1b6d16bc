//! Lifts of small height. Twists are free, so only r = a4³/a6² has to be kept.

use g2euler_finite::{Field, GeneralField, ResidueField, Ring};
use rug::Integer;
use rug::ops::Pow;

use crate::{Curve, evaluation_seconds};

pub(crate) type Element = <GeneralField as Ring>::Elem;

/// The level at which lifts are compared.
const TYPICAL_LEVEL: u32 = 101;

/// A curve that reduces to a twist of y² = x³ + a4·x + a6, and the image of its θ. The ratio r is not
/// zero, and generates the field.
pub(crate) fn small_lift(
    field: &ResidueField,
    k: &GeneralField,
    a4: &Element,
    a6: &Element,
) -> Option<(Curve, Element)> {
    let (p, r) = (&field.p, k.div(&k.mul(a4, &k.sqr(a4)), &k.sqr(a6))?);
    let centred = |list: &[Integer]| Vec::from_iter(list.iter().map(|c| least(c.clone(), p)));
    let given = Curve::new(centred(&field.modulus), centred(a4), centred(a6));
    let mut lifts = vec![(given, k.generator())];
    if field.degree() == 1 {
        let rational = |[a4, a6]: [Integer; 2]| {
            let curve = Curve::new(vec![0.into(), 1.into()], vec![a4], vec![a6]);
            (curve, k.zero())
        };
        lifts.push(rational(with_ratio(fraction(&r[0], p))));
        // With a small a4, the roots of the cubic have a third of the bits of p.
        let small = (1..).flat_map(|n: i64| [n, -n]).find_map(|n| {
            let root = k.base().sqrt(&k.div(&k.from_i64(n.pow(3)), &r)?[0])?;
            (!root.is_zero()).then(|| [n.into(), least(root, p)])
        });
        lifts.extend(small.map(rational));
    } else {
        // With θ = r, one place has half the bits of p and the others are small.
        let minimal = generated_by(k, &r).modulus;
        let mut denominator = Integer::from(1);
        for c in &minimal {
            denominator *= &fraction(&(c.clone() * &denominator), p)[1];
        }
        for scale in [1.into(), denominator].into_iter().filter(|d| d < p) {
            lifts.push((
                through_ratio(&minimal, &scale, p),
                k.mul(&r, &k.from_integer(&scale)),
            ));
        }
    }
    let seconds = |lift: &(Curve, _)| evaluation_seconds(&lift.0, TYPICAL_LEVEL);
    (lifts.into_iter())
        .filter_map(|(curve, theta)| Some((curve?, theta)))
        .min_by(|a, b| seconds(a).total_cmp(&seconds(b)))
}

/// Returns y² = x³ + d·θ·x + d²·θ, where θ/d lifts a root of `minimal`.
fn through_ratio(minimal: &[Integer], d: &Integer, p: &Integer) -> Option<Curve> {
    let degree = minimal.len() - 1;
    let lower = (0..degree)
        .map(|i| least(minimal[i].clone() * d, p) * d.clone().pow((degree - 1 - i) as u32));
    let [a4, a6] = [1, 2].map(|e| vec![0.into(), d.clone().pow(e)]);
    Curve::new(lower.chain([1.into()]).collect(), a4, a6)
}

/// The residue of least absolute value.
fn least(n: Integer, p: &Integer) -> Integer {
    n.div_rem_round(p.clone()).1
}

/// A numerator below √p and a positive denominator, by Euclid's algorithm.
fn fraction(residue: &Integer, p: &Integer) -> [Integer; 2] {
    let bound = p.clone().sqrt();
    let (mut before, mut current) = ([p.clone(), 0.into()], [least(residue.clone(), p), 1.into()]);
    while *current[0].as_abs() > bound {
        let (quotient, _) = before[0].clone().div_rem_round(current[0].clone());
        let next = [0, 1].map(|i| before[i].clone() - &quotient * &current[i]);
        (before, current) = (current, next);
    }
    let sign = current[1].clone().signum();
    current.map(|c| c * &sign)
}

/// Small a4 and a6 with a4³/a6² = n/d.
fn with_ratio([n, d]: [Integer; 2]) -> [Integer; 2] {
    let twist = root_of_divisor(&n, 3) * root_of_divisor(&d, 2);
    let a4 = n * &d;
    [a4.clone() / twist.clone().square(), a4 * d / twist.pow(3)]
}

/// A large number whose power divides n, which is not zero.
fn root_of_divisor(n: &Integer, exponent: u32) -> Integer {
    let (mut rest, mut root) = (n.clone().abs(), Integer::from(1));
    for small in (2..1000).map(Integer::from) {
        root *= small.clone().pow(rest.remove_factor_mut(&small) / exponent);
    }
    match rest.root_rem(Integer::new(), exponent) {
        (large, remainder) if remainder.is_zero() => root * large,
        _ => root,
    }
}

/// The field whose modulus is the minimal polynomial of `a`.
pub(crate) fn generated_by(k: &GeneralField, a: &Element) -> ResidueField {
    let next = |b: &Element| (k.degree() > 1).then(|| k.frobenius(b)).filter(|b| b != a);
    let mut product = vec![k.one()];
    for conjugate in std::iter::successors(Some(a.clone()), next).take(k.degree()) {
        product = k.polynomials().mul(&product, &[k.neg(&conjugate), k.one()]);
    }
    ResidueField {
        p: k.characteristic(),
        modulus: product.iter().map(|c| c[0].clone()).collect(),
    }
}
