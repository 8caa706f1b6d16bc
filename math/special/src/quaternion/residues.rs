//! The residues of s that the torsion leaves.

use g2euler_finite::{Field, Ring};
use g2euler_flint::exact::chinese_remainder;
use g2euler_genus2::{Cancel, Cancelled, PrimeIdeal, ReducedCurve};
use g2euler_modeq::Quaternions;
use g2euler_search::{Congruence, Limits};
use g2euler_torsion::{Finding, KnownIsogeny, Method};
use rug::Integer;

use super::conjugator::Conjugator;
use super::sources::{Source, Sources};

use crate::overfield::{Point, ReducedOrbit};

/// Each class starts a walk of its own.
const MOST_CLASSES: usize = 1 << 12;

/// s is one of `residues` modulo `modulus`.
pub(super) struct Classes {
    pub residues: Vec<Integer>,
    pub modulus: Integer,
}

pub(super) fn classes(
    conjugator: &Conjugator,
    order: &Quaternions,
    prime: &PrimeIdeal,
    curve: &ReducedCurve,
    limits: &Limits,
    cancel: &Cancel,
) -> Result<Classes, Cancelled> {
    let (q, step) = (curve.field.order(), conjugator.step());
    let reduce = |orbit| ReducedOrbit::new(orbit, prime, curve);
    let all = 2.0 * conjugator.reach(&q).to_f64() / step as f64;
    let degree = |orbit| reduce(orbit)?.least_degree();
    let mut sources = Sources::new(order, &curve.field, limits, all, conjugator.shape(), degree);
    // The classes are those of s/step, in which χ is a polynomial with integer coefficients.
    let mut classes = Classes {
        residues: vec![0.into()],
        modulus: 1.into(),
    };
    while let Some(source) =
        sources.take(all * classes.residues.len() as f64 / classes.modulus.to_f64())
    {
        let started = std::time::Instant::now();
        let by = |method| match g2euler_torsion::find(curve, method, cancel)? {
            Finding::Residues(congruence) => Ok::<_, Cancelled>(Some(congruence)),
            _ => Ok(None),
        };
        let congruence = match source {
            Source::Tower(2, depth) => by(Method::Halving { depth })?,
            Source::Tower(ell, depth) => by(Method::Division { ell, depth })?,
            Source::Schoof(ell) => by(Method::Schoof { ell })?,
            Source::Isogeny(ell, orbit, _) => match reduce(orbit).and_then(|o| o.points().next()) {
                Some(tangent) => on_kernel(&tangent, ell, cancel)?,
                None => None,
            },
        };
        let (seconds, expected) = (started.elapsed().as_secs_f64(), sources.seconds(source));
        tracing::trace!(
            ell = source.ell(),
            gave_fact = congruence.is_some(),
            seconds,
            expected
        );
        if let Some(congruence) = congruence {
            let fits = |t: &u64| {
                let polynomial = conjugator.polynomial(&(Integer::from(*t) * step), &q);
                polynomial.is_some_and(|polynomial| congruence.admits(&polynomial.pair(&q)))
            };
            classes.refine(
                congruence.modulus,
                &Vec::from_iter((0..congruence.modulus).filter(fits)),
            );
            sources.close(source.ell());
        }
    }
    classes
        .residues
        .iter_mut()
        .for_each(|residue| *residue *= step);
    classes.modulus *= step;
    Ok(classes)
}

impl Classes {
    /// Adds the `residues` of a new modulus by the Chinese remainder theorem, unless that leaves
    /// too many classes.
    fn refine(&mut self, modulus: u64, residues: &[u64]) {
        let (modulus, count) = (Integer::from(modulus), self.residues.len() * residues.len());
        let (Some(combine), ..=MOST_CLASSES) = (chinese_remainder(&self.modulus, &modulus), count)
        else {
            return;
        };
        let all = self
            .residues
            .iter()
            .flat_map(|old| residues.iter().map(|&new| combine(old, new.into())));
        self.residues = all.collect();
        self.modulus *= modulus;
    }
}

/// Finds a congruence from the kernel of a quaternion. An endomorphism with the tangent map M is an
/// isogeny with the tangent map 1 to y² = F(M·x)/det(M)². M is only a guess, and the congruence
/// does not rest on it.
fn on_kernel(tangent: &Point, ell: u32, cancel: &Cancel) -> Result<Option<Congruence>, Cancelled> {
    let (over, k, [a, b, c, d]) = (&tangent.over, &tangent.over.k, &tangent.values);
    let Some(scale) = k.inv(&k.sqr(&k.sub(&k.mul(a, d), &k.mul(b, c)))) else {
        return Ok(None);
    };
    let moved = k.polynomials().transform(&over.sextic, 6, &tangent.values);
    let isogeny = KnownIsogeny {
        curve: &ReducedCurve {
            field: over.field.clone(),
            sextic: over.written(&over.sextic),
        },
        base_degree: over.base_degree(),
        codomain: &over.written(&k.polynomials().scale(&moved, &scale)),
        ell,
    };
    isogeny.congruence(cancel)
}
