//! χ mod 2, from the way Frobenius permutes the six Weierstrass points.

use g2euler_finite::Field;

use super::Cycles;
use crate::Congruence;

/// Returns χ modulo 2 for the smooth curve y² = `sextic`.
pub fn modulo_two<F: Field>(k: &F, sextic: &[F::Elem; 7]) -> Congruence {
    let polys = k.polynomials();
    let products = polys.distinct_degree_factors(&polys.trimmed(sextic.to_vec()));
    let mut cycles = Cycles {
        order: 1,
        fixed: [6, 6],
    };
    for (length, product) in products.iter().filter(|(length, _)| *length > 1) {
        let (length, points) = (*length as u32, product.len() as u32 - 1);
        cycles.order = length * if length == 3 { cycles.order } else { 1 };
        cycles.fixed[0] -= points;
        cycles.fixed[1] -= if length == 2 { 0 } else { points };
    }
    parity(cycles)
}

/// Modulo 2, χ·(X + 1)² is the product of X^d + 1 over the cycles, so only those of lengths 3, 5
/// and 6 count.
pub(crate) fn parity(Cycles { order, fixed }: Cycles) -> Congruence {
    let residue = match (order % 3, fixed[1]) {
        (0, 0) => (0, 1),
        (0, _) => (1, 0),
        _ if order == 5 => (1, 1),
        _ => (0, 0),
    };
    Congruence {
        modulus: 2,
        residues: vec![residue],
    }
}

/// The number of rational points of order at most 2, which are zero and the stable pairs.
pub(crate) fn rational_points(cycles: Cycles) -> u32 {
    let [points, in_pairs] = cycles.fixed;
    1 + (points * points + in_pairs) / 2 - points
}
