//! Over K(√d), one evaluation gives the equations of β and of its conjugate.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rug::ops::NegAssign;

use super::Equations;
use crate::Level;

/// The most that is kept of equations that nobody has asked for yet.
const MOST_BYTES: usize = 128 << 20;

/// The conjugates of the levels that were evaluated last.
#[derive(Default)]
pub(crate) struct Conjugates(Mutex<VecDeque<Equations>>);

impl Conjugates {
    pub(crate) fn take(&self, level: &Level) -> Option<Equations> {
        let mut kept = self.lock();
        let index = kept.iter().position(|kept| kept.level == *level)?;
        kept.remove(index)
    }

    pub(crate) fn keep_that_of(&self, equations: &Equations) {
        if equations.radicand.is_none() || equations.bytes() > MOST_BYTES {
            return;
        }
        let mut conjugate = equations.clone();
        conjugate.level = equations.level.conjugate();
        for polynomial in &mut conjugate.polynomials {
            let parts = polynomial.chunks_mut(equations.field_degree);
            parts
                .skip(1)
                .step_by(2)
                .flatten()
                .for_each(NegAssign::neg_assign);
        }
        let mut kept = self.lock();
        kept.push_back(conjugate);
        while kept.iter().map(Equations::bytes).sum::<usize>() > MOST_BYTES {
            kept.pop_front();
        }
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<Equations>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Equations {
    fn bytes(&self) -> usize {
        let coordinates = self.polynomials.iter().flatten();
        coordinates.map(|c| c.significant_digits::<u8>()).sum()
    }
}
