//! The positions of a herd of walks, which stay in lanes from one jump to the next.

use g2euler_finite::Field;
use g2euler_jacobian::{Mumford, Point};

use super::{LoadedCurve, Spare};
use crate::lanes::Lanes;

/// The jumps that share one inversion. Their working space fits the second-level cache.
const BATCH: usize = 1024;

pub(crate) trait Walkers<F: Field> {
    /// Replaces `hashes` by one for each walk. They are the same on every machine, and with every
    /// kind of lanes, and zero for the zero class.
    fn hashes(&self, hashes: &mut Vec<u64>);

    /// Ends a walk, and moves the last to its place.
    fn swap_remove(&mut self, walk: usize);

    /// Moves each walk by the jump with its index. None of them may be at zero.
    fn jump(&mut self, choices: &[u8]);
}

pub(super) struct LoadedWalkers<'a, L: Lanes> {
    curve: &'a LoadedCurve<L>,
    positions: Spare<Mumford<L::Vector>>,
    is_zero: Vec<bool>,
    jumps: &'a [Point<L::Field>],
    loaded_jumps: Spare<Mumford<L::Vector>>,
    /// Working space, for the jumps of a batch.
    terms: Spare<Mumford<L::Vector>>,
}

#[inline(always)]
fn mix(word: u64) -> u64 {
    (word ^ word >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<'a, L: Lanes> LoadedWalkers<'a, L> {
    pub(super) fn new(
        curve: &'a LoadedCurve<L>,
        starts: &[Point<L::Field>],
        jumps: &'a [Point<L::Field>],
    ) -> Self {
        Self {
            curve,
            positions: curve.load_all(starts),
            is_zero: starts.iter().map(Option::is_none).collect(),
            jumps,
            loaded_jumps: curve.load_all(jumps),
            terms: curve.load_all(&starts[..starts.len().min(BATCH)]),
        }
    }

    #[cold]
    fn position(&self, walk: usize) -> Point<L::Field> {
        let (mut point, mut targets) = (self.curve.blank.clone(), <[_; 8]>::default());
        targets[walk % L::WIDTH] = Some(&mut point);
        self.curve
            .store(&self.positions[walk / L::WIDTH], &mut targets);
        Some(point)
    }

    #[cold]
    fn set_position(&mut self, walk: usize, point: Point<L::Field>) {
        self.is_zero[walk] = point.is_none();
        let (loaded, to) = (
            self.curve.load_all(&[point]),
            &mut self.positions[walk / L::WIDTH],
        );
        self.curve.copy_lane(&loaded[0], 0, to, walk % L::WIDTH);
    }
}

impl<L: Lanes> Walkers<L::Field> for LoadedWalkers<'_, L> {
    fn hashes(&self, hashes: &mut Vec<u64>) {
        let (k, field, len) = (
            &self.curve.lanes,
            &self.curve.group.field,
            self.is_zero.len(),
        );
        hashes.resize(len.next_multiple_of(L::WIDTH), 0);
        k.enter(
            #[inline(always)]
            || {
                for (hashes, position) in
                    hashes.chunks_exact_mut(L::WIDTH).zip(self.positions.iter())
                {
                    let mut words = [[0; 8]; 2];
                    k.store(&position.u1, |lane, u1| {
                        words[0][lane] = field.fingerprint(&u1)
                    });
                    k.store(&position.v0, |lane, v0| {
                        words[1][lane] = field.fingerprint(&v0)
                    });
                    for (lane, hash) in hashes.iter_mut().enumerate() {
                        *hash = mix(mix(words[0][lane]).wrapping_add(words[1][lane]));
                    }
                }
                hashes.truncate(len);
                for (hash, is_zero) in hashes.iter_mut().zip(&self.is_zero) {
                    *hash = if *is_zero { 0 } else { *hash };
                }
            },
        );
    }

    fn swap_remove(&mut self, walk: usize) {
        self.is_zero.swap_remove(walk);
        let last = self.is_zero.len();
        let (from, to) = (
            self.positions[last / L::WIDTH].clone(),
            &mut self.positions[walk / L::WIDTH],
        );
        self.curve
            .copy_lane(&from, last % L::WIDTH, to, walk % L::WIDTH);
    }

    fn jump(&mut self, choices: &[u8]) {
        let has_zero_jump = self.jumps.iter().any(Option::is_none);
        for (start, choices) in (0..).step_by(BATCH).zip(choices.chunks(BATCH)) {
            let terms = &mut self.terms[..choices.len().div_ceil(L::WIDTH)];
            for (term, choices) in terms.iter_mut().zip(choices.chunks(L::WIDTH)) {
                for (lane, &choice) in choices.iter().enumerate() {
                    let jump = &self.loaded_jumps[usize::from(choice) / L::WIDTH];
                    self.curve
                        .copy_lane(jump, usize::from(choice) % L::WIDTH, term, lane);
                }
            }
            let sums = &mut self.positions[start / L::WIDTH..][..terms.len()];
            let left_over = match has_zero_jump {
                true => (0..choices.len()).collect(),
                false => self.curve.add_vectors(sums, terms, choices.len()),
            };
            for index in left_over {
                let jump = &self.jumps[usize::from(choices[index])];
                let sum = self.curve.group.add(&self.position(start + index), jump);
                self.set_position(start + index, sum);
            }
        }
    }
}
