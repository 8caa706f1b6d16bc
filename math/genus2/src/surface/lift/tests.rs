use fastrand::Rng;
use g2euler_finite::ResidueField;

use super::charts::{Chart, I10, WEIGHTS, charts};
use super::*;
use crate::{PrimeSet, SurfaceSpec};

fn discriminants() -> impl Iterator<Item = u64> {
    (0..200).filter(|&d| Surface::has_formulas_for(d))
}

fn first_prime(text: &str, field: &NumberField) -> PrimeIdeal {
    let primes = PrimeSet::parse(text, text.ends_with("..").then_some(1), field).unwrap();
    primes.iter(field).next().unwrap()
}

/// A surface with random invariants, whose reduction is a random point of the chart.
fn congruent(chart: &Chart, field_name: &str, prime: &str, rng: &mut Rng) -> (Surface, PrimeIdeal) {
    let field = NumberField::parse(field_name).unwrap();
    let prime = first_prime(prime, &field);
    let k = prime.residue_field().general();
    let [i4, i6_prime, i10, last] = chart.forms(&k, &[k.random(rng), k.random(rng)]);
    let i2 = k.div(&last, &i10).unwrap();
    let invariants = super::super::moduli::with_i6_prime(&k, [i2, i4, i6_prime, i10]).unwrap();
    let lifted = invariants.map(|c| field.format(&prime.completion().lift(&k.coordinates(&c))));
    let spec = SurfaceSpec {
        field: Some(field_name.into()),
        igusa: Some(lifted.join(",")),
        ..Default::default()
    };
    (Surface::parse(&spec).unwrap(), prime)
}

#[test]
fn the_table_has_the_fundamental_discriminants_below_100() {
    let expected = g2euler_testing::gp("print([d | d <- [2..99], isfundamental(d)])");
    assert_eq!(
        format!("{:?}", Vec::from_iter(discriminants())),
        expected.trim()
    );
    assert!(!Surface::has_formulas_for(u64::MAX));
}

#[test]
fn every_chart_is_solved_and_a_random_curve_is_on_none() {
    let k = ResidueField::prime(1_000_000_007.into()).general();
    let mut rng = Rng::with_seed(1);
    for discriminant in discriminants() {
        for (place, chart) in charts(discriminant).iter().enumerate() {
            let (s, scale) = (k.random(&mut rng), k.random(&mut rng));
            let point = [
                s,
                if place == 0 {
                    k.random(&mut rng)
                } else {
                    k.zero()
                },
            ];
            let forms = chart.forms(&k, &point);
            let forms =
                std::array::from_fn(|i| k.mul(&forms[i], &k.pow(&scale, &WEIGHTS[i].into())));
            let Fibre::Points(found, points) =
                Fibre::new(&k, discriminant, &forms, &Cancel::default())
            else {
                panic!("chart {place} of {discriminant}");
            };
            assert!(found < place || points.contains(&point), "{discriminant}");
        }
        let random = std::array::from_fn(|_| k.random(&mut rng));
        assert!(matches!(
            Fibre::new(&k, discriminant, &random, &Cancel::default()),
            Fibre::Empty
        ));
    }
}

/// Each pattern of zeros has its own equations.
#[test]
fn points_at_which_forms_vanish_are_found() {
    let k = ResidueField::prime(1009.into()).general();
    let mut patterns = std::collections::BTreeSet::new();
    for discriminant in [8, 12, 13, 17, 21] {
        let chart = &charts(discriminant)[0];
        let mut seen = std::collections::BTreeSet::new();
        for (s, t) in (1..12).flat_map(|s| (0..1009).map(move |t| (s, t))) {
            let point = [k.from_i64(s), k.from_i64(t)];
            let forms = chart.forms(&k, &point);
            let zeros = forms.each_ref().map(|form| k.is_zero(form));
            if !zeros[I10] && seen.insert(zeros) {
                let fibre = Fibre::new(&k, discriminant, &forms, &Cancel::default());
                assert!(matches!(fibre, Fibre::Points(0, points) if points.contains(&point)));
            }
        }
        patterns.extend(seen);
    }
    assert!(patterns.len() >= 4, "{patterns:?}");
}

#[test]
fn a_lift_has_the_height_that_its_chart_promises() {
    let mut rng = Rng::with_seed(2);
    for (discriminant, exponent) in [(8, 0.375), (12, 0.5), (13, 0.75), (17, 1.0), (21, 0.75)] {
        let (surface, prime) = congruent(&charts(discriminant)[0], "Q", "2^200..", &mut rng);
        let lift = surface.lifted_at(&prime, discriminant).unwrap();
        assert!(
            lift.height() < 200.0 * exponent + 8.0,
            "{discriminant}: {}",
            lift.height()
        );
    }
}

