//! Isogenous Jacobians have the same factors, whatever their curves' reductions are.

use rug::Integer;

use crate::against_pari::FIELDS;
use crate::support::{curve, factor, gp, primes, row};

fn compare_pairs(script: &str, least_rows: usize) {
    let rows = gp(script);
    assert!(rows.len() >= least_rows, "only {} rows", rows.len());
    for row in rows {
        let (first, second) = (curve(&row[1], &row[0]), curve(&row[2], &row[0]));
        for prime in primes(&first, &row[3]) {
            assert_eq!(
                factor(&first, &prime),
                factor(&second, &prime),
                "{prime:?} {row:?}"
            );
        }
    }
}

fn richelot(seed: u32, count: usize) {
    compare_pairs(
        &format!(
            "setrand({seed}); foreach({FIELDS}, K, for (i = 1, {count}, p = [2, 2, 3][i % 3 + 1]; \
             g = vector(3, j, if (i % 2, clustered(K, p, 2), Pol(vector(3, k, small(K, p, 2))))); \
             g[1] *= small(K, p, 1); F = vecprod(g); \
             if (poldegree(F, x) >= 5 && poldisc(F, x) != 0 && G = richelot(g), show(K, F, G, p))))"
        ),
        count * 4,
    );
}

#[test]
fn richelot_isogenies_keep_the_factor() {
    richelot(1, 30);
}

#[test]
#[ignore = "takes minutes"]
fn slow_many_richelot_isogenies() {
    richelot(2, 600);
}

#[test]
fn changes_of_model_keep_the_factor() {
    compare_pairs(
        &format!(
            "setrand(3); foreach({FIELDS}, K, for (i = 1, 20, p = [2, 3, 2, 5][i % 4 + 1]; \
             F = if (i % 3, sextic(K, p), Pol(vector(4, j, small(K, p, 1)))^2 + 4 * sextic(K, p)); \
             if (poldegree(F, x) >= 5 && poldisc(F, x) != 0, show(K, F, moved(F, K, p), p))))"
        ),
        100,
    );
}

/// Over Q(√d) the factors above p multiply to those of the curve and of its twist by d. Conjugate
/// clusters become rational there, so the two sides take different ways.
fn base_change(seed: u32, count: usize) {
    let rows = gp(&format!(
        "setrand({seed}); for (i = 1, {count}, p = [2, 3, 2, 5, 7][i % 5 + 1]; \
         until (!issquare(d) && d, d = (random(17) - 8) * p^random(2)); \
         show(sextic(a - 1, p), p, d))"
    ));
    assert_eq!(rows.len(), count);
    for line in rows {
        let (text, p, d) = (&line[0], &line[1], &line[2]);
        let product = |curves: &[(&str, &str)]| {
            let mut product = vec![Integer::new(); 9];
            product[0] = 1.into();
            for surface in curves.iter().map(|(text, field)| curve(text, field)) {
                for prime in primes(&surface, p) {
                    let (factor, step) = (
                        row(&surface, &prime).euler_factor.unwrap(),
                        prime.residue_field().degree(),
                    );
                    let entry = |n: usize| {
                        factor
                            .iter()
                            .zip(product[..=n].iter().rev().step_by(step))
                            .map(|(a, b)| a * b)
                            .sum()
                    };
                    product = (0..9).map(entry).collect();
                }
            }
            product
        };
        let below = product(&[(text, "Q"), (&format!("({d})*({text})"), "Q")]);
        assert_eq!(product(&[(text, &format!("a^2-({d})"))]), below, "{line:?}");
    }
}

#[test]
fn quadratic_base_change_multiplies_the_factors() {
    base_change(4, 400);
}

#[test]
#[ignore = "takes a minute"]
fn slow_many_base_changes() {
    base_change(5, 10_000);
}
