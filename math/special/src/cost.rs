//! What a special surface costs at one prime.

use g2euler_finite::{Field, ResidueField};
use g2euler_modeq::{EllipticFactor, Endomorphisms, Splitting, Structure};
use g2euler_search::Limits;

use crate::certificate::{is_zero_by_size, size_of_value};

/// This much memory serves the elliptic counts, and the kernels of isogenies.
const MEMORY_BYTES: u64 = 64 << 20;

/// The cost of one prime.
#[derive(Clone, Debug, PartialEq)]
pub struct Cost {
    /// This is the time with the structure alone.
    pub seconds: f64,
    /// The elliptic levels that the prime can use, and its time with them.
    pub levels: Vec<u32>,
    pub seconds_with_levels: f64,
    pub memory_bytes: u64,
}

/// Estimates the time of a product in the slow type of field.
fn product_seconds(field: &ResidueField) -> f64 {
    g2euler_prices::general_product_seconds(field.p.significant_bits(), field.degree())
}

/// Estimates the time of a certificate for functions with this many poles, usually over an
/// extension of degree 2.
fn certificate_seconds(poles: u32, field: &ResidueField) -> f64 {
    let bits = f64::from(field.order().significant_bits());
    product_seconds(field) * (600.0 * f64::from(poles).powi(2) + 200.0 * bits)
}

/// Estimates the time of testing some ten polynomials on points.
pub(crate) fn choice_seconds(field: &ResidueField) -> f64 {
    1e-3 + 400.0 * product_seconds(field) * f64::from(field.order().significant_bits())
}

/// Estimates the cost of a prime with this residue field, unless its characteristic is too small
/// for a proof.
pub fn cost(structure: &Structure, field: &ResidueField, limits: &Limits) -> Option<Cost> {
    let (kinds, (rest, table_bytes)) = match structure {
        Structure::Split(splitting) => {
            // The series are integrated, and the orbit must stay apart.
            return (field.p > 1000 + 5 * splitting.degree).then(|| of_splitting(splitting, field));
        }
        Structure::Complex(generators) => (vec![generators], (0.0, 0)),
        Structure::Quaternion(order) => (
            order.real.iter().chain([&order.imaginary]).collect(),
            crate::quaternion::cost(order, field, limits),
        ),
    };
    let size = |kind: &&Endomorphisms| size_of_value(&kind.polynomial, kind.norm as usize + 6);
    let certificates = kinds
        .iter()
        .map(|kind| certificate_seconds(kind.norm, field));
    let seconds = choice_seconds(field) + certificates.sum::<f64>() + rest;
    is_zero_by_size(3.0 * kinds.iter().map(size).sum::<f64>(), &field.p).then(|| Cost {
        seconds,
        levels: Vec::new(),
        seconds_with_levels: seconds,
        memory_bytes: MEMORY_BYTES + table_bytes,
    })
}

fn of_splitting(splitting: &Splitting, field: &ResidueField) -> Cost {
    let (bits, residues) = (
        field.p.significant_bits(),
        ResidueField::prime(field.p.clone()).general(),
    );
    let seconds = certificate_seconds(splitting.degree, field);
    let mut cost = Cost {
        seconds,
        levels: Vec::new(),
        seconds_with_levels: seconds,
        memory_bytes: MEMORY_BYTES,
    };
    let degrees = |factor: &EllipticFactor| {
        let modulus = factor.modulus_a4_a6.first().into_iter().flatten();
        let modulus = residues
            .polynomials()
            .trimmed(modulus.map(|c| residues.from_integer(c)).collect());
        Vec::from_iter(
            residues
                .polynomials()
                .factor(&modulus)
                .iter()
                .map(|(f, _)| f.len() - 1),
        )
    };
    let mut counts = Vec::new();
    for factor in &splitting.factors {
        counts.extend(degrees(factor).into_iter().map(|degree| (degree, factor)));
    }
    // Two quotients are counted if they are rational, and otherwise one.
    counts.sort_by_key(|(degree, _)| *degree);
    let are_rational = counts
        .first()
        .is_some_and(|first| first.0 <= field.degree());
    counts.truncate(1 + usize::from(are_rational));
    for (degree, factor) in counts {
        let Some(curve) = factor.curve().filter(|_| factor.discriminant.is_none()) else {
            continue;
        };
        cost.seconds += g2euler_elliptic::lifted_trace_seconds(bits, degree);
        cost.seconds_with_levels += g2euler_elliptic::trace_seconds(bits, degree);
        cost.levels
            .extend(g2euler_elliptic::levels(&curve, bits * degree as u32));
    }
    cost.levels.sort_unstable();
    cost.levels.dedup();
    cost
}