#[test]
fn lifts_over_number_fields_and_on_missed_curves_survive_their_keys() {
    let mut rng = Rng::with_seed(3);
    for (discriminant, place, field, prime) in [
        (13, 0, "Q", "2^61-1"),
        (12, 0, "a^2+1", "2^61-1"),
        (17, 0, "a^2+1", "2^40+97"),
        (8, 0, "a^3-2", "1000003"),
        (44, 2, "Q", "2^61-1"),
    ] {
        let (surface, prime) = congruent(&charts(discriminant)[place], field, prime, &mut rng);
        let lift = surface.lifted_at(&prime, discriminant).unwrap();
        assert_eq!(lift.lift_of(), Some((&surface, &prime)), "{discriminant}");
        assert!(
            lift.key()
                .starts_with(&format!("1:chart:{discriminant}.{place}:"))
        );
        assert_eq!(Surface::from_key(&lift.key()), Ok(lift.clone()));
        for other in ["29.0", "13.7", "14.0", "13", "-1.0"] {
            let key = lift
                .key()
                .replacen(&format!("{discriminant}.{place}"), other, 1);
            assert!(Surface::from_key(&key).is_err());
        }
    }
}

#[test]
fn the_multiplication_is_decided_in_characteristic_zero() {
    let cancel = Cancel::default();
    for (field, discriminant, place, point) in [
        ("Q", 29, 0, [vec![(1i64 << 40) + 3], vec![-12345]]),
        ("Q", 44, 2, [vec![17], vec![0]]),
        ("Q", 5, 1, [vec![17], vec![0]]),
        ("a^3-2", 21, 0, [vec![3, 1, -4], vec![1, 5, 9]]),
    ] {
        let field = NumberField::parse(field).unwrap();
        let point = point.map(|c| c.into_iter().map(Integer::from).collect());
        let surface = surface_on_chart(&field, discriminant, place, &point).unwrap();
        let answer = |discriminant| surface.has_real_multiplication(discriminant, &cancel);
        assert_eq!(answer(discriminant), Ok(Some(true)), "{discriminant}");
        assert_eq!(answer(20), Ok(None));
        assert!(place > 0 || answer(13) == Ok(Some(false)));
    }
}

/// A curve that is very near one with the multiplication, at the prime where it is sought.
#[test]
fn a_congruence_does_not_pass_for_a_multiplication() {
    let p = (Integer::from(1) << 62u32).next_prime();
    let mut sextic = [3, 5, 0, -5, 0, 1].map(Integer::from);
    sextic[4] += p;
    let surface = Surface::from_sextic(&sextic);
    let answer = surface
        .unwrap()
        .has_real_multiplication(5, &Cancel::default());
    assert_eq!(answer, Ok(Some(false)));
}

#[test]
fn a_reduction_with_extra_automorphisms_is_not_lifted() {
    let prime = first_prime("1000081", &NumberField::rationals());
    let curve = |coefficients: [i64; 7]| Surface::from_sextic(&coefficients.map(Integer::from));
    let order_ten = curve([3, 0, 1_000_081, 0, 0, 1, 0]).unwrap();
    assert_eq!(order_ten.lifted_at(&prime, 5), Ok(order_ten.clone()));
    let bielliptic = curve([-2, 1_000_081, 3, 0, 1, 0, 1]).unwrap();
    for surface in [order_ten, bielliptic] {
        assert_eq!(
            surface.lifted_at(&prime, 13),
            Err(InputError::NoMultiplication(prime.label()))
        );
    }
    let (surface, prime) = congruent(&charts(13)[1], "Q", "1000081", &mut Rng::with_seed(4));
    assert_eq!(surface.lifted_at(&prime, 13), Ok(surface.clone()));
}

/// A store holds this key, from before there were charts.
#[test]
fn a_key_of_a_lift_by_gundlachs_forms_keeps_its_meaning() {
    let key =
        "1:lift:1099511627791.1:[49,69,529]:1:curve:[[1099511627788,29,65,51,19,3],[1,0,1,1]]";
    let lift = Surface::from_key(key).unwrap();
    assert_eq!(lift.key(), key);
    let (original, prime) = lift.lift_of().unwrap();
    assert_eq!(original.lifted_at(prime, 5).as_ref(), Ok(&lift));
}

#[test]
fn a_cancelled_search_refutes_nothing() {
    let (surface, prime) = congruent(&charts(13)[0], "Q", "2^61-1", &mut Rng::with_seed(5));
    let cancel = Cancel::default();
    cancel.cancel();
    for discriminant in [13, 97] {
        let lift = surface.lifted_unless_cancelled(&prime, discriminant, &cancel);
        assert_eq!(lift.as_ref(), Ok(&surface));
        assert!(
            surface
                .has_real_multiplication(discriminant, &cancel)
                .is_err()
        );
    }
}
