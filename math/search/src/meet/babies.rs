//! The baby steps, and their table.

use std::ops::ControlFlow;

use g2euler_finite::Field;
use g2euler_jacobian::table::{Batch, Table};

use super::{Layout, Problem, block_centres, grid, in_batches, slot_steps};
use crate::SearchError;
use crate::inner_loops::Stencil;
use crate::jacobian::Point;
use crate::threads::share_out;

/// The baby numbered `centre·slots + slot` is that slot of the stencil, around that centre.
pub(super) struct Babies<'a, F: Field> {
    pub(super) table: Table,
    stencil: Box<dyn Stencil<F> + 'a>,
    centres: Vec<Point<F>>,
}

impl<'a, F: Field> Babies<'a, F> {
    /// Fills the table. `generators` become the strides of the giant steps.
    pub(super) fn new(
        problem: &Problem<'a, F>,
        generators: &mut [Point<F>; 2],
    ) -> Result<Self, SearchError> {
        let (jacobian, layout) = (problem.jacobian, problem.layout);
        let offsets = grid::half_box(jacobian, generators, layout.baby_stencil).split_off(1);
        let stencil = jacobian.inner_loops().stencil(offsets);
        let centres = grid::half_box(jacobian, generators, layout.baby_centres);
        let table =
            Table::new(layout.babies()).ok_or(SearchError::OutOfMemory(layout.table_bytes()))?;

        let (slots, threads) = (stencil.slots(), problem.threads);
        let fill = |range: std::ops::Range<usize>, batch: &mut Batch| {
            let mut insert = |first: usize, batch: &mut Batch| {
                table.insert(batch, (range.start + first) * slots, threads > 1)
            };
            in_batches(
                &*stencil,
                &table,
                &centres[range.clone()],
                batch,
                &mut insert,
            );
            ControlFlow::Continue(())
        };
        share_out(
            centres.len(),
            block_centres(slots, layout.babies() as f64),
            threads,
            problem.cancel,
            &fill,
        )?;
        Ok(Self {
            table,
            stencil,
            centres,
        })
    }

    fn split(&self, baby: u32) -> (usize, usize) {
        let slots = self.stencil.slots() as u32;
        ((baby / slots) as usize, (baby % slots) as usize)
    }

    /// Two points whose sum is the baby.
    pub(super) fn terms(&self, baby: u32) -> [Point<F>; 2] {
        let (centre, slot) = self.split(baby);
        [self.centres[centre].clone(), self.stencil.offset(slot)]
    }

    pub(super) fn steps(&self, layout: &Layout, baby: u32) -> [i128; 2] {
        let (centre, slot) = self.split(baby);
        let outer = grid::steps(layout.baby_centres, centre);
        let inner = slot_steps(layout.baby_stencil, self.stencil.source(slot));
        [0, 1].map(|k| i128::from(outer[k] * layout.baby_stencil[k]) + inner[k])
    }
}
