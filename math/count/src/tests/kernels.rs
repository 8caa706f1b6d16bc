//! Codomains, kernels and Frobenius against a separate implementation.

use fastrand::Rng;
use g2euler_finite::{Field, WordField};
use g2euler_genus2::{Cancel, Surface};
use serde_json::Value;

use super::{Data, integer, integers, primes, siegel};
use crate::frobenius::Subgroup;
use crate::kernel::Kernel;
use crate::level::{Curve, Outcome};
use crate::real_polynomial::RealFrobenius;
use crate::space_curve::{Isogeny, SpaceCurve};

fn check_siegel_vectors(data: Data) {
    for row in data
        .rows("method-vectors.jsonl")
        .iter()
        .filter(|row| row["kind"] == "siegel")
    {
        let ell = integer(&row["ell"]).to_u32().unwrap();
        let surface = Surface::from_sextic(&integers(&row["F"])).unwrap();
        let equations = siegel(&surface, ell);
        for reduction in row["reductions"].as_array().unwrap() {
            let p = integer(&reduction["p"]);
            let k = &WordField::new(p.to_u64().unwrap()).unwrap();
            let poly = |value: &Value| {
                integers(value)
                    .iter()
                    .map(|c| k.from_integer(c))
                    .collect::<Vec<_>>()
            };
            let curve = Curve {
                field: k,
                sextic: poly(&row["F"]).try_into().unwrap(),
                cancel: &Cancel::default(),
            };
            let codomain = poly(&reduction["codomain"]).try_into().unwrap();
            let reduced = equations
                .reduce(&primes(&surface, &p.to_string(), None))
                .remove(0)
                .unwrap();
            assert!(
                curve.codomains(&reduced).contains(&codomain),
                "ℓ = {ell}, p = {p}"
            );
            if ell == 2 {
                continue;
            }

            let isogeny = Isogeny::Normalized {
                codomain,
                degree: 2 * ell as usize,
            };
            let Ok(Outcome::Found(found @ RealFrobenius::Polynomial { .. })) =
                curve.through(&isogeny, ell, Subgroup::IsotropicPlane)
            else {
                panic!("no answer at ℓ = {ell}, p = {p}");
            };
            let q = p.mod_u(ell);
            if let Some(chi) = reduction.get("chi") {
                let residue = |index: usize| integer(&chi[index]).mod_u(ell).into();
                assert_eq!(
                    found.congruence(q, ell).residues,
                    [(residue(3), residue(2))]
                );
            }
            if reduction.get("degenerate").is_some() {
                assert_eq!(
                    curve.schoof(ell).ok().filter(|_| p > 10_000),
                    (p > 10_000).then_some(Outcome::Found(found))
                );
                continue;
            }

            let minimal: Vec<_> = integers(&reduction["frobenius_minpoly"])
                .iter()
                .map(|c| c.mod_u(ell))
                .collect();
            let expected = match minimal[..] {
                [constant, _] => RealFrobenius::from_eigenvalue(ell - constant, q, ell, true),
                _ => RealFrobenius::from_isotropic_plane(
                    (ell - minimal[1]) % ell,
                    minimal[0],
                    q,
                    ell,
                ),
            };
            assert_eq!(Some(found), expected);
            let rng = &mut Rng::with_seed(1);
            let space_curve = SpaceCurve::new(k, &curve.sextic, &isogeny, rng).unwrap();
            // In a small field, an unlucky random choice can drop a point.
            let points = Subgroup::IsotropicPlane.points(ell);
            let mut attempts = (0..3).filter_map(|_| {
                Kernel::new(k, &curve.sextic, &space_curve, points, rng, curve.cancel).ok()
            });
            let kernel = attempts
                .find(|kernel| kernel.modulus.len() > points)
                .unwrap();
            let expected =
                ["R", "T", "S1", "S0"].map(|name| k.polynomials().trimmed(poly(&reduction[name])));
            assert_eq!(
                [kernel.modulus, kernel.t, kernel.s1, kernel.s0],
                expected,
                "ℓ = {ell}, p = {p}"
            );
        }
    }
}

#[test]
fn siegel_kernels_match_the_reference() {
    check_siegel_vectors(Data::Sample);
}

#[test]
#[ignore = "needs G2EULER_DATA"]
fn sweep_siegel_kernels() {
    check_siegel_vectors(Data::All);
}

#[test]
fn a_false_codomain_gives_no_congruence() {
    let k = &WordField::new(1_000_003).unwrap();
    let rng = &mut Rng::with_seed(2);
    for ell in [3, 5, 7] {
        let mut random_sextic = || [(); 7].map(|()| k.random(rng));
        let curve = Curve {
            field: k,
            sextic: random_sextic(),
            cancel: &Cancel::default(),
        };
        let isogeny = Isogeny::Normalized {
            codomain: random_sextic(),
            degree: 2 * ell as usize,
        };
        assert_eq!(
            curve.through(&isogeny, ell, Subgroup::IsotropicPlane),
            Ok(Outcome::GivenUp)
        );
    }
}
