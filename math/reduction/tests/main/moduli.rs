//! Surfaces that are given by their invariants.

use g2euler_finite::Ring;
use g2euler_genus2::{LocalFactor, Reduction, Surface, SurfaceSpec};
use rug::Integer;

use crate::support::{curve, gp, primes, row};

/// The surface with the curve's invariants, scaled by the weights' powers of `scale`.
fn from_invariants(curve: &Surface, field: &str, scale: &str) -> Surface {
    let k = curve.field();
    let scaled = |(weight, c): (u32, &Vec<Integer>)| {
        format!("({})*({scale})^{weight}", k.format(&k.element(c)))
    };
    let list: Vec<_> = [1, 2, 3, 5]
        .into_iter()
        .zip(curve.invariants())
        .map(scaled)
        .collect();
    let spec = SurfaceSpec {
        igusa: Some(list.join(",")),
        field: Some(field.into()),
        ..Default::default()
    };
    Surface::parse(&spec).unwrap()
}

fn unsigned(row: &LocalFactor) -> Option<(Integer, Integer)> {
    let factor = row
        .euler_factor
        .as_ref()
        .filter(|_| row.reduction == Reduction::Good)?;
    Some((factor[1].clone().abs(), factor[2].clone()))
}

/// Small primes are often special: the reduction has automorphisms that the curve has not.
#[test]
fn invariants_give_the_factor_up_to_sign() {
    let rows = gp(
        "setrand(1); foreach([a - 1, a^2 + 1, a^2 - 5, a^3 - 2], K, for (i = 1, if (poldegree(K) > 1, 6, 60), \
         [f, h] = apply(d -> Pol(vector(d, j, small(K, 1, 0))), [7, 4]); F = h^2 + 4*f; \
         if (poldegree(F, x) == 6 && poldisc(F, x) != 0, show(K, [f, h]))))",
    );
    let mut compared = 0;
    for line in rows {
        let curve = curve(&line[1], &line[0]);
        let surface = from_invariants(&curve, &line[0], "-6/35");
        assert_eq!(surface.key(), from_invariants(&curve, &line[0], "1").key());
        assert!(surface.sextic().is_none());
        for prime in primes(&curve, "2..30") {
            let (expected, found) = (row(&curve, &prime), row(&surface, &prime));
            if expected.reduction == Reduction::Good {
                assert_eq!(unsigned(&found), unsigned(&expected), "{curve} {found:?}");
                compared += 1;
            } else if found.euler_factor.is_none() {
                assert_eq!(found.reduction, Reduction::Bad, "{curve} {found:?}");
            }
        }
    }
    assert!(compared > 500);
}

#[test]
fn invariants_with_extra_automorphisms_get_a_curve() {
    let families = [
        "x^5-1",
        "x^5-x",
        "x^6+1",
        "x^5+x^3+T*x",
        "x^6+x^3+T",
        "x^6+T*x^4-2*x^2+5",
        "x^6+T*x^2+1",
        "(x^2+1)*(x^2+T)*(x^2-3)",
    ];
    for (field, parameter) in [
        ("Q", "2"),
        ("Q", "-7/3"),
        ("Q", "3/100"),
        ("a^2-5", "a"),
        ("a^3-2", "a+1"),
    ] {
        for family in families {
            let curve = curve(&family.replace('T', &format!("({parameter})")), field);
            let surface = from_invariants(&curve, field, "2");
            assert!(
                surface.sextic().is_some() && surface.up_to_twist(),
                "{curve}"
            );
            assert_eq!(Surface::from_key(&surface.key()).unwrap(), surface);
            // The absolute invariant I2⁵/I10 is that of the curve.
            let k = curve.field();
            let absolute = |s: &Surface| {
                let [i2, _, _, i10] = s.invariants().each_ref().map(|c| k.element(c));
                k.div(&k.pow(&i2, &5.into()), &i10)
            };
            assert_eq!(absolute(&surface), absolute(&curve));
            let rows = primes(&curve, "2..50")
                .into_iter()
                .map(|prime| row(&surface, &prime));
            assert!(rows.filter(|row| row.reduction == Reduction::Good).count() > 5);
        }
    }
}

/// The point of the timings in Kieffer's paper. Mestre's conic has no point over Q₂, Q₅ and
/// Q₃₇, as PARI's `hilbert` shows.
#[test]
fn absolute_invariants_give_every_smooth_reduction() {
    let spec = SurfaceSpec {
        igusa: Some("159/239, -19/28, -193/246".into()),
        ..Default::default()
    };
    let surface = Surface::parse(&spec).unwrap();
    for prime in primes(&surface, "2..250") {
        let row = row(&surface, &prime);
        assert_eq!(row.reduction == Reduction::Good, row.euler_factor.is_some());
        let obstructed = [2, 5, 37].iter().any(|p| prime.p() == p);
        assert!(
            !obstructed || row.reduction == Reduction::Unknown,
            "{row:?}"
        );
        assert!(
            obstructed || surface.is_singular_at(&prime) || row.proven,
            "{row:?}"
        );
    }
}

#[test]
fn a_lift_reduces_to_its_original_at_its_own_prime_only() {
    let original = curve("x^5 - 5x^3 + 5x + 10^40", "Q");
    let [other, prime] = &primes(&original, "101, 109")[..] else {
        panic!("two primes");
    };
    let lift = original.lifted_at(prime, 5).unwrap();
    assert!(lift.lift_of().is_some());
    assert_eq!(row(&lift, prime), row(&original, prime));
    assert_eq!(row(&lift, other).reduction, Reduction::Unknown);
}
