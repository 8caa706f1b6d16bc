//! One unit of work: a herd of walks, half tame and half wild.

use fastrand::Rng;
use g2euler_finite::Field;
use rug::Integer;

use super::course::{Course, HERD, JUMPS};
use super::trail::Trail;
use crate::jacobian::{Multiples, Point};

/// So few walks no longer repay their inversion.
const STRAGGLERS: usize = 32;

struct Walk {
    start: Integer,
    steps: [i128; 2],
}

/// The same on every machine, and with every kind of lanes.
#[inline]
fn hash<F: Field>(field: &F, point: &Point<F>) -> u64 {
    let mix = |word: u64| (word ^ word >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    point.as_ref().map_or(0, |point| {
        mix(mix(field.fingerprint(&point.u1)).wrapping_add(field.fingerprint(&point.v0)))
    })
}

/// `None` once `is_over`.
pub(crate) fn run_herd<F: Field>(
    course: &Course,
    point: &mut Multiples<F>,
    index: u64,
    is_over: &dyn Fn() -> bool,
) -> Option<Trail> {
    let jacobian = point.jacobian();
    let scalars: Vec<_> = course
        .jumps
        .iter()
        .map(|&steps| course.scalar(steps))
        .collect();
    let jumps = point.times_each(&scalars);
    let mut rng = Rng::with_seed(Rng::with_seed(index).u64(..));
    let starts: Vec<_> = (0..HERD)
        .map(|walk| course.start(walk % 2 == 1, &mut rng))
        .collect();
    let mut positions = point.times_each(&starts);
    let mut walks: Vec<_> = starts
        .into_iter()
        .map(|start| Walk {
            start,
            steps: [0; 2],
        })
        .collect();

    let mut trail = Trail::default();
    let mut terms = Vec::with_capacity(HERD);
    // The bound is reached only where walks cycle, in a small group.
    for _ in 0..8u64 << course.size.rarity {
        if is_over() {
            return None;
        }
        terms.clear();
        while let Some(position) = positions.get(terms.len()) {
            let (walk, hash) = (terms.len(), hash(jacobian.field(), position));
            if (hash << JUMPS.ilog2()).leading_zeros() >= course.size.rarity {
                positions.swap_remove(walk);
                let Walk { start, steps } = walks.swap_remove(walk);
                trail.push(hash, start + course.scalar(steps));
                continue;
            }
            let jump = (hash >> (64 - JUMPS.ilog2())) as usize;
            let steps = &mut walks[walk].steps;
            *steps = [0, 1].map(|k| steps[k] + course.jumps[jump][k]);
            terms.push(jumps[jump].clone());
        }
        if positions.len() <= STRAGGLERS {
            break;
        }
        jacobian.add_all(&mut positions, &terms);
    }
    Some(trail)
}
