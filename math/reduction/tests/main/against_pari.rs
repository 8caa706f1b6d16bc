//! Seeded comparisons with PARI/GP.

use std::collections::BTreeSet;

use g2euler_genus2::PrimeIdeal;

use crate::support::{curve, factor, factors, gp, primes};

/// Fields with split, inert and ramified primes above 2 and 3, and with primes that divide the
/// index of Z[a].
pub(crate) const FIELDS: &str =
    "[a - 1, a^2 + 1, a^2 - 5, a^2 + 7, a^2 - 18, a^3 - a^2 - 2*a - 8, a^3 - 2, a^4 + 2*a^2 + 4]";

/// Compares rows `field|curve|p|factors`.
fn compare(script: &str, least_rows: usize) {
    let rows = gp(script);
    assert!(rows.len() >= least_rows, "only {} rows", rows.len());
    let mut wrong = Vec::new();
    for row in &rows {
        let found = factors(&curve(&row[1], &row[0]), &row[2]);
        if found != row[3] {
            wrong.push(format!("{} but {found}", row.join(" | ")));
        }
    }
    assert!(
        wrong.is_empty(),
        "{} of {}:\n{}",
        wrong.len(),
        rows.len(),
        wrong.join("\n")
    );
}

/// PARI 2.15 loses part of the factor for some kinds of reduction, such as two conjugate elliptic
/// curves: its degree then contradicts PARI's own conductor. There only the degree is compared.
fn odd_bad_primes(seed: u32, count: usize) {
    let rows = gp(&format!(
        "setrand({seed}); for (i = 1, {count}, odd_case([3, 5, 7, 11][i % 4 + 1]))"
    ));
    let (mut kinds, mut whole) = (BTreeSet::new(), 0);
    for row in &rows {
        let [text, p, tame_degree, kind, expected] = &row[..] else {
            panic!("{row:?}");
        };
        let found = factors(&curve(text, "Q"), p);
        let degree = |factor: &str| factor.matches(',').count().to_string();
        if tame_degree != "wild" {
            assert_eq!(degree(&found), *tame_degree, "{row:?}");
        }
        if degree(expected) == degree(&found) {
            assert_eq!(found, *expected, "{row:?}");
            whole += 1;
        } else {
            assert!(degree(expected) < degree(&found), "{row:?}");
        }
        kinds.insert(kind.replace(|c: char| c.is_ascii_digit(), ""));
    }
    println!(
        "{} curves of {} kinds, {whole} with PARI's whole factor",
        rows.len(),
        kinds.len()
    );
    assert!(whole > count / 5 && kinds.len() > 30);
}

#[test]
fn odd_bad_primes_over_the_rationals() {
    odd_bad_primes(1, 600);
}

fn products(seed: u32, count: usize) {
    compare(
        &format!(
            "setrand({seed}); foreach({FIELDS}, K, nf = nfinit(K); for (i = 1, {count}, \
             p = [2, 2, 3, 2, 5][i % 5 + 1]; u = if (i % 2 && poldegree(K) > 1, Mod(a + random(2), K), p); \
             g = small(K, u, 2) * clustered(K, u, 3); \
             if (g != 0 && polcoef(g, 0, x) * poldisc(g, x) != 0, \
               show(K, moved(subst(g, x, x^2), K, u), p, bielliptic(nf, g, p)))))"
        ),
        count * 5,
    );
}

#[test]
fn products_of_elliptic_curves_over_number_fields() {
    products(2, 40);
}

#[test]
#[ignore = "takes minutes"]
fn slow_many_bad_primes() {
    odd_bad_primes(3, 10_000);
    products(4, 600);
}

#[test]
fn good_reduction_at_two_over_every_small_field() {
    compare(
        "setrand(5); for (n = 2, 6, for (i = 1, 8, binary_case(liftall(ffinit(2, n, a)))))",
        15,
    );
}

/// Two clusters of three roots, rational or conjugate; two nodes; and one node.
fn large_primes(sizes: &str) {
    compare(
        &format!(
            "setrand(6); nf = nfinit(a - 1); foreach({sizes}, bits, foreach([1, -1], sign, \
             p = randomprime([2^(bits - 1), 2^bits]); until(kronecker(r, p) == sign, r = random(p)); \
             g = (x - r)^3 + p^4 * random(p) * (x - r) + p^6 * random(p); \
             show(a - 1, subst(g, x, x^2), p, bielliptic(nf, g, p)); \
             g = (x - r)^2 * (x - 1) * random(p) + p; \
             show(a - 1, subst(g, x, x^2), p, bielliptic(nf, g, p)); \
             g = (x^2 + r*x + 1) * (x + p); \
             show(a - 1, subst(g, x, x^2), p, bielliptic(nf, g, p))))"
        ),
        6,
    );
}

#[test]
fn elliptic_curves_at_large_primes() {
    large_primes("[4, 5, 8, 9, 12, 20, 31, 45, 66]");
}

#[test]
#[ignore = "takes minutes"]
fn slow_elliptic_curves_at_very_large_primes() {
    large_primes("[100]");
}

/// PARI has no factors at 2, but only the right one gives a functional equation.
#[test]
#[ignore = "takes a minute"]
fn slow_factors_at_two_give_a_functional_equation() {
    let rows = gp("setrand(7); seen = Map(); while (#seen < 30, \
         F = Pol(vector(4, j, random(2)))^2 + 4 * Pol(vector(7, j, random(5) - 2)); \
         if (poldegree(F) < 6 || !poldisc(F), next); D = abs(poldisc(F)) >> 12; v = valuation(D, 2); \
         if (v > 3 && D < 10^5 && !mapisdefined(seen, D), mapput(seen, D, 1); \
           N = genus2red(F)[1]; show(F, N >> valuation(N, 2), v, factor(D)[,1]~)))");
    let mut script = String::new();
    for row in &rows {
        let surface = curve(&row[0], "Q");
        let entry = |prime| {
            format!(
                "[[{}], {}]",
                PrimeIdeal::p(&prime),
                factor(&surface, &prime)
            )
        };
        let mut bad: Vec<_> = primes(&surface, &row[3]).into_iter().map(entry).collect();
        let mut check = |bad: &[String]| {
            script += &format!(
                "print(has_equation({}, {}, {}, [{}]))\n",
                row[0],
                row[1],
                row[2],
                bad.join(",")
            );
        };
        check(&bad);
        bad[0] = if bad[0] == "[[2], [1]]" {
            "[[2], [1, 1]]"
        } else {
            "[[2], [1]]"
        }
        .into();
        check(&bad);
    }
    assert_eq!(gp(&script).concat().concat(), "10".repeat(30));
}
