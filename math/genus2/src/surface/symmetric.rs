//! Curves with extra automorphisms, from their invariants.

use g2euler_finite::Ring;

use crate::invariants::{Formula, Mestre, clebsch, igusa_clebsch, same_point};

/// A model over the field, if the curve has more automorphisms than the hyperelliptic involution.
/// Its twists are then not all quadratic, so one curve is chosen for all the primes.
pub(super) fn symmetric_sextic<R: Ring>(
    field: &R,
    invariants: &[R::Elem; 4],
) -> Option<[R::Elem; 7]> {
    let constant = |coefficients: [i64; 7]| coefficients.map(|c| field.from_i64(c));
    if invariants[..3].iter().all(|i| field.is_zero(i)) {
        return Some(constant([1, 0, 0, 0, 0, 4, 0]));
    }
    let mestre = Mestre::new(field, invariants)?;
    if !field.is_zero(&mestre.determinant()) {
        return None;
    }
    // The families x⁵ + x³ + t·x and x⁶ + x³ + t, with t in Clebsch's invariants.
    let clebsch = clebsch(field, invariants)?;
    let denominator =
        Formula(1, &[(100, [1, 1, 0, 0]), (600, [0, 0, 1, 0])]).at(field, &clebsch)?;
    let member = |coefficients, place: usize, numerator: Formula| {
        let mut sextic = constant(coefficients);
        sextic[place] = field.div(&numerator.at(field, &clebsch)?, &denominator)?;
        Some(sextic)
    };
    let order_eight = Formula(
        1,
        &[(8, [3, 0, 0, 0]), (-63, [1, 1, 0, 0]), (-90, [0, 0, 1, 0])],
    );
    let order_twelve = Formula(1, &[(-2, [1, 1, 0, 0]), (15, [0, 0, 1, 0])]);
    let candidates = [
        Some(constant([0, -1, 0, 0, 0, 1, 0])),
        Some(constant([1, 0, 0, 0, 0, 0, 1])),
        member([0, 0, 0, 1, 0, 1, 0], 1, order_eight),
        member([0, 0, 0, 1, 0, 0, 1], 0, order_twelve),
        mestre.bielliptic_sextic(),
    ];
    candidates.into_iter().flatten().find(|sextic| {
        igusa_clebsch(field, sextic).is_some_and(|found| same_point(field, &found, invariants))
    })
}
