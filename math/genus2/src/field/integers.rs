//! The ring of integers of a field whose discriminant is easy to factor.

use g2euler_flint::exact::{factor_partially, hermite_form};
use rug::Integer;

use super::{NumberField, common_denominator, numerators};

/// A triangular basis of the ring of integers, as coordinates over one denominator. `None` if
/// the discriminant does not factor at once.
pub fn integral_basis(field: &NumberField) -> Option<(Vec<Vec<Integer>>, Integer)> {
    let factors = factor_partially(field.polynomial_discriminant(), 48);
    let mut generators = super::order::Lattice::power_basis(field).basis;
    for (p, _) in factors.primes.iter().filter(|(_, exponent)| *exponent > 1) {
        generators.extend(field.0.maximal_orders.at(field, p).0.basis);
    }
    let denominator = common_denominator(generators.iter().flatten());
    let rows = Vec::from_iter(generators.iter().map(|g| numerators(g, &denominator)));
    (factors.composites.is_empty()).then(|| (hermite_form(&rows), denominator))
}
