//! Hard primes, their steps in the queue, and the outputs of finished steps.

use g2euler_proto::{VERSION, v1};

use super::{Store, Transaction, bigint, clip, cuts, strikes};
use crate::error::Result;
use crate::job::Job;

pub(crate) struct NewStep {
    pub(crate) key: String,
    pub(crate) json: String,
    pub(crate) level: Option<String>,
    pub(crate) memory_bytes: u64,
    pub(crate) cpu_seconds: f64,
}

/// Each finished step as JSON, with its output.
type Finished = Vec<(String, Vec<u8>)>;

/// The task of a hard prime, locked against other coordinators.
pub(crate) struct HardPrime<'a> {
    store: &'a Store,
    tx: Transaction,
    task: i64,
    surface: i64,
    prime: v1::Prime,
    steps_seen: i64,
}

impl Store {
    /// The jobs and tasks of the hard primes that have no steps queued, or a newly finished one.
    pub(crate) async fn hard_primes_with_news(&self) -> Result<Vec<(i64, i64)>> {
        let news = sqlx::query_as(
            "SELECT job_id, id FROM store.tasks t WHERE kind = 'hard' AND owner = $1
               AND (NOT EXISTS (SELECT FROM store.tasks WHERE parent_id = t.id)
                    OR steps_seen <> (
                        SELECT count(*) FROM store.steps s WHERE s.surface_id = t.surface_id
                          AND s.norm = t.first_norm AND s.index = t.first_index AND version = $2))
             ORDER BY turn LIMIT 32",
        );
        Ok(news
            .bind(&self.owner)
            .bind(VERSION)
            .fetch_all(&self.pool)
            .await?)
    }

    pub(crate) async fn lock_hard_prime(
        &self,
        task: i64,
    ) -> Result<Option<(HardPrime<'_>, Finished)>> {
        let mut tx = self.pool.begin().await?;
        let row: Option<(i64, String, i32)> = sqlx::query_as(
            "SELECT surface_id, first_norm::text, first_index FROM store.tasks WHERE id = $1
             FOR NO KEY UPDATE SKIP LOCKED",
        )
        .bind(task)
        .fetch_optional(&mut *tx)
        .await?;
        let Some((surface, norm, index)) = row else {
            return Ok(None);
        };
        let finished: Finished = sqlx::query_as(
            "SELECT step, output FROM store.steps
             WHERE surface_id = $1 AND norm = $2::numeric AND index = $3 AND version = $4 ORDER BY key",
        )
        .bind(surface)
        .bind(&norm)
        .bind(index)
        .bind(VERSION)
        .fetch_all(&mut *tx)
        .await?;
        let (prime, steps_seen) = (
            v1::Prime {
                norm,
                index: index as u32,
            },
            finished.len() as i64,
        );
        Ok(Some((
            HardPrime {
                store: self,
                tx,
                task,
                surface,
                prime,
                steps_seen,
            },
            finished,
        )))
    }

    /// Keeps a step's output and ends its task. A repeated report changes nothing.
    pub(crate) async fn finish_step(&self, task: i64, output: &[u8]) -> Result<()> {
        let finish = sqlx::query(
            "WITH ended AS (DELETE FROM store.tasks WHERE id = $1 AND kind = 'step' RETURNING *)
             INSERT INTO store.steps (surface_id, norm, index, version, key, step, output)
             SELECT surface_id, first_norm, first_index, $2, step_key, step, $3 FROM ended
             ON CONFLICT DO NOTHING",
        );
        finish
            .bind(task)
            .bind(VERSION)
            .bind(output)
            .execute(&self.pool)
            .await?;
        Ok(())
    }
}

