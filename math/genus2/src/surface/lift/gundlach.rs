//! Lifts at the discriminant 5, by Gundlach's forms.
//!
//! The Hilbert modular forms G2, F6 and F10, of weights 1, 3 and 5 on the scale of I2, parametrize
//! the surfaces with real multiplication by Q(√5), and miss none. They give smaller lifts than the
//! two parameters of a chart.

use g2euler_finite::{Field, Quotient, Ring};
use rug::Integer;

use super::Point;
use super::fibre::{Finite, Residue};
use crate::field::{PrimeIdeal, numerators};
use crate::invariants::Formula;
use crate::surface::moduli::from_forms;

/// How many scalings are tried for a small F6. Each doubling saves a third of a bit of height.
const SCALINGS: u32 = 1 << 19;

/// The forms with this G2, if they have these invariants.
fn forms_with<R: Ring>(ring: &R, invariants: &[R::Elem; 4], g2: R::Elem) -> Option<[R::Elem; 3]> {
    let i6_prime = Formula(2, &[(1, [1, 1, 0, 0]), (-3, [0, 0, 1, 0])]).at(ring, invariants)?;
    let f6 = ring.sub(&ring.mul(&g2, &invariants[1]), &i6_prime);
    let quotient = |x, n| ring.div(x, &ring.from_i64(n));
    let forms = [g2, quotient(&f6, 3456)?, quotient(&invariants[3], 4096)?];
    (from_forms(ring, forms.clone())? == *invariants).then_some(forms)
}

/// Some small lifts of these invariants. `None` if they have no such multiplication over any extension.
pub(super) fn lifts(
    k: &Finite,
    prime: &PrimeIdeal,
    invariants: &[Residue; 4],
) -> Option<Vec<Point>> {
    let square = k.div(&invariants[1], &k.from_i64(4))?;
    let Some(root) = k.sqrt(&square) else {
        // Frobenius may exchange two multiplications, of which neither then lifts to the field.
        let extension = Quotient::new(k, &[k.neg(&square), k.zero(), k.one()])?;
        let constants = invariants.clone().map(|c| k.polynomials().trimmed(vec![c]));
        return forms_with(&extension, &constants, extension.generator()).map(|_| Vec::new());
    };
    let forms = [k.neg(&root), root]
        .into_iter()
        .find_map(|g2| forms_with(k, invariants, g2))?;
    let completion = prime.completion();
    let forms = small_scaling(k, forms).map(|coordinates| completion.lift(&coordinates));
    // They have denominators only at a prime that divides the index of Z[θ].
    if !forms.iter().flatten().all(|c| c.is_integer()) {
        return Some(Vec::new());
    }
    let forms = forms.map(|form| numerators(&form, Integer::ONE));
    // A lift is now and then special, and another is not.
    let shifted = |multiple: u32| {
        let mut forms = forms.clone();
        forms[2][0] += prime.p() * multiple;
        Point::Gundlach(forms)
    };
    Some((0..16).map(shifted).collect())
}

/// The coordinates nearest to zero of (λ·G2, λ³·F6, λ⁵·F10), for a λ that makes them small. The
/// size of the equations follows the height, and once G2 is a small integer F6 decides that.
fn small_scaling<F: Field>(k: &F, [g2, f6, f10]: [F::Elem; 3]) -> [Vec<Integer>; 3] {
    let p = k.characteristic();
    let half = Integer::from(&p >> 1);
    let centred = |c: Integer| (c + &half).modulo(&p) - &half;
    let unit = k.inv(&g2).unwrap_or_else(|| k.one());
    let cubed = k.coordinates(&k.mul(&f6, &k.pow(&unit, &3.into())));
    let size = |n: u32| {
        let cube = u64::from(n).pow(3);
        let sizes = cubed.iter().map(|c| centred(Integer::from(c * cube)).abs());
        sizes.fold(Integer::from(cube), Integer::max)
    };
    let last = p.clone().root(4).to_u32().unwrap_or(u32::MAX).min(SCALINGS);
    let best = (1..=last).min_by_key(|&n| size(n)).unwrap_or(1);
    let scale = k.mul(&unit, &k.from_i64(best.into()));
    [(g2, 1), (f6, 3), (f10, 5)].map(|(form, weight)| {
        let scaled = k.mul(&form, &k.pow(&scale, &weight.into()));
        k.coordinates(&scaled).into_iter().map(centred).collect()
    })
}
