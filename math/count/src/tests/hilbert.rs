//! Surfaces with real multiplication.

use g2euler_genus2::{Cancel, LevelSource, LocalFactor, Surface};
use g2euler_modeq::{Equations, Evaluator};

use super::{Data, coefficients, elkies, prime_set, primes, surface, surface_of};
use crate::{Options, count, plan, verify};

/// X₀(23), with real multiplication by the integers of Q(√5).
const CURVE_529: &str = "[[0,0,0,0,0,-1],[1,1,0,1]]";

/// Plans, evaluates and counts, as the service does.
fn run(
    surface: &Surface,
    text: &str,
    how_many: Option<u64>,
    options: &Options,
) -> Vec<LocalFactor> {
    let (cancel, evaluator) = (&Cancel::default(), Evaluator::new(surface));
    let levels = plan(surface, &prime_set(surface, text, how_many), options, &[])
        .unwrap()
        .levels();
    let equations: Vec<_> = levels
        .iter()
        .map(|level| evaluator.evaluate(level, cancel).unwrap())
        .collect();
    count(
        surface,
        &primes(surface, text, how_many),
        &equations.iter().collect::<Vec<&Equations>>(),
        options,
        cancel,
    )
    .unwrap()
}

fn hilbert_levels(row: &LocalFactor) -> Vec<u32> {
    row.levels
        .iter()
        .filter(|level| level.source == LevelSource::Hilbert)
        .map(|level| level.ell)
        .collect()
}

/// At level 11, rational torsion makes some kernel points degenerate at every prime.
#[test]
fn hilbert_levels_agree_with_the_plain_search() {
    let surface = surface(CURVE_529);
    let with_levels = run(
        &surface,
        "2^24..",
        Some(12),
        &Options {
            levels: Some(vec![11, 13, 19, 29]),
            ..elkies()
        },
    );
    let plain = run(&surface, "2^24..", Some(12), &Options::default());
    assert!(
        with_levels
            .iter()
            .map(coefficients)
            .eq(plain.iter().map(coefficients))
    );
    assert!(
        with_levels
            .iter()
            .all(|row| hilbert_levels(row).contains(&11))
    );
    assert!([13, 19, 29].iter().all(|ell| {
        with_levels
            .iter()
            .any(|row| hilbert_levels(row).contains(ell))
    }));
}

fn check_large_primes(surface: &Surface, how_many: u64) {
    let rows = run(surface, "2^63..", Some(how_many), &Options::default());
    for (row, prime) in rows.iter().zip(primes(surface, "2^63..", Some(how_many))) {
        assert!(
            coefficients(row)[0] == 0 || !hilbert_levels(row).is_empty(),
            "{surface}: {row:?}"
        );
        assert_eq!(verify(surface, &prime, row), Ok(()), "{surface}");
    }
}

#[test]
fn the_planner_finds_the_multiplication() {
    check_large_primes(&surface(CURVE_529), 2);
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_real_multiplication() {
    for row in Data::All
        .rows("curves.jsonl")
        .iter()
        .filter(|row| row["tags"].as_array().unwrap().contains(&"rm".into()))
    {
        check_large_primes(&surface_of(row), 1);
    }
}
