//! Levels that are evaluated in parts.

use g2euler_genus2::{Cancel, Surface, SurfaceSpec};
use g2euler_modeq::{Equations, EvaluationError, Evaluator, Level, Part};
use sha2::{Digest, Sha256};

use crate::common::*;

const WRONG: Result<(), EvaluationError> = Err(EvaluationError::WrongPart);

/// Each part goes through JSON to an evaluator of its own, as it would to another machine.
fn output(surface: &Surface, part: &Part) -> Vec<u8> {
    let part = serde_json::from_str(&serde_json::to_string(part).unwrap()).unwrap();
    Evaluator::new(surface)
        .evaluate_part(&part, &Cancel::default())
        .unwrap()
}

fn in_parts(surface: &Surface, ell: u32, count: u32) -> Equations {
    let (evaluator, cancel) = (Evaluator::new(surface), Cancel::default());
    let parts = evaluator.cut(&Level::siegel(ell).unwrap(), count);
    let mut assembly = evaluator.assembly(&parts, &cancel).unwrap();
    while let Some(part) = assembly.missing().pop() {
        assembly.add(&part, &output(surface, &part)).unwrap();
    }
    evaluator.assemble(assembly, &cancel).unwrap()
}

#[test]
fn more_threads_get_more_parts_up_to_a_limit() {
    let counts = |equation, ell| {
        let evaluator = Evaluator::new(&curve(equation));
        let level = Level::siegel(ell).unwrap();
        [0, 2, 8, 1024, 100_000].map(|threads| evaluator.parts_among(&level, threads).len())
    };
    assert_eq!(counts("[[0,0,1,0,-1],[1,1,0,1]]", 5), [0; 5]);
    let [alone, two, eight, many, most] = counts("[[0,0,1,0,-1],[1,1,0,1]]", 19);
    assert!(alone == two && two < 8 && eight == 8 && many > 8 && most == many);
    let [alone, two, eight, ..] = counts("x^5+1234*x+56789", 11);
    assert!(alone == 0 && two == 0 && eight >= 3, "{alone} {eight}");
}

#[test]
fn the_parts_give_the_equations_of_the_whole() {
    let igusa = Some("[3,-5,7]".into());
    let invariants = Surface::parse(&SurfaceSpec {
        igusa,
        ..Default::default()
    });
    for (surface, ell, count) in [
        (curve("[[0,0,1,0,-1],[1,1,0,1]]"), 5, 4),
        (curve("x^5+x+3"), 2, 100),
        (curve("x^6+3*x^4+x^2+2"), 3, 5),
        (curve("(x^3-x-1)^2*10^12+x^5+3"), 3, 3),
        (curve_over(Some("a^3-2"), "x^5+a*x+7"), 3, 2),
        (invariants.unwrap(), 3, 1),
    ] {
        assert_eq!(
            in_parts(&surface, ell, count),
            siegel(&surface, ell),
            "{surface}"
        );
    }
}

#[test]
fn only_large_levels_are_cut() {
    let surface = curve("[[0,0,1,0,-1],[1,1,0,1]]");
    let parts = |name: &str| Evaluator::new(&surface).parts(&name.parse().unwrap());
    assert!(parts("siegel-11").is_empty() && parts("hilbert-11:5,7,1").is_empty());
    assert_eq!(parts("siegel-13")[1].key(), "siegel-13/v1/0/2of3");
    for part in ["siegel-13", "siegel-17", "siegel-19", "siegel-23"]
        .map(parts)
        .concat()
    {
        let estimate = part.estimate(&surface).unwrap();
        assert!(estimate.cpu_seconds < 120.0 && estimate.stored_bytes <= 100_000_000);
    }
}

#[test]
fn damaged_and_foreign_outputs_are_refused() {
    let (surface, cancel) = (curve("x^5+x+3"), Cancel::default());
    let (evaluator, level) = (Evaluator::new(&surface), Level::siegel(3).unwrap());
    let parts = evaluator.cut(&level, 2);
    let [first, second] = [0, 1].map(|index| output(&surface, &parts[index]));
    assert!(evaluator.assembly(&parts[..1], &cancel).is_err());
    let mut assembly = evaluator.assembly(&parts, &cancel).unwrap();
    let stranger = output(&curve("x^5+x+4"), &parts[0]);
    for bytes in [&second, &stranger, &first[..first.len() - 1], &[]] {
        assert_eq!(assembly.add(&parts[0], bytes), WRONG);
    }
    assert_eq!(assembly.add(&evaluator.cut(&level, 3)[0], &first), WRONG);
    assert_eq!(assembly.missing(), parts);
    assert_eq!(evaluator.assemble(assembly, &cancel).map(drop), WRONG);

    // A faulty machine could put the right digest on the wrong polynomials.
    let sealed = |body: &[u8]| {
        let names = format!("{}\n{}\n", surface.key(), parts[0].key());
        [
            &Sha256::new_with_prefix(names).chain_update(body).finalize(),
            body,
        ]
        .concat()
    };
    assert_eq!(sealed(&first[32..]), first);
    let (expected, mut rng) = (siegel(&surface, 3), fastrand::Rng::with_seed(8));
    for round in 0..60 {
        let mut body = [&second, &stranger, &first][round.min(2)][32..].to_vec();
        if round >= 2 {
            let index = rng.usize(..[32, body.len()][round % 2]);
            body[index] ^= 1 << rng.u8(..8);
        }
        let mut assembly = evaluator.assembly(&parts, &cancel).unwrap();
        assembly.add(&parts[1], &second).unwrap();
        let added = assembly.add(&parts[0], &sealed(&body));
        assert!(round >= 2 || added == WRONG);
        if let Ok(equations) = evaluator.assemble(assembly, &cancel) {
            assert_eq!(equations, expected, "round {round}");
        }
    }
}

#[test]
fn a_part_that_we_did_not_make_is_an_error() {
    let surface = curve("x^5+x+3");
    for [version, ell, place, index, count] in [
        [0, 3, 0, 0, 1],
        [1, 9, 0, 0, 1],
        [1, 3, 1, 0, 1],
        [1, 3, 0, 0, 0],
        [1, 3, 0, 2, 2],
        [1, 3, 0, u32::MAX - 1, u32::MAX],
    ] {
        let json = serde_json::json!({"version": version, "ell": ell, "place": place, "index": index, "count": count});
        let part: Part = serde_json::from_value(json).unwrap();
        let (evaluator, cancel) = (Evaluator::new(&surface), Cancel::default());
        assert_eq!(evaluator.evaluate_part(&part, &cancel).map(drop), WRONG);
        assert_eq!(part.estimate(&surface).map(drop), WRONG);
        assert_eq!(evaluator.assembly(&[part], &cancel).map(drop), WRONG);
    }
}
