//! The moving planes of a space curve: vectors p(x) with p·V = 0.

use fastrand::Rng;
use g2euler_finite::{Field, Poly};

use crate::space_curve::SpaceCurve;

/// Four polynomials, orthogonal to the curve's coordinates.
pub(super) type Syzygy<F> = [Poly<F>; 4];

struct PartialSyzygy<F: Field> {
    vector: Syzygy<F>,
    /// Holds `vector·V`, divided by the power of x reached so far.
    residual: Poly<F>,
    degree: usize,
}

/// Three random syzygies that generate the others, and the bound on their degrees, near n/3.
pub(super) fn random_generators<F: Field>(
    k: &F,
    curve: &SpaceCurve<F>,
    rng: &mut Rng,
) -> Option<([Syzygy<F>; 3], usize)> {
    let polys = k.polynomials();
    let basis = mu_basis(k, curve)?;
    let degree = basis.iter().map(|row| row.degree).max()?.max(2);
    let random_member = |()| {
        let weights: Vec<_> = basis
            .iter()
            .map(|row| polys.random(degree - row.degree + 1, rng))
            .collect();
        let terms = |i: usize| {
            basis
                .iter()
                .zip(&weights)
                .map(move |(row, weight)| polys.mul(&row.vector[i], weight))
        };
        std::array::from_fn(|i| terms(i).fold(Vec::new(), |sum, term| polys.add(&sum, &term)))
    };
    Some(([(); 3].map(random_member), degree))
}

/// A basis of least degrees, which add up to n. It is an order basis (Beckermann and Labahn),
/// raised one power of x at a time until three rows vanish exactly.
fn mu_basis<F: Field>(k: &F, curve: &SpaceCurve<F>) -> Option<Vec<PartialSyzygy<F>>> {
    let polys = k.polynomials();
    let unit_row = |index: usize| PartialSyzygy::<F> {
        vector: std::array::from_fn(|i| {
            if i == index {
                vec![k.one()]
            } else {
                Vec::new()
            }
        }),
        residual: curve.coordinates[index].clone(),
        degree: 0,
    };
    let mut rows: Vec<_> = (0..4).map(unit_row).collect();
    for _ in 0..2 * curve.degree + 4 {
        if rows.iter().filter(|row| row.residual.is_empty()).count() == 3 {
            rows.retain(|row| row.residual.is_empty());
            return Some(rows);
        }
        rows.sort_by_key(|row| row.degree);
        let first = |row: &PartialSyzygy<F>| polys.coefficient(&row.residual, 0);
        let pivot = rows
            .iter()
            .position(|row| !k.is_zero(&first(row)))
            .map(|index| rows.remove(index));
        let scale = pivot.as_ref().and_then(|pivot| k.inv(&first(pivot)));
        for row in &mut rows {
            if let (Some(pivot), Some(scale)) = (&pivot, &scale) {
                let factor = k.mul(&first(row), scale);
                for (entry, other) in row
                    .vector
                    .iter_mut()
                    .chain([&mut row.residual])
                    .zip(pivot.vector.iter().chain([&pivot.residual]))
                {
                    *entry = polys.sub(entry, &polys.scale(other, &factor));
                }
            }
            if !row.residual.is_empty() {
                row.residual.remove(0);
            }
        }
        if let Some(mut pivot) = pivot {
            for entry in pivot.vector.iter_mut().filter(|entry| !entry.is_empty()) {
                entry.insert(0, k.zero());
            }
            pivot.degree += 1;
            rows.push(pivot);
        }
    }
    None
}
