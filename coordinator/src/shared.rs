//! What the handlers and the background loops of one coordinator share.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{Notify, Semaphore, watch};
use tokio_util::sync::CancellationToken;

use crate::error::{Error, Result};
use crate::job::{Job, JobCache};
use crate::metrics::Counters;
use crate::store::Store;

/// How soon a change made by another coordinator is seen. One's own are seen at once.
pub(crate) const POLL: Duration = Duration::from_millis(500);

pub(crate) struct Shared {
    pub(crate) store: Store,
    pub(crate) jobs: JobCache,
    pub(crate) max_jobs: u32,
    pub(crate) order_tests: bool,
    pub(crate) counters: Counters,
    /// Bounds the threads and the memory that requests take to plan.
    pub(crate) planning: Semaphore,
    /// Likewise for the reports being checked and stored.
    pub(crate) reporting: Semaphore,
    /// Wakes one waiting worker, which wakes the next if it gets a task.
    pub(crate) task_ready: Notify,
    pub(crate) queue_changed: Notify,
    pub(crate) level_wanted: watch::Sender<()>,
    pub(crate) progress: watch::Sender<()>,
    pub(crate) stopping: CancellationToken,
}

impl Shared {
    pub(crate) async fn job(&self, id: i64) -> Result<Arc<Job>> {
        self.jobs.get(&self.store, id).await
    }

    /// Tells all who wait that tasks were added, ended or freed.
    pub(crate) fn announce(&self) {
        self.task_ready.notify_one();
        self.queue_changed.notify_one();
        self.progress.send_replace(());
    }

    pub(crate) fn follow(&self) -> Follower {
        Follower {
            progress: self.progress.subscribe(),
            since: Instant::now(),
        }
    }
}

/// Paces a stream that follows a job.
pub(crate) struct Follower {
    progress: watch::Receiver<()>,
    since: Instant,
}

impl Follower {
    /// Waits until something may have changed. A short job is followed closely, and a long one
    /// costs the database little.
    pub(crate) async fn wait(&mut self) {
        tokio::time::sleep((self.since.elapsed() / 50).min(POLL)).await;
        let _ = tokio::time::timeout(POLL, self.progress.changed()).await;
    }
}

/// Runs a computation away from tokio's threads. A panic becomes an error.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| Error::Internal(error.to_string()))?
}
