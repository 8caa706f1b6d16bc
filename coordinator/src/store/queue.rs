//! Leasing tasks to workers, and ending the leases.

use g2euler_proto::v1;

use super::{Store, bigint, clip, factors};
use crate::error::Result;
use crate::job::Job;

/// A batch that goes without a level is allowed this many times its estimated time and memory.
const HURRY_FACTOR: i64 = 12;

#[derive(Clone, Copy, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub(crate) enum TaskKind {
    /// Primes that one worker counts together.
    Batch,
    /// A prime that is counted in steps. It is never leased.
    Hard,
    Step,
}

impl TaskKind {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Batch => "batch",
            Self::Hard => "hard",
            Self::Step => "step",
        }
    }
}

#[derive(sqlx::FromRow)]
pub(crate) struct Leased {
    pub(crate) id: i64,
    pub(crate) job_id: i64,
    pub(crate) primes: String,
    pub(crate) step: Option<String>,
    pub(crate) memory_bytes: i64,
    pub(crate) hashes: Vec<Vec<u8>>,
}

#[derive(sqlx::FromRow)]
pub(crate) struct OpenTask {
    pub(crate) job_id: i64,
    pub(crate) kind: TaskKind,
    pub(crate) primes: String,
}

impl Store {
    /// A task whose levels are ready; failing that, one that need not wait for them. In a `run`,
    /// the worker's threads are those that evaluate, so they are never idle meanwhile.
    pub(crate) async fn lease(&self, worker: &str, memory_bytes: u64) -> Result<Option<Leased>> {
        match self.lease_first(worker, memory_bytes, false).await? {
            None if self.owner.is_empty() => self.lease_first(worker, memory_bytes, true).await,
            leased => Ok(leased),
        }
    }

    /// The first task in turn that fits the worker and waits for no level. A worker holds at most
    /// one task with strikes, so that a task that crashes workers cannot condemn its neighbours.
    ///
    /// If `hurried`, a batch goes without the Siegel levels that take far longer than it does:
    /// Schoof's method or a larger search stands in for them. Nothing stands in for a Hilbert level.
    async fn lease_first(
        &self,
        worker: &str,
        memory_bytes: u64,
        hurried: bool,
    ) -> Result<Option<Leased>> {
        let lease = sqlx::query_as(
            "UPDATE store.tasks t SET holder = $2, lease_expires = now() + make_interval(secs => $4)
             WHERE id = (
                 SELECT id FROM store.tasks c
                 WHERE owner = $1 AND holder IS NULL AND kind <> 'hard' AND memory_bytes <= $3 / $6
                   AND NOT EXISTS (
                       SELECT FROM store.equations e WHERE e.surface_id = c.surface_id
                         AND e.level = ANY (c.levels) AND e.state = 'pending'
                         AND NOT ($5 AND c.kind = 'batch' AND e.level LIKE 'siegel-%'
                                  AND e.cpu_estimate > $6 * greatest(c.cpu_seconds, 1)
                                  AND NOT (SELECT forces_levels FROM store.jobs WHERE id = c.job_id))
                       OFFSET 0)
                   AND (strikes = 0
                        OR NOT EXISTS (SELECT FROM store.tasks WHERE holder = $2 AND strikes > 0))
                 ORDER BY turn, id LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED)
             RETURNING id, job_id, primes, step, memory_bytes * $6 AS memory_bytes,
                 ARRAY(SELECT sha256 FROM store.equations e WHERE e.surface_id = t.surface_id
                         AND e.level = ANY (t.levels) AND e.state = 'stored'
                       ORDER BY array_position(t.levels, e.level)) AS hashes",
        );
        let lease = lease
            .bind(&self.owner)
            .bind(worker)
            .bind(bigint(memory_bytes));
        Ok(lease
            .bind(self.lease_seconds())
            .bind(hurried)
            .bind(if hurried { HURRY_FACTOR } else { 1 })
            .fetch_optional(&self.pool)
            .await?)
    }

