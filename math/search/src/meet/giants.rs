//! The giant steps, and the exact check of each match.

use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, PoisonError};

use g2euler_cancel::Cancelled;
use g2euler_finite::Field;
use g2euler_jacobian::table::Batch;

use super::babies::Babies;
use super::grid::{Axes, half_box};
use super::{Problem, Solution, Solutions, block_centres, in_batches, slot_steps};
use crate::inner_loops::Stencil;
use crate::jacobian::Point;
use crate::threads::share_out;

/// The centre numbered `tile·targets + target` is that target, moved to that tile.
struct Giants<'a, F: Field> {
    problem: &'a Problem<'a, F>,
    babies: &'a Babies<'a, F>,
    stencil: Box<dyn Stencil<F> + 'a>,
    tile_axes: Axes<F>,
}

/// A giant step and a baby step that seem to share a key.
struct Match {
    centre: usize,
    slot: usize,
    baby: u32,
}

pub(super) fn search<F: Field>(
    problem: &Problem<F>,
    babies: &Babies<F>,
    mut strides: [Point<F>; 2],
) -> Result<Solutions, Cancelled> {
    let jacobian = problem.jacobian;
    let offsets = half_box(jacobian, &mut strides, problem.layout.giant_stencil).split_off(1);
    let farthest = |k: usize| {
        problem
            .tiles
            .iter()
            .map(|tile| tile[k].unsigned_abs())
            .max()
    };
    let reach = [0, 1].map(|k| farthest(k).unwrap_or(0) as usize);
    let giants = Giants {
        problem,
        babies,
        stencil: jacobian.inner_loops().stencil(offsets),
        tile_axes: Axes::new(jacobian, strides, reach),
    };

    let found = Mutex::new(Vec::new());
    let work = |centres: Range<usize>, batch: &mut Batch| {
        let solutions = giants.solutions(centres, batch);
        if solutions.is_empty() {
            return ControlFlow::Continue(());
        }
        let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
        found.extend(solutions);
        if found.len() < problem.wanted {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let block = block_centres(giants.stencil.slots(), problem.layout.giants);
    let count = problem.tiles.len() * problem.targets.len();
    let finished = share_out(count, block, problem.threads, problem.cancel, &work)?;
    let mut list = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    list.sort_unstable();
    list.dedup();
    Ok(Solutions {
        list,
        complete: finished && !babies.table.is_lossy(),
    })
}

impl<F: Field> Giants<'_, F> {
    fn centres(&self, numbers: Range<usize>) -> Vec<Point<F>> {
        let Problem {
            jacobian,
            tiles,
            targets,
            ..
        } = self.problem;
        let steps = numbers
            .clone()
            .map(|n| tiles[n / targets.len()].map(i64::from));
        let mut centres = self.tile_axes.combine(jacobian, steps);
        let terms: Vec<_> = numbers
            .map(|n| targets[n % targets.len()].clone())
            .collect();
        jacobian.add_all(&mut centres, &terms);
        centres
    }

    fn solutions(&self, numbers: Range<usize>, batch: &mut Batch) -> Vec<Solution> {
        let (jacobian, slots) = (self.problem.jacobian, self.stencil.slots());
        let centres = self.centres(numbers.clone());
        let (mut matches, mut solutions) = (Vec::new(), Vec::new());
        let table = &self.babies.table;
        let mut look_up = |first: usize, batch: &mut Batch| {
            table.find(batch, &mut |position, baby| {
                let (centre, slot) = (first + position / slots, position % slots);
                matches.push(Match { centre, slot, baby });
            });
        };
        in_batches(&*self.stencil, table, &centres, batch, &mut look_up);
        for matches in matches.chunks(256) {
            let (mut sums, mut terms) = (
                Vec::with_capacity(2 * matches.len()),
                Vec::with_capacity(2 * matches.len()),
            );
            for found in matches {
                let [centre, offset] = self.babies.terms(found.baby);
                sums.extend([centres[found.centre].clone(), centre]);
                terms.extend([self.stencil.offset(found.slot), offset]);
            }
            jacobian.add_all(&mut sums, &terms);
            for (found, sums) in matches.iter().zip(sums.chunks(2)) {
                for (sign, baby) in [(-1, &sums[1]), (1, &jacobian.neg(&sums[1]))] {
                    if sums[0] == *baby {
                        solutions.push(self.solution(numbers.start, found, sign));
                    }
                }
            }
            if solutions.len() >= self.problem.wanted {
                break;
            }
        }
        solutions
    }

    /// The solution for which `giant + sign·baby = 0`.
    fn solution(&self, first_centre: usize, found: &Match, sign: i128) -> Solution {
        let Problem {
            layout,
            tiles,
            targets,
            ..
        } = self.problem;
        let number = first_centre + found.centre;
        let tile = tiles[number / targets.len()].map(i128::from);
        let giant = slot_steps(layout.giant_stencil, self.stencil.source(found.slot));
        let baby = self.babies.steps(layout, found.baby);
        let (tile_widths, baby_widths) = (layout.tile_widths(), layout.baby_widths());
        Solution {
            target: number % targets.len(),
            steps: [0, 1]
                .map(|k| tile[k] * tile_widths[k] + giant[k] * baby_widths[k] + sign * baby[k]),
        }
    }
}
