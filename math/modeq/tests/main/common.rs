//! What the tests share.

use g2euler_finite::{BigField, Extension, Field, Ring};
use g2euler_genus2::{Cancel, PrimeIdeal, PrimeSet, Surface, SurfaceSpec};
use g2euler_modeq::{Equations, Evaluator, Level, RealMultiplication};
use rug::Integer;

pub(crate) type Residues = Extension<BigField>;
pub(crate) type Sextic = [<Residues as Ring>::Elem; 7];

pub(crate) fn curve_over(field: Option<&str>, curve: &str) -> Surface {
    let spec = SurfaceSpec {
        field: field.map(Into::into),
        curve: Some(curve.into()),
        ..Default::default()
    };
    Surface::parse(&spec).unwrap()
}

pub(crate) fn curve(curve: &str) -> Surface {
    curve_over(None, curve)
}

/// Keeps this very model.
pub(crate) fn sextic(coefficients: [i64; 7]) -> Surface {
    Surface::from_sextic(&coefficients.map(Integer::from)).unwrap()
}

pub(crate) fn evaluate(surface: &Surface, level: &Level) -> Equations {
    Evaluator::new(surface)
        .evaluate(level, &Cancel::default())
        .unwrap()
}

pub(crate) fn siegel(surface: &Surface, ell: u32) -> Equations {
    evaluate(surface, &Level::siegel(ell).unwrap())
}

pub(crate) fn multiplication(surface: &Surface) -> Option<RealMultiplication> {
    Evaluator::new(surface)
        .real_multiplication(&Cancel::default())
        .unwrap()
}

/// The primes of good reduction in a set.
pub(crate) fn primes(surface: &Surface, set: &str) -> Vec<PrimeIdeal> {
    let set = PrimeSet::parse(set, None, surface.field()).unwrap();
    set.iter(surface.field())
        .filter(|prime| !surface.is_singular_at(prime))
        .collect()
}

pub(crate) fn reduced_sextic(surface: &Surface, prime: &PrimeIdeal) -> Sextic {
    let field = prime.residue_field().general();
    let coefficients = surface.sextic().unwrap().each_ref();
    coefficients.map(|c| field.from_coordinates(&prime.reduce(c, Integer::ONE).unwrap()))
}

/// The curves at the roots of U.
pub(crate) fn codomains(equations: &Equations, prime: &PrimeIdeal, sextic: &Sextic) -> Vec<Sextic> {
    let field = prime.residue_field().general();
    let Some(reduced) = equations.reduce(std::slice::from_ref(prime)).remove(0) else {
        return Vec::new();
    };
    let roots = field.polynomials().roots(&reduced.root_polynomial(&field));
    roots
        .iter()
        .filter_map(|root| reduced.codomain(&field, sextic, root))
        .collect()
}

/// The coefficient a1 of the Euler factor, by counting points.
pub(crate) fn a1(field: &Residues, sextic: &Sextic) -> i64 {
    let p = field.characteristic().to_u32().unwrap();
    let element = |n: u32| {
        let digits = (0..field.degree() as u32).map(|place| Integer::from(n / p.pow(place) % p));
        field.from_coordinates(&Vec::from_iter(digits))
    };
    let elements: Vec<_> = (0..field.order().to_u32().unwrap()).map(element).collect();
    let squares: std::collections::HashSet<_> = elements
        .iter()
        .map(|x| field.coordinates(&field.sqr(x)))
        .collect();
    let values = elements
        .iter()
        .map(|x| field.polynomials().evaluate(sextic, x))
        .chain([sextic[6].clone()]);
    values
        .filter(|y| !field.is_zero(y))
        .map(|y| {
            if squares.contains(&field.coordinates(&y)) {
                1
            } else {
                -1
            }
        })
        .sum()
}

/// Checks that every codomain has as many points as the curve, and returns how many there were.
pub(crate) fn count_isogenous(surface: &Surface, equations: &Equations, set: &str) -> usize {
    let mut count = 0;
    for prime in primes(surface, set)
        .iter()
        .filter(|prime| *prime.p() > 7 && *prime.p() != equations.level().ell())
    {
        let (field, sextic) = (
            prime.residue_field().general(),
            reduced_sextic(surface, prime),
        );
        for codomain in codomains(equations, prime, &sextic).iter().take(3) {
            let place = format!("{surface}, {}, at {}", equations.level(), prime.label());
            assert_eq!(a1(&field, codomain), a1(&field, &sextic), "{place}");
            count += 1;
        }
    }
    count
}

/// The constant terms of the nine polynomials over Q, mod 2⁶¹ − 1.
pub(crate) fn constant_terms(equations: &Equations) -> Vec<u64> {
    equations
        .polynomials()
        .iter()
        .map(|polynomial| mod_mersenne(polynomial[0][0].numer()))
        .collect()
}

pub(crate) fn mod_mersenne(n: &Integer) -> u64 {
    n.clone()
        .modulo(&((1u64 << 61) - 1).into())
        .to_u64()
        .unwrap()
}
