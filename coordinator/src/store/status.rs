//! How far jobs have come, and how busy the service is.

use std::ops::RangeInclusive;

use g2euler_proto::v1::{self, JobState, LevelState};

use super::{Store, clip};
use crate::error::{Error, Result};
use crate::label;

/// A job's primes are finished up to the last one cut, and short of the first one still open.
#[derive(PartialEq)]
pub(crate) struct Frontier {
    pub(crate) running: bool,
    pub(crate) last_cut: Option<v1::Prime>,
    pub(crate) first_open: Option<v1::Prime>,
}

#[derive(sqlx::FromRow)]
pub(crate) struct Load {
    pub(crate) jobs: i64,
    pub(crate) tasks_waiting: i64,
    pub(crate) tasks_running: i64,
    pub(crate) backlog: f64,
    pub(crate) levels: i64,
    pub(crate) workers: i64,
    pub(crate) threads: i64,
}

#[derive(sqlx::FromRow)]
struct StatusRow {
    id: i64,
    state: String,
    error: Option<String>,
    label: String,
    key: String,
    description: String,
    primes: String,
    all_cut: bool,
    total: i64,
    done: i64,
    primes_reused: i64,
    primes_failed: i64,
    workers: i64,
    running: i64,
    waiting: i64,
    unfit_bytes: Option<i64>,
    cpu_seconds_left: f64,
    submitted: i64,
}

#[derive(sqlx::FromRow)]
struct LevelRow {
    job: i64,
    level: String,
    state: Option<String>,
    is_held: Option<bool>,
    bytes: Option<i64>,
    error: Option<String>,
    cpu_estimate: Option<f64>,
}

impl Store {
    pub(crate) async fn frontier(&self, job: i64) -> Result<Frontier> {
        let frontier = sqlx::query_as(
            "SELECT state = 'running', cut_norm::text, cut_index,
                    coalesce(first_norm, abandoned_norm)::text, coalesce(first_index, abandoned_index)
             FROM store.jobs j LEFT JOIN LATERAL (
                 SELECT first_norm, first_index FROM store.tasks WHERE job_id = j.id
                 ORDER BY 1, 2 LIMIT 1) open ON true
             WHERE id = $1",
        );
        let (running, cut_norm, cut_index, open_norm, open_index) = frontier
            .bind(job)
            .fetch_optional(&self.pool)
            .await?
            .ok_or(Error::NoSuchJob(job))?;
        Ok(Frontier {
            running,
            last_cut: label::of_columns(cut_norm, cut_index),
            first_open: label::of_columns(open_norm, open_index),
        })
    }

    pub(crate) async fn status(&self, job: i64) -> Result<v1::JobStatus> {
        self.statuses(job..=job, 1)
            .await?
            .pop()
            .ok_or(Error::NoSuchJob(job))
    }

    /// The newest jobs in a range of ids.
    pub(crate) async fn statuses(
        &self,
        ids: RangeInclusive<i64>,
        limit: u32,
    ) -> Result<Vec<v1::JobStatus>> {
        let rows: Vec<StatusRow> = sqlx::query_as(
            "SELECT j.id, state, error, j.label, s.key, s.description, left(primes, 300) AS primes,
                    all_cut, primes_reused, primes_failed, t.workers, t.running, t.waiting,
                    CASE WHEN all_cut THEN primes_cut
                         ELSE greatest(primes_estimate, primes_cut + 1) END AS total,
                    primes_cut - primes_abandoned - t.open AS done,
                    CASE WHEN t.memory > (SELECT max(memory_bytes) FROM store.workers
                                          WHERE owner = j.owner) THEN t.memory END AS unfit_bytes,
                    uncut_seconds + t.seconds AS cpu_seconds_left,
                    extract(epoch FROM submitted_at)::bigint AS submitted
             FROM store.jobs j JOIN store.surfaces s ON s.id = j.surface_id, LATERAL (
                 SELECT coalesce(sum(prime_count), 0) AS open, count(DISTINCT holder) AS workers,
                        count(holder) AS running,
                        count(*) FILTER (WHERE holder IS NULL AND kind <> 'hard') AS waiting,
                        max(memory_bytes) FILTER (WHERE holder IS NULL AND kind <> 'hard') AS memory,
                        coalesce(sum(cpu_seconds) FILTER (WHERE kind = 'step' OR steps_seen < 0), 0)
                            AS seconds
                 FROM store.tasks WHERE job_id = j.id) t
             WHERE j.id BETWEEN $1 AND $2 ORDER BY j.id DESC LIMIT $3",
        )
        .bind(ids.start())
        .bind(ids.end())
        .bind(i64::from(limit))
        .fetch_all(&self.pool)
        .await?;
        let levels: Vec<LevelRow> = sqlx::query_as(
            "SELECT j.id AS job, l.level, e.state, e.holder IS NOT NULL AS is_held, e.bytes, e.error,
                    e.cpu_estimate
             FROM store.jobs j CROSS JOIN unnest(j.levels) WITH ORDINALITY AS l (level, n)
             LEFT JOIN store.equations e ON e.surface_id = j.surface_id AND e.level = l.level
             WHERE j.id = ANY ($1) ORDER BY l.n",
        )
        .bind(Vec::from_iter(rows.iter().map(|row| row.id)))
        .fetch_all(&self.pool)
        .await?;
        Ok(rows
            .into_iter()
            .map(|row| row.into_message(&levels))
            .collect())
    }

