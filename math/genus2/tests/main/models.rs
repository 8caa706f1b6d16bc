//! Minimal and reduced models over Q.

use g2euler_genus2::Surface;
use rug::Integer;

use crate::{curve, gp, key};

const MOVED: &str = "moved(F, m) = sum(i = 0, 6, polcoef(F, i) * (m[1,1]*x + m[1,2])^i * (m[2,1]*x + m[2,2])^(6 - i));\n";

fn discriminant(surface: &Surface) -> Integer {
    surface.invariants()[3][0].clone() >> 12
}

#[test]
fn a_reduced_model_stays() {
    assert_eq!(
        key("[[0,-1,-1],[1,1,1,1]]", "Q"),
        "1:curve:[[0,-1,-1],[1,1,1,1]]"
    );
    assert_eq!(key("y^2 + y = x^5", "Q"), "1:curve:[[0,0,0,0,0,1],[1]]");
}

/// Sextics that are random, or have clusters of roots in the reals or at small primes.
fn equivalent_models(seed: u32, count: usize) {
    let rows = gp(&format!(
        "{MOVED} setrand({seed}); r(n) = random(2*n + 1) - n;
        cubic(u) = subst(x^3 + r(3)*u*x^2 + r(3)*u^2*x + r(3)*u^3, x, x - r(50));
        {{for (i = 1, {count}, u = [2, 4, 8, 9, 25, 36, 49, 121][random(8) + 1];
          F = r(12) * [Pol(vector(7, j, r(3))), Pol(vector(4, j, r(1)))^2 + 4*Pol(vector(6, j, r(2))),
               Pol(vector(7, j, r(10^random(6)))), cubic(1) * cubic(1), cubic(u) * cubic(1), cubic(u) * cubic(u),
               cubic(u) * (x^3 + r(10^6)), x^6 + r(10^20), subst(cubic(u), x, x^2 + r(9))][i % 9 + 1];
          if (poldegree(F) < 5 || !poldisc(F), next);
          until (matdet(m), m = matrix(2, 2, j, k, r(10^random(5))));
          print(F, \"|\", moved(F, m) * (1 + random(30))^2 / 49, \"|\",
                hyperellminimaldisc(F, primes(5))))}}\n"
    ));
    assert!(rows.len() > count / 2);
    for row in rows {
        let surface = curve(&row[0], "Q").unwrap();
        assert_eq!(surface.key(), key(&row[1], "Q"), "{row:?}");
        let theirs: Integer = row[2].parse().unwrap();
        for p in [2, 3, 5, 7, 11].map(Integer::from) {
            let valuation = |n: Integer| n.remove_factor(&p).1;
            assert_eq!(
                valuation(discriminant(&surface)),
                valuation(theirs.clone()),
                "{row:?}"
            );
        }
    }
}

#[test]
fn equivalent_models_have_one_key_and_the_least_discriminant() {
    equivalent_models(1, 270);
}

#[test]
#[ignore = "takes minutes"]
fn slow_many_equivalent_models() {
    equivalent_models(2, 3000);
}

#[test]
fn determinants_too_hard_to_factor_are_removed() {
    let rows = gp(&format!(
        "{MOVED} setrand(3); F = Polrev([1, -2, -1, 4, 3, 2, 1]); [p, q, r] = vector(3, i, randomprime(2^150));
        print(moved(F, [p*q, random(2^300); 0, 1]))
        print(moved(F, [p^2*q, random(2^300); 0, r]) * (q*r)^2)
        print(moved(F, matrix(2, 2, i, j, random(2^400))))
        print(moved(F, [fibonacci(3001), fibonacci(3000); fibonacci(3000), fibonacci(2999)]))
        print(moved(F, [3^1000, random(2^900); 0, 2^900]))\n"
    ));
    assert_eq!(rows.len(), 5);
    for row in rows {
        assert_eq!(key(&row[0], "Q"), "1:curve:[[0,-1,-1],[1,1,1,1]]");
    }
}

#[test]
fn over_a_number_field_squares_are_divided_out() {
    let expected = key("y^2 + (x+a)y = x^5 + a", "a^2-a-1");
    assert_eq!(key("((x+a)^2 + 4x^5 + 4a) * 36/25", "a^2-a-1"), expected);
    let rational = curve("(3x+1)^5 + 1", "a^2+1").unwrap();
    assert!(
        rational
            .to_string()
            .starts_with(&curve("x^5+1", "Q").unwrap().to_string())
    );
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_the_lmfdb_has_minimal_models() {
    let folder = std::env::var("G2EULER_DATA").expect("G2EULER_DATA names the folder of data");
    let text = std::fs::read_to_string(format!("{folder}/curves.jsonl")).unwrap();
    let mut compared = 0;
    for line in text.lines() {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        let label: Vec<_> = row["label"].as_str().unwrap().split('.').collect();
        let surface = || curve(&format!("[{},{}]", row["f"], row["h"]), "Q").unwrap();
        if label == ["277", "a-unreduced-model"] {
            // It is isogenous to 277.a.277.1, and only the curve is bad at 439 (PARI agrees).
            assert_eq!(
                discriminant(&surface()).abs(),
                Integer::from(Integer::u_pow_u(439, 12)) * 277
            );
        } else if label.len() == 4 && label[0].parse::<u64>().is_ok() {
            assert_eq!(discriminant(&surface()).abs().to_string(), label[2]);
            compared += 1;
        }
    }
    assert!(compared > 30);
}
