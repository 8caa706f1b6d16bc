//! Factors that others published.

use g2euler_genus2::{Cancel, Cancelled, Reduction, Surface, SurfaceSpec};
use g2euler_reduction::reduce;
use serde_json::Value;

use crate::support::{curve, factor, primes, row};

#[test]
fn bad_factors_of_the_lmfdb() {
    let known = [
        ("[[0,1,1],[1,0,0,1]]", "83", "[1, -1, 83, -83]"), // 249.a.249.1
        ("[[0,0,0,-1,-2,-2,-1],[1,1]]", "2", "[1, 1, 2]"), // 464.a.464.1
        ("[[0,1,2,0,-1],[1,1,0,1]]", "2", "[1, 1, 1]"),    // 388.a.776.1
        ("[[0,1,1,-1,-3,-2],[1]]", "2", "[1, 2, 2]"),      // 256.a.512.1
        ("[[0,-1,0,2,0,0,1],[1,0,0,1]]", "2", "[1, 0, 1]"), // 12500.a.12500.1
        ("[[0,-1,0,2,0,0,1],[1,0,0,1]]", "5", "[1]"),
        ("[[0,1,1],[1,0,1,1]]", "13", "[1, 5, 13]"), // 169.a.169.1
    ];
    for (text, p, expected) in known {
        let surface = curve(text, "Q");
        let prime = &primes(&surface, p)[0];
        assert_eq!(factor(&surface, prime), expected, "{text}");
        assert_eq!(row(&surface, prime).reduction, Reduction::Bad);
    }
}

/// From Maistret and Sutherland's cases in github.com/AndrewVSutherland/Genus2Euler.
#[test]
fn a_prime_at_which_only_the_curve_is_bad() {
    let text = "[529662125,-12355086350,5065401005,5745465252,415683220,42006752,11048436]";
    let surface = curve(text, "Q");
    let prime = &primes(&surface, "2579")[0];
    assert_eq!(factor(&surface, prime), "[1, 0, 1682, 0, 6651241]");
    assert_eq!(row(&surface, prime).reduction, Reduction::Good);
    let cancel = Cancel::default();
    cancel.cancel();
    assert_eq!(reduce(&surface, prime, &cancel).err(), Some(Cancelled));
}

#[test]
fn an_elliptic_curve_too_large_to_count_leaves_a_reason() {
    let surface = curve("(x^2 - (2^607-1)) * (x^4 + x + 1)", "Q");
    let row = row(&surface, &primes(&surface, "2^607-1")[0]);
    assert_eq!((row.reduction, row.euler_factor), (Reduction::Bad, None));
    assert!(row.reason.unwrap().contains("576 bits"));
}

/// Each row with its curve, as it is given and minimized.
fn shared_rows(name: &str) -> Vec<(Value, Surface)> {
    let folder = std::env::var("G2EULER_DATA").expect("G2EULER_DATA names the folder of data");
    let text = std::fs::read_to_string(format!("{folder}/{name}")).unwrap();
    let rows = text
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    let with_model = |row: Value, keep_model| {
        let spec = SurfaceSpec {
            curve: Some(format!("[{},{}]", row["f"], row["h"])),
            field: row.get("field").map(Value::to_string),
            keep_model,
            ..Default::default()
        };
        (row, Surface::parse(&spec).unwrap())
    };
    rows.flat_map(|row| [with_model(row.clone(), true), with_model(row, false)])
        .collect()
}

fn check(surface: &Surface, prime: &Value, expected: &Value) {
    let prime = &primes(surface, &prime.to_string())[0];
    let expected = expected.to_string().replace(',', ", ").replace('"', "");
    assert_eq!(factor(surface, prime), expected, "{surface} at {prime:?}");
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_almost_good_primes() {
    let rows = shared_rows("almost-good.jsonl");
    assert_eq!(rows.len(), 30);
    for (row, surface) in rows {
        check(&surface, &row["p"], &row["euler_factor"]);
    }
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_bad_and_small_primes() {
    let (mut bad, mut good) = (0, 0);
    for (row, surface) in shared_rows("curves.jsonl") {
        let entries = |name: &str| row[name].as_array().into_iter().flatten();
        for entry in entries("bad_euler_factors") {
            check(&surface, &entry[0], &entry[1]);
            bad += 1;
        }
        for entry in entries("good_p_a1_a2") {
            let [p, a1, a2] = [0, 1, 2].map(|i| entry[i].as_i64().unwrap());
            if p < 50 {
                check(&surface, &entry[0], &vec![1, a1, a2, p * a1, p * p].into());
                good += 1;
            }
        }
        for entry in entries("good_label_p_residue_polynomial_factor") {
            let prime = &primes(&surface, entry[0].as_str().unwrap())[0];
            let modulus = format!("{:?}", prime.residue_field().modulus);
            assert_eq!(modulus.replace(' ', ""), entry[2].to_string());
            if *prime.norm() < 130 {
                check(&surface, &entry[0], &entry[3]);
                good += 1;
            }
        }
    }
    println!("{bad} bad and {good} good factors");
    assert!(bad > 100 && good > 1000);
}