    pub(crate) async fn load(&self) -> Result<Load> {
        let load = sqlx::query_as(
            "WITH running AS (SELECT * FROM store.jobs WHERE state = 'running' AND owner = $1)
             SELECT j.jobs, t.tasks_waiting, t.tasks_running, j.seconds + t.seconds AS backlog, w.*,
                    (SELECT count(*) FROM store.equations e WHERE e.state = 'pending' AND EXISTS (
                         SELECT FROM running r
                         WHERE r.surface_id = e.surface_id AND e.level = ANY (r.levels))) AS levels
             FROM (SELECT count(*) AS jobs, coalesce(sum(uncut_seconds), 0) AS seconds FROM running) j,
                  (SELECT count(*) FILTER (WHERE holder IS NULL AND kind <> 'hard') AS tasks_waiting,
                          count(holder) AS tasks_running,
                          coalesce(sum(cpu_seconds) FILTER (WHERE kind = 'step' OR steps_seen < 0), 0)
                              AS seconds
                   FROM store.tasks WHERE owner = $1) t,
                  (SELECT count(*) AS workers, coalesce(sum(threads), 0)::bigint AS threads
                   FROM store.workers WHERE owner = $1) w",
        );
        Ok(load.bind(&self.owner).fetch_one(&self.pool).await?)
    }
}

impl StatusRow {
    fn into_message(self, all_levels: &[LevelRow]) -> v1::JobStatus {
        let state = match self.state.as_str() {
            "running" => JobState::Running,
            "done" => JobState::Done,
            "cancelled" => JobState::Cancelled,
            _ => JobState::Failed,
        };
        let levels = || all_levels.iter().filter(|level| level.job == self.id);
        let evaluation: f64 = levels()
            .filter(|level| level.state.as_deref() == Some("pending"))
            .filter_map(|level| level.cpu_estimate)
            .sum();
        let seconds_left = evaluation + self.cpu_seconds_left / self.running.max(1) as f64;
        v1::JobStatus {
            job: self.id,
            state: state.into(),
            levels: levels().map(|level| level.to_message(state)).collect(),
            error: self.error.unwrap_or_default(),
            label: self.label,
            surface_key: self.key,
            surface: clip(&self.description, 200),
            primes: clip(&self.primes, 200),
            primes_total: self.total as u64,
            total_is_exact: self.all_cut,
            primes_done: self.done as u64,
            primes_from_store: self.primes_reused as u64,
            primes_failed: self.primes_failed as u64,
            workers: self.workers as u32,
            tasks_running: self.running as u32,
            tasks_waiting: self.waiting as u32,
            waits_for_memory_bytes: self.unfit_bytes.map(|bytes| bytes as u64),
            seconds_left: (state == JobState::Running).then_some(seconds_left),
            submitted_unix_seconds: self.submitted,
        }
    }
}

impl LevelRow {
    fn to_message(&self, job: JobState) -> v1::LevelStatus {
        let state = match self.state.as_deref() {
            Some("stored") => LevelState::Stored,
            Some("failed") => LevelState::Dropped,
            Some(_) if job != JobState::Running => LevelState::Planned,
            Some(_) if self.is_held == Some(true) => LevelState::Evaluating,
            Some(_) => LevelState::Waiting,
            None => LevelState::Planned,
        };
        v1::LevelStatus {
            level: self.level.clone(),
            state: state.into(),
            stored_bytes: self.bytes.unwrap_or(0) as u64,
            error: self.error.clone().unwrap_or_default(),
        }
    }
}