impl HardPrime<'_> {
    pub(crate) fn prime(&self) -> v1::Prime {
        self.prime.clone()
    }

    /// Makes these the prime's steps: new ones are queued, and those not listed are stopped.
    pub(crate) async fn queue(
        mut self,
        steps: &[NewStep],
        unplanned: Vec<(String, f64)>,
    ) -> Result<()> {
        self.extend_plan(unplanned).await?;
        let keys = Vec::from_iter(steps.iter().map(|step| step.key.as_str()));
        // Waits for reports in progress, so that the next statement sees the steps that they end.
        sqlx::query("SELECT FROM store.tasks WHERE parent_id = $1 ORDER BY id FOR UPDATE")
            .bind(self.task)
            .execute(&mut *self.tx)
            .await?;
        sqlx::query(
            "WITH stopped AS (DELETE FROM store.tasks WHERE parent_id = $1 AND step_key <> ALL ($2)),
             added AS (
                 INSERT INTO store.tasks (job_id, surface_id, owner, kind, primes, prime_count,
                     first_norm, first_index, levels, cpu_seconds, memory_bytes, turn, parent_id,
                     step_key, step)
                 SELECT job_id, surface_id, owner, 'step', primes, 0, first_norm, first_index,
                        array_remove(ARRAY[s.level], NULL), s.seconds, s.memory,
                        turn + (row_number() OVER (ORDER BY s.n) - 1) * s.seconds, id, s.key, s.json
                 FROM store.tasks t,
                      unnest($2::text[], $3::text[], $4::text[], $5::float8[], $6::bigint[])
                      WITH ORDINALITY AS s (key, json, level, seconds, memory, n)
                 WHERE id = $1
                   AND NOT EXISTS (SELECT FROM store.tasks WHERE parent_id = $1 AND step_key = s.key)
                   AND NOT EXISTS (
                       SELECT FROM store.steps d WHERE d.surface_id = t.surface_id
                         AND d.norm = t.first_norm AND d.index = t.first_index
                         AND d.version = $7 AND d.key = s.key)
                 ON CONFLICT DO NOTHING RETURNING cpu_seconds)
             UPDATE store.tasks SET steps_seen = $8,
                 turn = turn + (SELECT coalesce(sum(cpu_seconds), 0) FROM added) WHERE id = $1",
        )
        .bind(self.task)
        .bind(keys)
        .bind(Vec::from_iter(steps.iter().map(|step| step.json.as_str())))
        .bind(Vec::from_iter(steps.iter().map(|step| step.level.as_deref())))
        .bind(Vec::from_iter(steps.iter().map(|step| step.cpu_seconds)))
        .bind(Vec::from_iter(steps.iter().map(|step| bigint(step.memory_bytes))))
        .bind(VERSION)
        .bind(self.steps_seen)
        .execute(&mut *self.tx)
        .await?;
        Ok(self.tx.commit().await?)
    }

    /// Gives the job the levels that its plan did not foresee.
    async fn extend_plan(&mut self, mut levels: Vec<(String, f64)>) -> Result<()> {
        if levels.is_empty() {
            return Ok(());
        }
        let added: Option<Vec<String>> = sqlx::query_scalar(
            "WITH new AS (
                 SELECT j.id, array_agg(level ORDER BY level) AS levels
                 FROM store.tasks t JOIN store.jobs j ON j.id = t.job_id, unnest($2::text[]) AS level
                 WHERE t.id = $1 AND level <> ALL (j.levels) GROUP BY j.id)
             UPDATE store.jobs j SET levels = j.levels || ARRAY(
                 SELECT level FROM unnest(new.levels) AS level WHERE level <> ALL (j.levels))
             FROM new WHERE j.id = new.id RETURNING new.levels",
        )
        .bind(self.task)
        .bind(Vec::from_iter(levels.iter().map(|(name, _)| name)))
        .fetch_optional(&mut *self.tx)
        .await?;
        levels.retain(|(name, _)| added.iter().flatten().any(|added| added == name));

        cuts::want_levels(&mut self.tx, self.surface, &levels).await
    }

    pub(crate) async fn finish(mut self, job: &Job, factor: v1::Factor) -> Result<()> {
        self.forget_steps().await?;
        self.store
            .finish_task(self.tx, job, self.task, &[factor])
            .await
            .map(drop)
    }

    /// The outputs go too, since one of them may be the cause.
    pub(crate) async fn fail(mut self, reason: &str) -> Result<()> {
        self.forget_steps().await?;
        strikes::give_up(&mut self.tx, self.task, &clip(reason, 400)).await?;
        Ok(self.tx.commit().await?)
    }

    async fn forget_steps(&mut self) -> Result<()> {
        sqlx::query(
            "DELETE FROM store.steps WHERE surface_id = $1 AND norm = $2::numeric AND index = $3",
        )
        .bind(self.surface)
        .bind(&self.prime.norm)
        .bind(self.prime.index as i32)
        .execute(&mut *self.tx)
        .await?;
        Ok(())
    }
}
