//! Sharing the steps of one search among threads.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use g2euler_cancel::{Cancel, Cancelled};
use g2euler_jacobian::table::Batch;
use rayon::prelude::*;

pub(crate) type Work<'a> = dyn Fn(Range<usize>, &mut Batch) -> ControlFlow<()> + Sync + 'a;

/// The threads for a search of this length. In a short one, waking them costs more than it saves.
pub(crate) fn threads(seconds: f64) -> usize {
    if seconds > 0.02 {
        rayon::current_num_threads()
    } else {
        1
    }
}

/// Hands out `0..count` in order, in blocks, until `work` breaks. Returns whether it never did.
pub(crate) fn share_out(
    count: usize,
    block: usize,
    threads: usize,
    cancel: &Cancel,
    work: &Work,
) -> Result<bool, Cancelled> {
    let (next, stopped) = (AtomicUsize::new(0), AtomicBool::new(false));
    let thread = |_| {
        let mut batch = Batch::default();
        loop {
            cancel.check()?;
            let start = next.fetch_add(block, Relaxed);
            if start >= count || stopped.load(Relaxed) {
                return Ok(());
            }
            if work(start..count.min(start + block), &mut batch).is_break() {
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
