//! Sweeps over the folder of known answers that `G2EULER_DATA` names.

use g2euler_finite::Field;
use g2euler_genus2::{Cancel, Surface};
use g2euler_modeq::{Equations, Evaluator, Level};
use rug::Integer;
use serde_json::Value;

use crate::common::*;
use crate::invariants::isogenous_invariants;

fn rows(file: &str) -> Vec<Value> {
    let folder =
        std::env::var("G2EULER_DATA").expect("G2EULER_DATA names the folder of known answers");
    let text = std::fs::read_to_string(format!("{folder}/{file}")).unwrap();
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn text(value: &Value) -> String {
    value.to_string().replace('"', "")
}

fn integers(value: &Value) -> Vec<Integer> {
    value
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| text(entry).parse().unwrap())
        .collect()
}

fn table(value: &Value) -> Vec<Vec<Integer>> {
    value.as_array().unwrap().iter().map(integers).collect()
}

fn surface(row: &Value) -> Surface {
    let field = row.get("field").map(text);
    curve_over(
        field.as_deref(),
        &format!("[{},{}]", text(&row["f"]), text(&row["h"])),
    )
}

fn mapped(equations: &Equations, map: fn(&Integer) -> Integer) -> Vec<Vec<Integer>> {
    let polynomial = |coefficients: &Vec<Vec<rug::Rational>>| {
        coefficients.iter().map(|c| map(c[0].numer())).collect()
    };
    equations.polynomials().iter().map(polynomial).collect()
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_method_vectors() {
    for row in rows("method-vectors.jsonl") {
        let surface = Surface::from_sextic(&integers(&row["F"])).unwrap();
        let ell = text(&row["ell"]).parse().unwrap();
        let levels = match text(&row["kind"]).as_str() {
            "siegel" => vec![Level::siegel(ell).unwrap()],
            "hilbert" => multiplication(&surface).unwrap().levels(ell),
            _ => vec![
                multiplication(&surface)
                    .unwrap()
                    .rational_level(ell)
                    .unwrap(),
            ],
        };
        let expected = table(&row["equations_mod_2^61-1"]);
        let mut candidates = levels.iter().map(|level| evaluate(&surface, level));
        let equations =
            candidates.find(|equations| mapped(equations, |c| mod_mersenne(c).into()) == expected);
        let equations = equations.unwrap_or_else(|| panic!("{} at {ell}", row["curve"]));
        assert_eq!(equations.level().trace().to_string(), text(&row["n"]));
        if let Some(whole) = row.get("equations") {
            assert_eq!(mapped(&equations, Integer::clone), table(whole));
        }
        for reduction in row["reductions"].as_array().unwrap() {
            let prime = &primes(&surface, &text(&reduction["p"]))[0];
            let field = prime.residue_field().general();
            let expected: Vec<_> = integers(&reduction["codomain"])
                .iter()
                .map(|c| field.from_integer(c))
                .collect();
            let found = codomains(&equations, prime, &reduced_sextic(&surface, prime));
            assert!(
                found.iter().any(|codomain| codomain[..] == expected),
                "{reduction}"
            );
        }
    }
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_siegel_levels_of_every_curve() {
    for row in rows("curves.jsonl") {
        let surface = surface(&row);
        for ell in [2, 3] {
            let found = count_isogenous(&surface, &siegel(&surface, ell), "100..300");
            assert!(found > 0, "{surface} has no isogeny of level {ell}");
        }
    }
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_real_multiplication_of_every_curve() {
    for row in rows("curves.jsonl") {
        let (surface, tags) = (surface(&row), text(&row["tags"]));
        let (evaluator, cancel) = (Evaluator::new(&surface), Cancel::default());
        let found = evaluator.real_multiplication(&cancel).unwrap();
        if let Some(discriminant) = row["rm_disc"].as_u64() {
            let found = found.as_ref().unwrap_or_else(|| panic!("{surface}"));
            assert_eq!(u64::from(found.discriminant()), discriminant, "{surface}");
            assert_eq!(
                Some(found.radicand().is_none()),
                row["rm_over_q"].as_bool(),
                "{surface}"
            );
        }
        assert!(found.is_none() || !tags.contains("generic"), "{surface}");
        let is_provable = found
            .as_ref()
            .is_some_and(|found| found.proof_seconds().is_some());
        let levels = found
            .iter()
            .flat_map(|found| (3..24).flat_map(|ell| found.levels(ell)));
        for level in levels.filter(|level| level.degree() < 40) {
            let equations = evaluator
                .evaluate(&level, &cancel)
                .unwrap_or_else(|error| panic!("{surface}, {level}: {error}"));
            let found = count_isogenous(&surface, &equations, "200..400");
            assert!(found > 0, "{surface} has no isogeny of {level}");
            assert!(
                equations.is_proven() || !is_provable || !tags.contains("rm"),
                "{surface}"
            );
        }
    }
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_isogenous_invariants() {
    let mut evaluated = std::collections::HashMap::new();
    for row in rows("isogenous.jsonl") {
        let (surface, level) = (
            surface(&row),
            Level::siegel(text(&row["ell"]).parse().unwrap()).unwrap(),
        );
        let equations = evaluated
            .entry((surface.key(), level.clone()))
            .or_insert_with(|| {
                Evaluator::new(&surface)
                    .evaluate_igusa(&level, &Cancel::default())
                    .unwrap()
            });
        let mut expected = table(&row["isogenous_j1_j2_j3"]);
        expected.sort();
        assert_eq!(
            isogenous_invariants(equations, &primes(&surface, &text(&row["p"]))[0]),
            expected,
            "{row}"
        );
    }
}
