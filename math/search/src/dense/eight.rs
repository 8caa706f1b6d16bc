//! The factors at up to eight primes of about one size, which go through each stage together.

use std::array::from_fn;

use fastrand::Rng;
use g2euler_finite::WordField;

use super::floats::LANES;
use super::groups::Groups;
use super::layout::Hints;
use super::meeting::meet;
use super::{Factor, IntegralCurve, modulo_four, orders};
use crate::Congruence;
use crate::candidates::Side;
use crate::inner_loops::Instructions;
use crate::jacobian::Jacobian;

/// Finds the factor at each prime, unless the curve is singular there, or one point of each side
/// leaves a doubt.
pub(super) fn factors(curve: &IntegralCurve, fields: &[WordField]) -> [Option<Factor>; LANES] {
    let rng = &mut Rng::with_seed(0x5eed);
    let jacobians = side(curve, fields, Side::Curve, [true; LANES], rng);
    let Some(groups) = groups(&jacobians) else {
        return [None; LANES];
    };
    let mut residues = modulo_four::residues(groups.primes, &groups.f);
    for (own, jacobian) in residues.iter_mut().zip(&jacobians) {
        own.take_if(|_| jacobian.is_none());
    }
    // With no curve to search, the layout would have the shortest steps, and megabytes of them.
    if residues.iter().all(Option::is_none) {
        return [None; LANES];
    }
    let atkin = from_fn(|lane| residues[lane].and_then(|_| curve.restriction(fields[lane].p())));
    let hints = hints(curve, groups.primes, &residues, &atkin);

    let mut point = groups.random(residues.map(|own| own.is_some()), rng);
    let numbers = meet(&mut point, &hints);
    let orders = orders::exact_orders(&mut point, numbers);
    let mut pairs: [Vec<_>; LANES] = from_fn(|lane| {
        let known = residues[lane].zip(orders[lane]);
        let p = groups.primes[lane].into();
        let pairs = known.and_then(|(residues, order)| orders::pairs(p, residues, order));
        pairs.unwrap_or_default()
    });
    sift_on_twists(curve, fields, &mut pairs, rng);
    from_fn(|lane| {
        let [[a1, a2]] = pairs[lane][..] else {
            return None;
        };
        let modulo_three = (a1.rem_euclid(3) as u64, a2.rem_euclid(3) as u64);
        let held = |atkin: &Congruence| atkin.residues.contains(&modulo_three);
        Some(Factor {
            a1,
            a2,
            two_torsion: true,
            atkin: atkin[lane].as_ref().is_some_and(held),
        })
    })
}

fn side(
    curve: &IntegralCurve,
    fields: &[WordField],
    side: Side,
    wanted: [bool; LANES],
    rng: &mut Rng,
) -> [Option<Jacobian<WordField>>; LANES] {
    from_fn(|lane| {
        let field = fields.get(lane).filter(|_| wanted[lane])?;
        Jacobian::new(
            field,
            &curve.reduced(field),
            side,
            Instructions::Portable,
            rng,
        )
        .ok()
    })
}

/// An idle lane repeats another.
fn groups(jacobians: &[Option<Jacobian<WordField>>; LANES]) -> Option<Groups<'_>> {
    let any = jacobians.iter().flatten().next()?;
    Some(Groups::new(from_fn(|lane| {
        jacobians[lane].as_ref().unwrap_or(any)
    })))
}

fn hints(
    curve: &IntegralCurve,
    primes: [u32; LANES],
    residues: &[Option<[i64; 2]>; LANES],
    atkin: &[Option<Congruence>; LANES],
) -> Hints {
    let with_three = 2 * atkin.iter().flatten().count() > residues.iter().flatten().count();
    let own = |lane: usize| {
        let Some([a1, a2]) = residues[lane] else {
            return Vec::new();
        };
        let join = |four: i64, three: u64| (9 * four + 4 * three as i64) % 12;
        let joined = |(b1, b2)| [join(a1, b1), join(a2, b2)];
        match &atkin[lane] {
            _ if !with_three => vec![[a1, a2]],
            Some(atkin) => atkin.residues.iter().copied().map(joined).collect(),
            None => (0..9).map(|i| joined((i / 3, i % 3))).collect(),
        }
    };
    // A gap that is not small against √p would shear the rows out of their tiles.
    let most_torsion = primes.iter().min().map_or(1, |p| p.isqrt() / 8);
    let torsion = curve
        .torsion
        .to_u32()
        .filter(|&order| order <= most_torsion);
    Hints {
        modulus: if with_three { 12 } else { 4 },
        residues: from_fn(own),
        torsion: torsion.unwrap_or(1).into(),
    }
}

/// Where several pairs are left, keeps those whose L(−1) kills a point of the twist.
fn sift_on_twists(
    curve: &IntegralCurve,
    fields: &[WordField],
    pairs: &mut [Vec<[i64; 2]>; LANES],
    rng: &mut Rng,
) {
    let in_doubt = pairs.each_ref().map(|own| own.len() > 1);
    let twists = side(curve, fields, Side::Twist, in_doubt, rng);
    let Some(groups) = groups(&twists) else {
        return;
    };
    let wanted = twists.each_ref().map(Option::is_some);
    let scalars = from_fn(|lane| {
        let p = i64::from(groups.primes[lane]);
        let own = pairs[lane].iter().filter(|_| wanted[lane]);
        own.map(|[a1, a2]| p * p + 1 - (p + 1) * a1 + a2).collect()
    });
    let killed = groups.random(wanted, rng).killed_by(&scalars);
    for (own, killed) in pairs.iter_mut().zip(killed) {
        let mut killed = killed.into_iter();
        own.retain(|_| killed.next().unwrap_or(true));
    }
}

#[cfg(test)]
mod tests {
    use g2euler_cancel::Cancel;
    use rug::Integer;

    use super::*;

    /// A prime that is not settled here is settled elsewhere, so no other test would notice.
    #[test]
    fn nearly_all_primes_are_settled_in_lanes() {
        for (sextic, torsion) in [
            ([0, 4, -24, -24, 21, 4, 0], 1),
            ([1, -2, -1, 4, 3, 2, 1], 15),
        ] {
            let curve = IntegralCurve {
                sextic: &sextic.map(Integer::from),
                level_three: None,
                torsion: torsion.into(),
                cancel: &Cancel::default(),
            };
            for start in [300, 15_000, 1 << 20, 16_770_000] {
                let primes = (start..).filter(|&n: &u64| g2euler_flint::exact::is_prime(&n.into()));
                let fields = Vec::from_iter(primes.take(100).filter_map(WordField::new));
                let found = fields.chunks(LANES).flat_map(|own| factors(&curve, own));
                let found = Vec::from_iter(found.take(fields.len()));
                for (field, factor) in fields.iter().zip(&found) {
                    assert!(factor.is_none() || *factor == curve.alone(field.p()));
                }
                assert!(found.iter().flatten().count() > 85, "{sextic:?} at {start}");
            }
        }
    }
}
