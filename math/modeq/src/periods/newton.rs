//! Newton's method for analytic maps of balls, with derivatives by finite differences.

use g2euler_flint::balls::Ball;
use rayon::prelude::*;

use crate::numerics::matrix::{dot, inverse};

/// A map from Cⁿ to Cⁿ. It works at the precision of its argument.
pub(super) type Map<'a> = &'a (dyn Fn(&[Ball]) -> Vec<Ball> + Sync);

/// Returns `point` as an exact vector at the precision `bits`.
pub(super) fn exact(point: &[Ball], bits: u32) -> Vec<Ball> {
    point
        .iter()
        .map(|entry| entry.with_bits(bits).centre())
        .collect()
}

/// The value at `point`, and the inverse of the matrix of the difference quotients there, for the
/// step 2^`log2_step`. `None` if that matrix may be singular.
pub(super) fn linearize(
    map: Map,
    point: &[Ball],
    log2_step: i64,
) -> Option<(Vec<Ball>, Vec<Vec<Ball>>)> {
    let size = point.len();
    let moved = |direction: usize| {
        let mut point = point.to_vec();
        if let Some(entry) = point.get_mut(direction) {
            *entry = &*entry + Ball::from(1).shifted(log2_step);
        }
        map(&point)
    };
    let mut values: Vec<_> = (0..size + 1).into_par_iter().map(moved).collect();
    let here = values.pop()?;
    let row = |i: usize| {
        values
            .iter()
            .map(|there| (&there[i] - &here[i]).shifted(-log2_step))
            .collect()
    };
    let inverse = inverse((0..size).map(row).collect())?;
    Some((here, inverse))
}

/// One step from `point`, where the map has the value `residual`.
pub(super) fn step(point: &[Ball], inverse: &[Vec<Ball>], residual: &[Ball]) -> Vec<Ball> {
    let moved = |(entry, row): (&Ball, &Vec<Ball>)| (entry - dot(row, residual)).centre();
    point.iter().zip(inverse).map(moved).collect()
}
