//! Logarithms of known multiples of a point.

use g2euler_cancel::Cancel;
use g2euler_finite::{Field, ReducedCurve, ResidueField, Ring, WordField};
use g2euler_jacobian::Group;
use g2euler_search::{Limits, Logarithm};
use rug::Integer;

#[test]
fn logarithms_are_found_to_the_ends_of_the_interval() {
    let (k, rng) = (
        WordField::new(1_000_000_007).unwrap(),
        &mut fastrand::Rng::with_seed(1),
    );
    let sextic = [1, -2, -1, 4, 3, 2, 1].map(|c| k.from_i64(c));
    let group = Group::of_curve(&k, &sextic, false, rng).unwrap();
    let curve = ReducedCurve {
        field: ResidueField::prime(k.p().into()),
        sextic: group.sextic.map(|c| k.coordinates(&c)),
    };
    let class = group.random(rng).unwrap().map(|c| k.coordinates(c));
    let solve = |base: i64, n: i64, reach: i64| {
        let equation = Logarithm {
            curve: &curve,
            base: vec![(base.into(), class.clone())],
            target: vec![((base * n).into(), class.clone())],
            classes: &[n.rem_euclid(12) + 1, n % 12].map(Integer::from),
            modulus: &12.into(),
            reach: &reach.into(),
        };
        let limits = Limits {
            memory_bytes: 1 << 16,
        };
        equation.solve(&limits, &Cancel::default()).unwrap()
    };
    for reach in [0, 5, 13, 1000, 123_456, 9_876_543_210] {
        for n in [-reach, -reach / 3, 0, reach] {
            assert_eq!(solve(1, n, reach), Some(vec![n.into()]), "{n} of {reach}");
        }
    }
    assert_eq!(solve(0, 7, 1 << 24), None);
}
