//! Baby steps and giant steps: solving `target + i·g0 + j·g1 = 0`.
//!
//! The baby steps are a box of (i, j) around zero, of which negation saves half. The giant steps
//! move that box over tiles, in the caller's order. Each kind of step is a centre plus a point of
//! a stencil, so that only the few centres and the stencil need the whole group law.

mod babies;
mod giants;
mod grid;
mod layout;
mod machine;
mod table;

use std::ops::{ControlFlow, Range};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use g2euler_finite::Field;
use g2euler_genus2::{Cancel, Cancelled};
pub(crate) use layout::Layout;
use rayon::prelude::*;

use crate::SearchError;
use crate::jacobian::{Jacobian, Point};

/// The keys that share one inversion. Their working space fits the second-level cache.
const BATCH_KEYS: usize = 4096;

/// Below this many steps, waking other threads costs more than it saves.
const PARALLEL_STEPS: f64 = 2e6;

pub(crate) struct Problem<'a, F: Field> {
    pub(crate) jacobian: &'a Jacobian<F>,
    pub(crate) generators: [Point<F>; 2],
    pub(crate) targets: &'a [Point<F>],
    pub(crate) layout: &'a Layout,
    /// The boxes to search, as multiples of the layout's tile widths.
    pub(crate) tiles: &'a [[i32; 2]],
    /// The search may stop when it has this many solutions.
    pub(crate) wanted: usize,
    pub(crate) memory_bytes: u64,
    pub(crate) cancel: &'a Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Solution {
    pub(crate) target: usize,
    pub(crate) steps: [i128; 2],
}

pub(crate) struct Solutions {
    pub(crate) list: Vec<Solution>,
    /// Whether the tiles hold no other.
    pub(crate) complete: bool,
}

impl<F: Field> Problem<'_, F> {
    pub(crate) fn solve(&self) -> Result<Solutions, SearchError> {
        let mut generators = self.generators.clone();
        let babies = babies::Babies::new(self, &mut generators)?;
        Ok(giants::search(self, &babies, generators)?)
    }

    fn threads(&self) -> usize {
        match self.layout.babies() as f64 + self.layout.giants > PARALLEL_STEPS {
            true => rayon::current_num_threads(),
            false => 1,
        }
    }
}

/// Hands out `0..count` in order, in blocks, to `threads` threads, until `work` breaks. Each
/// thread has a buffer for keys. Returns whether all were done.
fn share_out(
    count: usize,
    block: usize,
    threads: usize,
    cancel: &Cancel,
    work: &(dyn Fn(Range<usize>, &mut Vec<u64>) -> ControlFlow<()> + Sync),
) -> Result<bool, Cancelled> {
    let (next, stopped) = (AtomicUsize::new(0), AtomicBool::new(false));
    let thread = |_| {
        let mut keys = Vec::new();
        loop {
            cancel.check()?;
            let start = next.fetch_add(block, Relaxed);
            if start >= count || stopped.load(Relaxed) {
                return Ok(());
            }
            if work(start..count.min(start + block), &mut keys).is_break() {
                stopped.store(true, Relaxed);
            }
        }
    };
    match threads {
        1 => thread(0)?,
        _ => (0..threads).into_par_iter().try_for_each(thread)?,
    }
    Ok(!stopped.into_inner())
}

/// The number of centres in a batch of keys.
fn batch_centres(slots: usize) -> usize {
    (BATCH_KEYS / slots).clamp(1, 256)
}

/// The steps that a slot of a stencil adds to its centre.
fn slot_steps(widths: [i64; 2], source: Option<(usize, bool)>) -> [i128; 2] {
    source.map_or([0; 2], |(offset, negative)| {
        grid::steps(widths, offset + 1).map(|n| i128::from(if negative { -n } else { n }))
    })
}
