//! Baby steps and giant steps on random points of the curve and its twist, until one trace is left.

use std::collections::HashMap;

use fastrand::Rng;
use g2euler_finite::Field;
use g2euler_genus2::Cancel;
use rug::Integer;

use super::Congruence;
use super::group::{Curve, Point, ZeroDivisor};
use crate::Stop;

/// Each point halves what is left with a good chance, so these never run out.
const MOST_POINTS: usize = 1000;

pub(super) fn trace<F: Field>(
    k: &F,
    cubic: &[F::Elem; 4],
    known: Congruence,
    cancel: &Cancel,
) -> Result<Integer, Stop> {
    let (q, mut rng) = (k.order(), Rng::with_seed(0));
    let bound = (q.clone() * 4u32).sqrt();
    // The candidates are first + j·step, up to the bound.
    let mut step = known.modulus;
    let mut first = (known.residue + &bound).modulo(&step) - &bound;
    for _ in 0..MOST_POINTS {
        let x = k.random(&mut rng);
        let d = k.polynomials().evaluate(cubic, &x);
        if k.is_zero(&d) {
            continue;
        }
        let curve = Curve::twist(k, &cubic[2], &cubic[1], &d);
        let point = Some([k.mul(&d, &x), k.sqr(&d)]);
        // The twist has q + 1 − sign·trace points.
        let sign = if k.is_square(&d) { 1 } else { -1 };
        let target = curve.multiple(&point, &(q.clone() + 1u32 - first.clone() * sign))?;
        let base = curve.multiple(&point, &(step.clone() * sign))?;
        let last = (Integer::from(&bound - &first) / &step)
            .to_u64()
            .unwrap_or(0);
        match logarithms(k, &curve, &base, &target, last, cancel)?[..] {
            [only] => return Ok(first + step * only),
            [least, next] => (first, step) = (first + step.clone() * least, step * (next - least)),
            _ => break,
        }
    }
    Err(Stop::impossible(
        "no trace fits the points of an elliptic curve",
    ))
}

/// The least two j in `0..=last` with j·base = target, or as many as there are.
fn logarithms<F: Field>(
    k: &F,
    curve: &Curve<F>,
    base: &Point<F>,
    target: &Point<F>,
    last: u64,
    cancel: &Cancel,
) -> Result<Vec<u64>, Stop> {
    let key = |point: &Point<F>| {
        point
            .as_ref()
            .map(|xy| xy.each_ref().map(|c| k.fingerprint(c)))
    };
    let (mut babies, mut baby) = (HashMap::<_, Vec<u32>>::new(), None);
    let mut stride = 0;
    // The steps stop short if they come round, since all multiples are then in the table.
    while stride == 0 || (baby.is_some() && stride <= last.isqrt()) {
        cancel.check()?;
        babies.entry(key(&baby)).or_default().push(stride as u32);
        baby = curve.add(&baby, base)?;
        stride += 1;
    }
    let (back, mut giant, mut found) = (curve.neg(&baby), target.clone(), Vec::new());
    for start in (0..=last).step_by(stride as usize) {
        cancel.check()?;
        for j in babies
            .get(&key(&giant))
            .into_iter()
            .flatten()
            .map(|&j| start + u64::from(j))
        {
            if j <= last && curve.multiple(base, &j.into())? == *target {
                found.push(j);
            }
        }
        if found.len() >= 2 || (back.is_none() && found.is_empty()) {
            break;
        }
        giant = curve.add(&giant, &back)?;
    }
    found.truncate(2);
    Ok(found)
}

impl<F: Field> From<ZeroDivisor<F>> for Stop {
    fn from(_: ZeroDivisor<F>) -> Self {
        Self::impossible("a field has a zero divisor")
    }
}
