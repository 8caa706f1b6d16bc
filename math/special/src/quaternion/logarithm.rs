//! The trace s of δ = ḡ·π, from s·D = (ḡ ± q·g)·D at a rational point D.

use fastrand::Rng;
use g2euler_finite::{Field, Poly, Ring};
use g2euler_genus2::{Cancel, ReducedCurve};
use g2euler_jacobian::Mumford;
use g2euler_search::{Limits, Logarithm};
use rug::Integer;

use super::conjugator::Conjugator;
use super::residues::Classes;
use crate::certificate::Endomorphism;
use crate::{Finite, Outcome, or_give_up};

/// A random point seldom has a small order.
const ATTEMPTS: usize = 4;

/// Returns a list that holds s. `axis` is the quaternion i of the conjugator.
pub(super) fn traces(
    conjugator: &Conjugator,
    axis: &Endomorphism,
    classes: &Classes,
    curve: &ReducedCurve,
    limits: &Limits,
    cancel: &Cancel,
) -> Outcome<Vec<Integer>> {
    let (k, q, rng) = (
        &curve.field.general(),
        curve.field.order(),
        &mut Rng::with_seed(0),
    );
    let polys = k.polynomials();
    let sextic = polys.trimmed(curve.sextic.iter().map(|c| k.from_coordinates(c)).collect());
    // The group law wants a point at infinity where the sextic is not a square.
    let mut poles = std::iter::repeat_with(|| k.random(rng)).take(1000);
    let pole = or_give_up!(poles.find(|x| !k.is_square(&polys.evaluate(&sextic, x))));
    let moved = |form: &[_], degree| {
        polys.transform(form, degree, &[pole.clone(), k.one(), k.one(), k.zero()])
    };
    let written = |poly: &Poly<Finite>, i| k.coordinates(&polys.coefficient(poly, i));
    let divisor = |[u, v]: [Poly<Finite>; 2]| {
        let u = polys.monic(&moved(&u, 2));
        let v = polys.rem(&moved(&v, 3), &u);
        Mumford {
            u1: written(&u, 1),
            u0: written(&u, 0),
            v1: written(&v, 1),
            v0: written(&v, 0),
        }
    };
    let model = ReducedCurve {
        field: curve.field.clone(),
        sextic: std::array::from_fn(|i| written(&moved(&sextic, 6), i)),
    };

    // The other root of δ's polynomial is |N(g)|·q/δ = ±q·g/π.
    let signed = Integer::from(&q * conjugator.norm().signum());
    let scalar = Integer::from(&signed + 1) * conjugator.scalar;
    let multiple = (signed - 1u32) * conjugator.multiple;
    for _ in 0..ATTEMPTS {
        let (Some((start, first)), Some(([x2, y2], second))) =
            (axis.at_random_point(rng), axis.at_random_point(rng))
        else {
            continue;
        };
        // This is the class of the first point and the opposite of the second.
        let Some(Mumford { u1, u0, v1, v0 }) = Mumford::through(k, &start, &[x2, k.neg(&y2)])
        else {
            continue;
        };
        let difference = divisor([vec![u0, u1, k.one()], polys.trimmed(vec![v0, v1])]);
        let equation = Logarithm {
            curve: &model,
            base: vec![(1.into(), difference.clone())],
            target: vec![
                (scalar.clone(), difference),
                (multiple.clone(), divisor(first)),
                (-multiple.clone(), divisor(second)),
            ],
            classes: &classes.residues,
            modulus: &classes.modulus,
            reach: &conjugator.reach(&q),
        };
        let solutions = equation.solve(limits, cancel);
        cancel.check()?;
        if let Some(solutions) = or_give_up!(solutions.ok()) {
            return Ok(Some(solutions));
        }
    }
    Ok(None)
}
