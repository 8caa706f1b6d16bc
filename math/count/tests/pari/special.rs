//! Split, CM and QM surfaces, whose groups have small exponents and whose equations degenerate.

use g2euler_count::Options;
use g2euler_genus2::PrimeSet;

use crate::{check_both, curve, elkies, run};

/// Two unrelated elliptic curves; two isomorphic ones; and two kinds with CM, which are
/// supersingular at half of the primes.
const CUBICS: &str = "[x^3 + 2*x^2 - x + 3, x^3 + 2*x^2 + 2*x + 1, x^3 + 1, x^3 - 5*x^2 - 5*x + 1]";

/// A curve over Q(√−19) with quaternionic multiplication over that field. It and the CM curve
/// below come from public repositories on GitHub, whose names were not recorded.
const QM_OVER_ITS_FIELD: &str =
    "[[[-20,-12],[116,-60],[240,64],[-224,136],[-148,-56],[68,-24],[3,5]],[]]";

/// The LMFDB's 20736.l.373248.1 (QM), a curve with CM, and two with many automorphisms.
const OVER_Q: &str = "[24*x^5 + 36*x^4 - 4*x^3 - 12*x^2 + 1, -x^5 + 3*x^4 + 2*x^3 - 6*x^2 - 3*x + 1, x^5 - x, x^6 + 4]";

fn primes(sizes: &str, each: u32) -> String {
    format!("concat([some_primes({each}, 2^(b - 1), 2^b) | b <- {sizes}])")
}

fn split_and_cm(sizes: &str, each: u32, levels: &[u32]) {
    let list = primes(sizes, each);
    check_both(
        &format!("setrand(1); foreach({CUBICS}, g, bielliptic(g, {list}))"),
        levels,
    );
    // The small primes, which are counted one point at a time, check the oracle's theory.
    check_both(
        &format!("setrand(2); cyclotomic(concat([11, 13, 19, 31, 41], {list}))"),
        levels,
    );
}

#[test]
fn split_and_cm_surfaces_at_large_primes() {
    split_and_cm("[20, 26, 32]", 2, &[3]);
}

#[test]
#[ignore = "takes minutes"]
fn slow_split_and_cm_surfaces_at_larger_primes() {
    split_and_cm("[8, 14, 20, 24, 30, 36, 40]", 4, &[3, 5]);
}

/// Over an extension, supersingular reductions have all their endomorphisms.
fn over_extensions(fields: &str, count: u32) {
    let script = format!(
        "setrand(3); foreach([{fields}], K, foreach({OVER_Q}, F, base_changed(K, F, some_primes({count}, 200, 600))))"
    );
    check_both(&script, &[3]);
}

#[test]
fn special_curves_over_a_quadratic_field() {
    over_extensions("a^2 - 7", 3);
}

#[test]
#[ignore = "takes minutes"]
fn slow_special_curves_over_larger_fields() {
    over_extensions("a^2 + 1, a^3 - 2, a^4 - a - 1", 6);
}

#[test]
fn quaternionic_multiplication_makes_squares() {
    let surface = curve(QM_OVER_ITS_FIELD, "a^2 - a + 5");
    let primes = PrimeSet::parse("2^20.., 2^28.., 2^34..", Some(2), surface.field()).unwrap();
    let rows = run(&surface, &primes, &Options::default());
    for (row, other) in rows.iter().zip(run(&surface, &primes, &elkies(&[3]))) {
        let factor = row.euler_factor.as_ref().unwrap();
        assert_eq!(
            factor[1].clone().square(),
            (factor[2].clone() - row.norm.clone() * 2) * 4
        );
        assert_eq!(row.euler_factor, other.euler_factor);
    }
}
