//! Atkin's restriction: what the equations say of χ mod ℓ even where they have no root.
//!
//! Frobenius permutes the roots of U as π permutes the isotropic planes. Only scalars fix them
//! all, so the order of that permutation is the least r for which π^r is a scalar.

use g2euler_finite::{Composer, Field, Quotient, Ring, WordField};
use g2euler_genus2::{Cancel, Cancelled};
use g2euler_search::Congruence;

/// No element of PGSp₄(F_ℓ) has a larger order.
fn largest_order(ell: u32) -> usize {
    (ell * (ell + 1)) as usize
}

/// `None` if the root polynomial has a repeated root.
pub(crate) fn restriction<F: Field>(
    k: &F,
    root_polynomial: &[F::Elem],
    ell: u32,
    cancel: &Cancel,
) -> Result<Option<Congruence>, Cancelled> {
    let Some(ring) = Quotient::new(k, root_polynomial) else {
        return Ok(None);
    };
    let mut power = ring.frobenius();
    let frobenius = Composer::new(&ring, &power, largest_order(ell) / 3);
    for order in 1..=largest_order(ell) {
        if power == ring.generator() {
            return Ok(pairs_with_order(order, k.order().mod_u(ell), ell));
        }
        cancel.check()?;
        power = frobenius.substitute(&power);
    }
    Ok(None)
}

/// The part of the order that is prime to ℓ depends on the roots of χ alone, and a factor ℓ needs
/// a repeated root.
fn pairs_with_order(order: usize, q: u32, ell: u32) -> Option<Congruence> {
    let k = WordField::new(ell.into())?;
    let (polys, q, prime) = (k.polynomials(), i64::from(q), ell as usize);
    let tame_part = |order: usize| {
        std::iter::successors(Some(order), |r| r.is_multiple_of(prime).then(|| r / prime)).last()
    };
    let possible = |&(a1, a2): &(u64, u64)| {
        let chi = [q * q, q * a1 as i64, a2 as i64, a1 as i64, 1].map(|c| k.from_i64(c));
        let powers = std::iter::successors(Some(polys.x()), |power| {
            Some(polys.rem(&polys.mul(power, &polys.x()), &chi))
        });
        let own = powers
            .take(largest_order(ell))
            .position(|power| power.len() == 1)
            .map(|index| index + 1);
        own.is_none_or(|own| own.is_multiple_of(order) && tame_part(own) == tame_part(order))
    };
    let pairs = (0..ell.into()).flat_map(|a1| (0..ell.into()).map(move |a2| (a1, a2)));
    Some(Congruence {
        modulus: ell.into(),
        residues: pairs.filter(possible).collect(),
    })
}
