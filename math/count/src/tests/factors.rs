//! Whole factors, through the public interface.

use g2euler_genus2::{Cancel, LevelSource, LocalFactor, Reduction, Surface};
use g2euler_modeq::Equations;
use serde_json::Value;

use super::{
    CURVE_277, Data, coefficients, elkies, integer, integers, primes, siegel, surface, surface_of,
};
use crate::{CountError, Options, VerifyError, count, verify};

fn factors(
    surface: &Surface,
    text: &str,
    equations: &[&Equations],
    options: &Options,
) -> Vec<LocalFactor> {
    count(
        surface,
        &primes(surface, text, None),
        equations,
        options,
        &Cancel::default(),
    )
    .unwrap()
}

/// The prime's name and its (a₁, a₂), for each good prime of a row of `curves.jsonl`.
fn known_factors(row: &Value) -> Vec<(String, Vec<rug::Integer>)> {
    let list = |name: &str| {
        row.get(name)
            .and_then(Value::as_array)
            .cloned()
            .unwrap_or_default()
    };
    let rational = list("good_p_a1_a2").into_iter().map(|entry| {
        (
            integer(&entry[0]).to_string(),
            integers(&entry)[1..].to_vec(),
        )
    });
    let labelled = |entry: Value| {
        (
            entry[0].as_str().unwrap().to_owned(),
            integers(&entry[3])[1..3].to_vec(),
        )
    };
    rational
        .chain(
            list("good_label_p_residue_polynomial_factor")
                .into_iter()
                .map(labelled),
        )
        .collect()
}

fn check_curves(data: Data) {
    for row in data.rows("curves.jsonl") {
        let surface = surface_of(&row);
        let equations = siegel(&surface, 3);
        for (prime, expected) in known_factors(&row) {
            for (equations, options) in [(&[][..], Options::default()), (&[&equations], elkies())] {
                let found = &factors(&surface, &prime, equations, &options)[0];
                assert_eq!(
                    coefficients(found)[..],
                    expected,
                    "{} at {prime}",
                    row["label"]
                );
            }
        }
    }
}

#[test]
fn small_primes_agree_with_pari() {
    check_curves(Data::Sample);
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_curves() {
    check_curves(Data::All);
}

fn check_peer_answers(data: Data) {
    for rows in data
        .rows("peer-answers.jsonl")
        .chunk_by(|a, b| (&a["f"], &a["h"]) == (&b["f"], &b["h"]))
    {
        let surface = surface_of(&rows[0]);
        let equations = siegel(&surface, 3);
        for row in rows {
            for options in [Options::default(), elkies()] {
                let found = &factors(
                    &surface,
                    &integer(&row["p"]).to_string(),
                    &[&equations],
                    &options,
                )[0];
                assert_eq!(
                    coefficients(found),
                    [integer(&row["a1"]), integer(&row["a2"])],
                    "{row}"
                );
                assert!(
                    options != elkies() || found.levels.iter().any(|level| level.ell == 3),
                    "{found:?}"
                );
            }
        }
    }
}

#[test]
fn large_primes_agree_with_the_peers() {
    check_peer_answers(Data::Sample);
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_peer_answers() {
    check_peer_answers(Data::All);
}

#[test]
fn elkies_uses_the_equations() {
    let surface = surface(CURVE_277);
    let rows = factors(&surface, "1009,1013", &[&siegel(&surface, 3)], &elkies());
    assert!(rows.iter().all(|row| {
        row.levels
            .iter()
            .any(|level| (level.ell, level.source) == (3, LevelSource::Siegel))
    }));
}

#[test]
fn a_bad_prime_gets_a_row_and_the_batch_goes_on() {
    let rows = factors(&surface(CURVE_277), "271..281", &[], &Options::default());
    assert_eq!(
        rows.iter().map(|row| row.reduction).collect::<Vec<_>>(),
        [Reduction::Good, Reduction::Bad, Reduction::Good]
    );
}

#[test]
fn a_cancelled_count_gives_no_rows() {
    let (surface, cancel) = (surface(CURVE_277), Cancel::default());
    cancel.cancel();
    assert_eq!(
        count(
            &surface,
            &primes(&surface, "2^61-1", None),
            &[],
            &Options::default(),
            &cancel
        ),
        Err(CountError::Cancelled)
    );
}

#[test]
fn verification_passes_the_truth_and_names_each_fault() {
    let surface = surface(CURVE_277);
    let [prime, other] = &primes(&surface, "1048583,1048589", None)[..] else {
        panic!("not two primes")
    };
    let row = |a1: i32, a2: i32| LocalFactor::good(prime, a1.into(), a2.into());
    assert_eq!(verify(&surface, prime, &row(348, -396_632)), Ok(()));
    assert_eq!(
        verify(&surface, other, &row(348, -396_632)),
        Err(VerifyError::OtherPrime)
    );
    assert_eq!(
        verify(&surface, prime, &row(-348, -396_632)),
        Err(VerifyError::GroupOrder)
    );
    assert_eq!(
        verify(&surface, prime, &row(5000, 0)),
        Err(VerifyError::WeilBounds)
    );
}
