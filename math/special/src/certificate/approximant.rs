//! Hermite–Padé approximation, one order at a time.

use g2euler_finite::{Field, Poly, Ring};
use g2euler_genus2::Cancel;

use crate::{Elem, Finite};

struct Combination {
    multipliers: Vec<Poly<Finite>>,
    /// Holds Σ multiplier·series, from the order that has been reached on.
    residual: Vec<Elem>,
    weight: usize,
}

/// Finds polynomials, not all zero, whose products with the series add up to zero modulo t^`order`.
/// Each series comes with a weight, and the largest weight + degree is the least possible. It is
/// returned too.
pub(super) fn approximant(
    k: &Finite,
    series: &[(&[Elem], usize)],
    order: usize,
    cancel: &Cancel,
) -> Option<(Vec<Poly<Finite>>, usize)> {
    let polys = k.polynomials();
    let start = |(index, (terms, weight)): (usize, &(&[Elem], usize))| {
        let mut multipliers = vec![Vec::new(); series.len()];
        multipliers[index].push(k.one());
        // The lowest order comes last.
        let residual = (0..order).rev().map(|i| polys.coefficient(terms, i));
        Combination {
            multipliers,
            residual: residual.collect(),
            weight: *weight,
        }
    };
    let mut rows = Vec::from_iter(series.iter().enumerate().map(start));
    for last in (0..order).rev() {
        cancel.check().ok()?;
        rows.sort_by_key(|row| row.weight);
        let pivot = rows.iter().position(|row| !k.is_zero(&row.residual[last]));
        if let Some((pivot, others)) = pivot.and_then(|pivot| rows[pivot..].split_first_mut()) {
            let inverse = k.inv(&pivot.residual[last])?;
            for row in others {
                let factor = k.mul(&row.residual[last], &inverse);
                for (own, taken) in row.residual.iter_mut().zip(&pivot.residual) {
                    *own = k.sub(own, &k.mul(taken, &factor));
                }
                for (own, taken) in row.multipliers.iter_mut().zip(&pivot.multipliers) {
                    *own = polys.sub(own, &polys.scale(taken, &factor));
                }
            }
            for multiplier in pivot.multipliers.iter_mut().filter(|m| !m.is_empty()) {
                multiplier.insert(0, k.zero());
            }
            pivot.residual.remove(0);
            pivot.weight += 1;
        }
        rows.iter_mut().for_each(|row| row.residual.truncate(last));
    }
    let least = rows.into_iter().min_by_key(|row| row.weight)?;
    Some((least.multipliers, least.weight))
}
