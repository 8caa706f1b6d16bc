//! Atkin's restriction at level 3: χ mod 3 from the way Frobenius permutes the 40 isotropic planes
//! of the 3-torsion. The table is made by going through GSp₄(F₃).

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::Cycles;
use crate::Congruence;

/// Coordinates in a symplectic basis e1, f1, e2, f2.
type Vector = [u32; 4];

/// The residues of (a1, a2), by q mod 3 and the permutation.
type ResiduesByCycles = BTreeMap<(u32, Cycles), BTreeSet<(u64, u64)>>;

static TABLE: LazyLock<ResiduesByCycles> = LazyLock::new(table);

/// The residues that go with the permutations that `fits` allows, if there are any.
pub(crate) fn restriction(q: u64, fits: impl Fn(Cycles) -> bool) -> Option<Congruence> {
    let rows = TABLE.iter();
    let rows = rows.filter(|((own, cycles), _)| u64::from(*own) == q % 3 && fits(*cycles));
    let mut residues = Vec::from_iter(rows.flat_map(|(_, residues)| residues).copied());
    residues.sort_unstable();
    residues.dedup();
    (!residues.is_empty()).then_some(Congruence {
        modulus: 3,
        residues,
    })
}

fn pairing(a: &Vector, b: &Vector) -> u32 {
    (a[0] * b[1] + 2 * a[1] * b[0] + a[2] * b[3] + 2 * a[3] * b[2]) % 3
}

fn index(v: &Vector) -> usize {
    (v[0] + 3 * v[1] + 9 * v[2] + 27 * v[3]) as usize
}

fn image(columns: &[Vector; 4], v: &Vector) -> Vector {
    [0, 1, 2, 3].map(|i| (0..4).map(|j| columns[j][i] * v[j]).sum::<u32>() % 3)
}

/// A basis of each isotropic plane, and the plane that two vectors span.
fn planes(vectors: &[Vector]) -> (Vec<[Vector; 2]>, Vec<[Option<u8>; 81]>) {
    let (mut bases, mut spanned) = (Vec::new(), vec![[None; 81]; 81]);
    for a in vectors {
        for b in vectors.iter().filter(|b| pairing(a, b) == 0) {
            let span = vectors[..8]
                .iter()
                .map(|c| index(&image(&[*a, *b, *a, *b], c)));
            if spanned[index(a)][index(b)].is_some() || span.clone().any(|i| i == 0) {
                continue;
            }
            for i in span.clone() {
                span.clone()
                    .for_each(|j| spanned[i][j] = Some(bases.len() as u8));
            }
            bases.push([*a, *b]);
        }
    }
    (bases, spanned)
}

fn cycles_of(permutation: &[usize]) -> Cycles {
    let (mut power, mut fixed) = (permutation.to_vec(), Vec::new());
    while fixed.last() != Some(&40) {
        fixed.push(
            power
                .iter()
                .enumerate()
                .filter(|(i, image)| i == *image)
                .count() as u32,
        );
        power
            .iter_mut()
            .for_each(|image| *image = permutation[*image]);
    }
    Cycles {
        order: fixed.len() as u32,
        fixed: [fixed[0], fixed[1 % fixed.len()]],
    }
}

/// Returns (a1, a2) from the traces of the matrix and of its square.
fn residue(columns: &[Vector; 4]) -> (u64, u64) {
    let trace: u32 = (0..4).map(|i| columns[i][i]).sum();
    let of_square: u32 = (0..4).map(|i| image(columns, &columns[i])[i]).sum();
    (
        (2 * trace % 3).into(),
        ((2 * trace * trace + of_square) % 3).into(),
    )
}

fn table() -> ResiduesByCycles {
    let vectors: Vec<Vector> = (1..81)
        .map(|n| [n % 3, n / 3 % 3, n / 9 % 3, n / 27])
        .collect();
    let (bases, spanned) = planes(&vectors);
    let mut table = ResiduesByCycles::new();
    // Conjugation by the stabilizer of e1 moves its image to one of these.
    for e1 in [
        [1, 0, 0, 0],
        [2, 0, 0, 0],
        [0, 1, 0, 0],
        [0, 2, 0, 0],
        [0, 0, 1, 0],
    ] {
        for f1 in vectors.iter().filter(|f1| pairing(&e1, f1) != 0) {
            let q = pairing(&e1, f1);
            let rest: Vec<_> = vectors
                .iter()
                .filter(|v| pairing(&e1, v) == 0 && pairing(f1, v) == 0)
                .collect();
            for e2 in &rest {
                for f2 in rest.iter().filter(|f2| pairing(e2, f2) == q) {
                    let columns = [e1, *f1, **e2, **f2];
                    let moved = |[a, b]: &[Vector; 2]| {
                        spanned[index(&image(&columns, a))][index(&image(&columns, b))]
                    };
                    let permutation: Vec<_> =
                        bases.iter().filter_map(moved).map(usize::from).collect();
                    table
                        .entry((q, cycles_of(&permutation)))
                        .or_default()
                        .insert(residue(&columns));
                }
            }
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scalars_and_elements_of_order_five() {
        let residues = |p, order, fixed| {
            restriction(p, |own| own == Cycles { order, fixed }).map(|c| c.residues)
        };
        // (X ± 1)⁴, and the fifth and tenth cyclotomic polynomials.
        assert_eq!(residues(7, 1, [40, 40]), Some(vec![(1, 0), (2, 0)]));
        assert_eq!(residues(7, 5, [0, 0]), Some(vec![(1, 1), (2, 1)]));
        assert_eq!(residues(5, 1, [40, 40]), None);
        for q in [1, 2] {
            let all: BTreeSet<_> = TABLE
                .iter()
                .filter(|(key, _)| key.0 == q)
                .flat_map(|(_, set)| set)
                .collect();
            assert_eq!(all.len(), 9);
        }
    }
}
