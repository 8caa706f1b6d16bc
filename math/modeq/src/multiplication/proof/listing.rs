//! A list that provably holds every square root of a discriminant that acts on a lattice.
//!
//! The coefficients of a true Humbert relation are bounded, so it is a short vector of the lattice that
//! LLL reduces. Exact Gram–Schmidt lengths show which rows of the reduced basis such a vector can use.
//! The relations of the discriminant in their span are then enumerated in integers. So nothing rests
//! on how well LLL has done.

use g2euler_flint::balls::Ball;
use g2euler_flint::exact::lll;
use g2euler_genus2::Cancel;
use rug::{Integer, Rational};

use crate::error::Result;
use crate::lattice::Basis;
use crate::multiplication::relations::{
    may_hold, primitive_combinations, small_relation, terms, with_small_discriminants,
};
use crate::multiplication::{Relation, inner, relation_bits, root_matrix};
use crate::surface::place::Place;
use crate::theta::Tau;

/// A discriminant that needs larger multiples of a reduced basis is too large to be proven anyway.
const LARGEST_MULTIPLE: i64 = 32;

/// A sorted list that holds the matrix of every primitive square root of `discriminant` that acts at
/// `place`. It is `None` if no list can be shown to be complete.
pub(super) fn possible_roots(
    place: &Place,
    discriminant: u32,
    cancel: &Cancel,
) -> Result<Option<Vec<Basis>>> {
    // A higher precision lengthens the rows that are no relations.
    for bits in [1, 4].map(|factor| factor * relation_bits(place)) {
        let tau = place.lattice(bits, cancel)?.tau;
        let span = span(&tau, bits, discriminant);
        if let Some(mut relations) = span.and_then(|span| of_discriminant(span, discriminant)) {
            let terms = terms(&tau);
            relations.retain(|relation| may_hold(&terms, relation));
            let mut roots = Vec::from_iter(relations.into_iter().map(root_matrix));
            roots.sort();
            return Ok(Some(roots));
        }
    }
    Ok(None)
}

/// Returns log₂ of a bound on the coefficients of a true relation.
///
/// √Δ is self-adjoint for the Riemann form, so it stretches every vector by √Δ. The dual basis of
/// the periods has the same lengths as they have, so no entry of its matrix is above √Δ times the
/// largest squared length.
fn log2_bound([t11, t12, t22]: &Tau, discriminant: u32) -> f64 {
    let [y11, y12, y22] = [t11, t12, t22].map(Ball::imaginary);
    let inverse = (&y11 + &y22) / (&y11 * &y22 - y12.square());
    let entry = [t11, t12, t22]
        .map(Ball::log2_upper)
        .into_iter()
        .fold(0.0, f64::max);
    f64::from(discriminant).log2() / 2.0 + inverse.log2_upper() + 2.0 * entry + 1.0
}

/// Part of a basis of Z⁵, whose span holds every true relation of the discriminant.
fn span(tau: &Tau, bits: u32, discriminant: u32) -> Option<Vec<Relation>> {
    // Each of the last two entries is within 2 of the scaled term. So the vector of a true relation
    // with coefficients up to M has a squared length of at most 5M² + 2·(10M)² < (16M)².
    let row = |(place, term): (usize, &Ball)| {
        let scaled = term.shifted(i64::from(bits / 2));
        let mut row = vec![Integer::new(); 5];
        row[place] += 1;
        for part in [scaled.real(), scaled.imaginary()] {
            row.push(
                part.floor_of_centre()
                    .filter(|_| part.log2_radius() < 0.0)?,
            );
        }
        Some(row)
    };
    let rows: Option<Vec<_>> = terms(tau).iter().enumerate().map(row).collect();
    let basis = lll(&rows?);
    let log2_length = Some(log2_bound(tau, discriminant) + 4.0).filter(|log| *log < 1e4)?;
    let longest = Integer::from(1) << (2 * log2_length.ceil() as u32);
    // A vector is no shorter than the orthogonal part of the last row that it uses.
    let dot = |a: &Vec<Integer>, b: &Vec<Integer>| a.iter().zip(b).map(|(x, y)| x * y).sum();
    let norms = orthogonal_norms(&basis, dot)?;
    let last = norms.iter().rposition(|norm| *norm <= longest);
    let usable = &basis[..last.map_or(0, |last| last + 1)];
    usable.iter().map(|row| small_relation(row)).collect()
}

/// All the primitive relations of this discriminant in the span of `basis`. It is `None` unless the
/// discriminant is a definite form there.
pub(super) fn of_discriminant(basis: Vec<Relation>, discriminant: u32) -> Option<Vec<Relation>> {
    let form = |a: &Relation, b: &Relation| Integer::from(inner(a, b));
    orthogonal_norms(&basis, form)?;
    let basis = with_small_discriminants(basis);
    // A relation that takes a vector m times has at least m² times the discriminant of the part of
    // that vector which is orthogonal to the others.
    let bound = |index: usize| {
        let mut rotated = basis.clone();
        rotated.rotate_left(index + 1);
        let ratio = orthogonal_norms(&rotated, form)?.pop()?.recip() * discriminant;
        let bound = ratio.floor().into_numer_denom().0.sqrt();
        bound.to_i64().filter(|bound| *bound <= LARGEST_MULTIPLE)
    };
    let bounds: Option<Vec<_>> = (0..basis.len()).map(bound).collect();
    let mut relations = primitive_combinations(&basis, &bounds?);
    relations.retain(|relation| inner(relation, relation) == i64::from(discriminant));
    Some(relations)
}

/// The values of a symmetric bilinear `form` at the Gram–Schmidt vectors of `basis`, which are the
/// pivots of its Gram matrix. It is `None` unless the form is positive definite.
fn orthogonal_norms<T>(basis: &[T], form: impl Fn(&T, &T) -> Integer) -> Option<Vec<Rational>> {
    let mut done: Vec<Vec<Rational>> = Vec::new();
    let mut norms = Vec::new();
    for (index, vector) in basis.iter().enumerate() {
        let mut row = Vec::from_iter(
            basis
                .iter()
                .map(|other| Rational::from(form(vector, other))),
        );
        for (column, earlier) in done.iter().enumerate() {
            let multiple = Rational::from(&row[column] / &earlier[column]);
            for (entry, c) in row.iter_mut().zip(earlier) {
                *entry -= Rational::from(&multiple * c);
            }
        }
        norms.push(Some(row[index].clone()).filter(|norm| *norm > 0)?);
        done.push(row);
    }
    Some(norms)
}