    /// Notes that the worker is alive, and returns the tasks that are still its own.
    pub(crate) async fn heartbeat(&self, request: &v1::HeartbeatRequest) -> Result<Vec<i64>> {
        // It waits for no lock, so a slow report cannot cost a worker its other leases.
        let renew = sqlx::query_scalar(
            "WITH seen AS (
                 INSERT INTO store.workers (id, owner, name, threads, memory_bytes)
                 VALUES ($1, $2, $3, $4, $5) ON CONFLICT (id) DO UPDATE SET seen_at = now()),
             renewed AS (
                 UPDATE store.tasks SET lease_expires = now() + make_interval(secs => $7)
                 WHERE id IN (SELECT id FROM store.tasks WHERE holder = $1 AND id = ANY ($6)
                              FOR NO KEY UPDATE SKIP LOCKED))
             SELECT id FROM store.tasks WHERE holder = $1",
        )
        .bind(&request.worker)
        .bind(&self.owner)
        .bind(clip(&request.name, 100))
        .bind(i64::from(request.threads))
        .bind(bigint(request.memory_bytes))
        .bind(&request.tasks)
        .bind(self.lease_seconds());
        Ok(renew.fetch_all(&self.pool).await?)
    }

    /// Frees all that a worker holds.
    pub(crate) async fn dismiss_worker(&self, worker: &str) -> Result<()> {
        let dismiss = sqlx::query(
            "WITH gone AS (DELETE FROM store.workers WHERE id = $1)
             UPDATE store.tasks SET holder = NULL, lease_expires = NULL WHERE holder = $1",
        );
        dismiss.bind(worker).execute(&self.pool).await?;
        Ok(())
    }

    pub(crate) async fn release_task(&self, task: i64, worker: &str) -> Result<()> {
        let release = sqlx::query(
            "UPDATE store.tasks SET holder = NULL, lease_expires = NULL WHERE id = $1 AND holder = $2",
        );
        release.bind(task).bind(worker).execute(&self.pool).await?;
        Ok(())
    }

    pub(crate) async fn task(&self, task: i64) -> Result<Option<OpenTask>> {
        let open = sqlx::query_as("SELECT job_id, kind, primes FROM store.tasks WHERE id = $1");
        Ok(open.bind(task).fetch_optional(&self.pool).await?)
    }

    /// Stores the factors and ends their task, in one transaction. Returns false, and changes
    /// nothing, where the task has ended already.
    pub(crate) async fn finish_batch(
        &self,
        job: &Job,
        task: i64,
        factors: &[v1::Factor],
    ) -> Result<bool> {
        self.finish_task(self.pool.begin().await?, job, task, factors)
            .await
    }

    pub(super) async fn finish_task(
        &self,
        mut tx: super::Transaction,
        job: &Job,
        task: i64,
        factors: &[v1::Factor],
    ) -> Result<bool> {
        let had_all_levels = sqlx::query_scalar(
            "DELETE FROM store.tasks t WHERE id = $1
             RETURNING NOT EXISTS (SELECT FROM store.equations e WHERE e.surface_id = t.surface_id
                                     AND e.level = ANY (t.levels) AND e.state <> 'stored')",
        );
        let Some(had_all_levels) = had_all_levels.bind(task).fetch_optional(&mut *tx).await? else {
            return Ok(false);
        };
        if let Some(prime) = factors::store(&mut tx, job, factors, had_all_levels).await? {
            tx.rollback().await?;
            let error = format!(
                "two proven factors at {prime} disagree, the stored one and a new one; \
                 `g2euler verify` checks the store"
            );
            tracing::error!(job = job.id, "job failed: {error}");
            self.end_job(job.id, Some(&error)).await?;
            return Ok(false);
        }
        tx.commit().await?;
        Ok(true)
    }

    /// Forgets the workers that have been silent for a lease.
    pub(crate) async fn sweep(&self) -> Result<()> {
        sqlx::query("DELETE FROM store.workers WHERE seen_at < now() - make_interval(secs => $1)")
            .bind(self.lease_seconds())
            .execute(&self.pool)
            .await?;
        Ok(())
    }
}
