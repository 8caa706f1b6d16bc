//! Seeded random curves against `hyperellcharpoly`.

use g2euler_count::Options;
use g2euler_genus2::{LevelSource, Surface, SurfaceSpec};
use rug::Integer;

use crate::{assert_siegel_at_degrees, cases, check_both, curve, elkies, uses};

/// `curves` random curves over each field, at the small primes and at some up to `most`.
fn script(seed: u32, fields: &str, curves: u32, most: u32) -> String {
    format!(
        "setrand({seed}); foreach([{fields}], K, for (i = 1, {curves}, \
         counted(K, random_sextic(K), concat([3, 5, 7], some_primes(7, 11, {most})))))"
    )
}

#[test]
fn over_the_rationals() {
    assert_siegel_at_degrees(&check_both(&script(1, "a - 1", 2, 400), &[3, 5]), &[1]);
}

#[test]
fn over_quadratic_fields() {
    assert_siegel_at_degrees(
        &check_both(&script(2, "a^2 - 5, a^2 + a + 2", 1, 150), &[3]),
        &[1, 2],
    );
}

#[test]
fn over_cubic_fields() {
    assert_siegel_at_degrees(
        &check_both(&script(3, "a^3 - a - 1, a^3 - 3*a - 1", 1, 100), &[3]),
        &[1, 2, 3],
    );
}

#[test]
#[ignore = "takes minutes"]
fn slow_over_many_fields() {
    assert_siegel_at_degrees(&check_both(&script(4, "a - 1", 12, 600), &[3, 5]), &[1]);
    let fields = "a^2 + 1, a^2 - 13, a^3 - 2";
    assert_siegel_at_degrees(&check_both(&script(5, fields, 2, 150), &[3, 5]), &[1, 2, 3]);
    let rows = check_both(&script(6, "a^4 + 1, a^5 - a - 1, a^6 + 3", 1, 40), &[3]);
    assert!(rows.iter().any(|row| uses(row, LevelSource::Siegel)));
}

#[test]
fn a_curve_over_the_rationals_taken_over_a_quadratic_field() {
    let script =
        "setrand(7); base_changed(a^2 + 7, random_sextic(a - 1), some_primes(10, 100, 700))";
    assert_siegel_at_degrees(&check_both(script, &[3]), &[1, 2]);
}

fn invariants(script: &str, levels: &[u32], degrees: &[u32]) {
    let mut rows = Vec::new();
    for case in cases(script) {
        let model = curve(&case.curve, &case.field);
        let k = model.field();
        // A scaling by a non-square, after which no sextic has these very invariants.
        let scaled = |(weight, c): (u32, &Vec<Integer>)| {
            format!("({})*(-3/2)^{weight}", k.format(&k.element(c)))
        };
        let list: Vec<_> = [1, 2, 3, 5]
            .into_iter()
            .zip(model.invariants())
            .map(scaled)
            .collect();
        let spec = SurfaceSpec {
            igusa: Some(list.join(",")),
            field: Some(case.field.clone()),
            ..Default::default()
        };
        let surface = Surface::parse(&spec).unwrap();
        case.check_surface(&surface, &Options::default());
        rows.extend(case.check_surface(&surface, &elkies(levels)));
    }
    assert_siegel_at_degrees(&rows, degrees);
}

#[test]
fn invariants_give_the_factor_up_to_sign() {
    invariants(&script(8, "a - 1, a^2 - 2", 1, 150), &[3], &[1, 2]);
}

#[test]
#[ignore = "takes minutes"]
fn slow_many_invariants() {
    invariants(&script(9, "a - 1", 8, 300), &[3, 5], &[1]);
    invariants(&script(10, "a^2 + 1, a^3 - 2", 2, 100), &[3], &[1, 2]);
}
