//! The worker of g2euler: it dials a coordinator, pulls tasks, counts, and reports.

mod cache;
mod held;
mod task;

use std::sync::Arc;
use std::time::{Duration, Instant};

use g2euler_proto::{Backoff, Connection, WorkClient, is_transient, v1};
use rayon::ThreadPool;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status};

use cache::Cache;
use held::Held;

/// An idle worker costs the coordinator one query in about this time.
const LONG_WAIT: Duration = Duration::from_secs(10);

/// For when the memory that it offers may soon be out of date.
const SHORT_WAIT: Duration = Duration::from_secs(1);

/// How long a worker that is stopping tries to deliver results, and then to say goodbye.
const FAREWELL: Duration = Duration::from_millis(1500);

pub struct Config {
    pub coordinator: Connection,
    /// For people to read.
    pub name: String,
    /// It holds one task for each thread.
    pub pool: Arc<ThreadPool>,
    /// For its tasks together.
    pub memory_bytes: u64,
    /// Where no other worker will come, it takes a task of any size when it holds no other.
    pub is_only_worker: bool,
    pub exit_when_idle: Option<Duration>,
}

struct Worker {
    id: String,
    config: Config,
    client: WorkClient,
    held: Held,
    cache: Cache,
}

/// Works until `stop`, and then hands its tasks back. It outlasts any absence of the coordinator,
/// and fails only where it is turned away.
pub async fn run(config: Config, stop: CancellationToken) -> Result<(), Status> {
    let worker = Arc::new(Worker {
        id: format!("{:032x}", fastrand::u128(..)),
        client: config.coordinator.work(),
        held: Held::default(),
        cache: Cache::new(config.memory_bytes / 4),
        config,
    });
    let mut tasks = JoinSet::new();
    let outcome = tokio::select! {
        outcome = worker.pull(&mut tasks) => outcome,
        outcome = worker.keep_leases() => outcome,
        () = stop.cancelled() => Ok(()),
    };
    worker.held.stop(&worker.held.ids());
    let _ = timeout(FAREWELL, tasks.join_all()).await;
    let _ = timeout(FAREWELL, worker.heartbeat(true)).await;
    outcome
}

impl Worker {
    async fn pull(self: &Arc<Self>, tasks: &mut JoinSet<()>) -> Result<(), Status> {
        let threads = self.config.pool.current_num_threads();
        let slots = Arc::new(Semaphore::new(threads));
        let mut busy_at = Instant::now();
        let mut backoff = Backoff::default();
        loop {
            while tasks.try_join_next().is_some() {}
            // A thread goes on to its next task while the last one is reported, but no further.
            if tasks.len() >= 2 * threads {
                tasks.join_next().await;
            }
            let Ok(slot) = slots.clone().acquire_owned().await else {
                return Ok(());
            };
            if !tasks.is_empty() {
                busy_at = Instant::now();
            }
            if self
                .config
                .exit_when_idle
                .is_some_and(|limit| busy_at.elapsed() > limit)
            {
                tracing::info!("no work has come: stopping");
                return Ok(());
            }
            match self.client.clone().lease(self.lease_request()).await {
                Ok(response) => {
                    backoff = Backoff::default();
                    if let Some(task) = response.into_inner().task
                        && let Some(ticket) = self.held.take(&task)
                    {
                        busy_at = Instant::now();
                        tasks.spawn(task::carry_out(self.clone(), task, ticket, slot));
                    }
                }
                Err(status) => wait_out(status, &mut backoff).await?,
            }
        }
    }

    fn lease_request(&self) -> v1::LeaseRequest {
        let (total, in_use) = (self.config.memory_bytes, self.held.memory_bytes());
        let wait = if in_use > total / 4 {
            SHORT_WAIT
        } else {
            LONG_WAIT.mul_f64(0.5 + fastrand::f64())
        };
        let wait = wait.min(
            self.config
                .exit_when_idle
                .map_or(wait, |limit| limit.max(SHORT_WAIT)),
        );
        let takes_anything = self.config.is_only_worker && in_use == 0;
        v1::LeaseRequest {
            worker: self.id.clone(),
            free_memory_bytes: if takes_anything {
                u64::MAX
            } else {
                total.saturating_sub(in_use)
            },
            wait_milliseconds: wait.as_millis() as u32,
        }
    }

    async fn keep_leases(&self) -> Result<(), Status> {
        let mut interval = SHORT_WAIT;
        loop {
            match timeout(LONG_WAIT, self.heartbeat(false)).await {
                Ok(Ok(response)) => {
                    self.held.stop(&response.stop);
                    interval = Duration::from_millis(response.interval_milliseconds.max(10).into());
                }
                Ok(Err(status)) if is_refusal(&status) => return Err(status),
                // No backoff here: a coordinator that comes back gives one lease of grace.
                Ok(Err(_)) | Err(_) => {}
            }
            tokio::time::sleep(interval).await;
        }
    }

    async fn heartbeat(&self, leaving: bool) -> Result<v1::HeartbeatResponse, Status> {
        let request = v1::HeartbeatRequest {
            worker: self.id.clone(),
            name: self.config.name.clone(),
            threads: self.config.pool.current_num_threads() as u32,
            memory_bytes: if self.config.is_only_worker {
                u64::MAX
            } else {
                self.config.memory_bytes
            },
            tasks: self.held.ids(),
            leaving,
        };
        Ok(self.client.clone().heartbeat(request).await?.into_inner())
    }
}

fn is_refusal(status: &Status) -> bool {
    use Code::{FailedPrecondition, PermissionDenied, Unauthenticated, Unimplemented};
    !is_transient(status)
        && matches!(
            status.code(),
            Unauthenticated | PermissionDenied | FailedPrecondition | Unimplemented
        )
}

async fn wait_out(status: Status, backoff: &mut Backoff) -> Result<(), Status> {
    if is_refusal(&status) {
        return Err(status);
    }
    if backoff.is_fresh() {
        tracing::warn!(
            "waiting for the coordinator: {}",
            g2euler_proto::describe(&status)
        );
    }
    backoff.wait().await;
    Ok(())
}
