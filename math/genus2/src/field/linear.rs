//! Linear algebra over F_p, on lists of row vectors.

use g2euler_finite::{BigField, Field, Ring};
use rug::Integer;

/// A basis of the relations Σ cᵢ·rowsᵢ = 0 mod p. Each ends with a 1 at a place where the earlier
/// ones have ended, and the rows at no such place are independent.
pub(super) fn relations(rows: &[Vec<Integer>], p: &Integer) -> Vec<Vec<Integer>> {
    let field = BigField::new(p.clone());
    let width = rows.first().map_or(0, Vec::len);
    let (mut pivots, mut found) = (Vec::<(usize, Vec<Integer>)>::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        // The columns past `width` record how the row was combined.
        let mut row: Vec<_> = row.iter().map(|c| field.from_integer(c)).collect();
        row.extend((0..rows.len()).map(|i| Integer::from(i == index)));
        for (column, pivot) in &pivots {
            let factor = row[*column].clone();
            if !factor.is_zero() {
                for (entry, c) in row.iter_mut().zip(pivot) {
                    *entry = field.sub(entry, &field.mul(&factor, c));
                }
            }
        }
        let leading = (0..width).find_map(|column| Some((column, field.inv(&row[column])?)));
        match leading {
            Some((column, inverse)) => {
                pivots.push((column, row.iter().map(|c| field.mul(c, &inverse)).collect()));
            }
            None => found.push(row.split_off(width)),
        }
    }
    found
}

/// Some c with Σ cᵢ·rowsᵢ = target mod p.
pub(crate) fn solve(
    rows: &[Vec<Integer>],
    target: &[Integer],
    p: &Integer,
) -> Option<Vec<Integer>> {
    let mut rows = rows.to_vec();
    rows.push(target.iter().map(|c| -c.clone()).collect());
    let mut last = relations(&rows, p).pop()?;
    (last.pop()? == 1).then_some(last)
}

/// A largest independent sublist of the rows.
pub(super) fn independent(rows: Vec<Vec<Integer>>, p: &Integer) -> Vec<Vec<Integer>> {
    let last_place = |relation: &Vec<Integer>| relation.iter().rposition(|c| !c.is_zero());
    let dependent: Vec<_> = relations(&rows, p).iter().filter_map(last_place).collect();
    let kept = rows.into_iter().enumerate();
    let kept = kept.filter(|(index, _)| !dependent.contains(index));
    kept.map(|(_, row)| row).collect()
}
