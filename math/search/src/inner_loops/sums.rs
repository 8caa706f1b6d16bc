//! Many additions for one inversion (Montgomery's trick).

use g2euler_jacobian::law::{Pending, chord};
use g2euler_jacobian::{Mumford, Point};

use super::{LoadedCurve, Spare};
use crate::lanes::Lanes;

impl<L: Lanes> LoadedCurve<L> {
    /// Adds each term to its sum. Returns the places, among the first `len`, that it left as they
    /// were, since the formulas do not apply there.
    pub(super) fn add_vectors(
        &self,
        sums: &mut [Mumford<L::Vector>],
        terms: &[Mumford<L::Vector>],
        len: usize,
    ) -> Vec<usize> {
        self.lanes.enter(
            #[inline(always)]
            || {
                let k = &self.lanes;
                let mut waiting = Spare::with_capacity(sums.len());
                let mut product = self.one.clone();
                for (a, b) in sums.iter().zip(terms) {
                    let mut pending = Pending::new(k, &self.f, chord(k, a, b));
                    let skipped = k.zeros(&pending.denominator);
                    if skipped != 0 {
                        pending.denominator = self.fill_zeros(&pending.denominator, skipped);
                    }
                    let next = k.mul(&product, &pending.denominator);
                    waiting.push((pending, std::mem::replace(&mut product, next), skipped));
                }

                let mut inverse = self.invert(&product);
                let mut left_over = Vec::new();
                for (index, (pending, before, skipped)) in waiting.iter().enumerate().rev() {
                    let (a, b) = (&sums[index], &terms[index]);
                    let mut sum = pending.finish(k, &self.f, [a, b], &k.mul(before, &inverse));
                    inverse = k.mul(&pending.denominator, &inverse);
                    if *skipped != 0 {
                        let start = index * L::WIDTH;
                        for lane in
                            (0..L::WIDTH.min(len - start)).filter(|lane| skipped >> lane & 1 == 1)
                        {
                            self.copy_lane(a, lane, &mut sum, lane);
                            left_over.push(start + lane);
                        }
                    }
                    sums[index] = sum;
                }
                left_over
            },
        )
    }

    /// Does as [`Self::add_vectors`], on points that may be zero.
    pub(super) fn add_points(
        &self,
        sums: &mut [Point<L::Field>],
        terms: &[Point<L::Field>],
    ) -> Vec<usize> {
        let mut vectors = self.load_all(sums);
        let mut left_over = self.add_vectors(&mut vectors, &self.load_all(terms), sums.len());
        left_over.retain(|&i| sums[i].is_some() && terms[i].is_some());
        self.lanes.enter(
            #[inline(always)]
            || {
                let chunks = sums.chunks_mut(L::WIDTH).zip(terms.chunks(L::WIDTH));
                for (index, ((sums, terms), vector)) in chunks.zip(vectors.iter()).enumerate() {
                    let mut targets: [_; 8] = Default::default();
                    for (lane, (sum, term)) in sums.iter_mut().zip(terms).enumerate() {
                        match (sum, term) {
                            (Some(sum), Some(_)) => targets[lane] = Some(sum),
                            (_, None) => {}
                            _ => left_over.push(index * L::WIDTH + lane),
                        }
                    }
                    self.store(vector, &mut targets);
                }
            },
        );
        left_over
    }
}
