//! A Jacobian with the inner loops that this processor runs best.

mod multiples;
#[cfg(test)]
mod tests;

use std::ops::Deref;

use fastrand::Rng;
use g2euler_finite::Field;
use g2euler_jacobian::Group;
pub(crate) use g2euler_jacobian::Point;
pub(crate) use multiples::Multiples;

use crate::SearchError;
use crate::candidates::Side;
use crate::inner_loops::{InnerLoops, Instructions, inner_loops};

pub(crate) struct Jacobian<F: Field> {
    group: Group<F>,
    inner_loops: Box<dyn InnerLoops<F>>,
}

impl<F: Field> Deref for Jacobian<F> {
    type Target = Group<F>;

    fn deref(&self) -> &Group<F> {
        &self.group
    }
}

impl<F: Field> Jacobian<F> {
    /// The Jacobian of y² = `sextic`, or of its quadratic twist.
    pub(crate) fn new(
        field: &F,
        sextic: &[F::Elem; 7],
        side: Side,
        instructions: Instructions,
        rng: &mut Rng,
    ) -> Result<Self, SearchError> {
        let group = Group::of_curve(field, sextic, side == Side::Twist, rng);
        Ok(Self::of_group(
            group.ok_or(SearchError::Singular)?,
            instructions,
        ))
    }

    pub(crate) fn of_group(group: Group<F>, instructions: Instructions) -> Self {
        let inner_loops = inner_loops(&group, instructions);
        Self { group, inner_loops }
    }

    pub(crate) fn inner_loops(&self) -> &dyn InnerLoops<F> {
        &*self.inner_loops
    }

    /// Adds each term to its sum, with one inversion for all.
    pub(crate) fn add_all(&self, sums: &mut [Point<F>], terms: &[Point<F>]) {
        // Longer batches leave the first-level cache, and save little.
        const BATCH: usize = 512;
        for (sums, terms) in sums.chunks_mut(BATCH).zip(terms.chunks(BATCH)) {
            let left_over = match sums.len() {
                ..=2 => (0..sums.len()).collect(),
                _ => self.inner_loops.add_all(sums, terms),
            };
            for i in left_over {
                sums[i] = self.add(&sums[i], &terms[i]);
            }
        }
    }
}
