//! Jobs and their surfaces: making, ending and deleting them.

use g2euler_count::Method;
use g2euler_proto::{VERSION, v1};
use sha2::{Digest, Sha256};
use sqlx::PgConnection;

use super::{Store, bigint, clip};
use crate::error::{Error, Result};
use crate::request::{Planned, Submission};

#[derive(sqlx::FromRow)]
pub(crate) struct JobRecord {
    pub(crate) surface_id: i64,
    pub(crate) surface_key: String,
    pub(crate) primes: String,
    pub(crate) bad_factors: String,
    pub(crate) options: String,
    pub(crate) plan: String,
    pub(crate) version: String,
    pub(crate) recipe: String,
    pub(crate) forces_levels: bool,
}

pub(crate) struct NewJob {
    record: JobRecord,
    description: String,
    label: String,
    idempotency_key: Option<String>,
    request_sha256: Vec<u8>,
    levels: Vec<String>,
    primes_estimate: u64,
    counting_seconds: f64,
}

impl NewJob {
    pub(crate) fn new(
        request: v1::SubmitRequest,
        parsed: &Submission,
        planned: &Planned,
    ) -> Result<Self> {
        let plan = &planned.plan;
        let options = serde_json::to_string(&parsed.options)?;
        let forces_levels = matches!(parsed.options.method, Method::Elkies);
        let levels: Vec<String> = plan.levels().iter().map(ToString::to_string).collect();
        // Where the planner picks the levels to force, they are part of what was asked.
        let forced = if forces_levels {
            levels.join(" ")
        } else {
            String::new()
        };
        let recipe = hash(&[env!("CARGO_PKG_VERSION"), &options, &forced]);
        let record = JobRecord {
            surface_id: 0,
            surface_key: parsed.surface.key(),
            primes: parsed.primes.to_string(),
            bad_factors: request.bad_factors,
            plan: serde_json::to_string(plan)?,
            version: VERSION.to_owned(),
            recipe: recipe[..8]
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect(),
            options,
            forces_levels,
        };
        Ok(Self {
            description: parsed.surface.to_string(),
            label: request.label,
            idempotency_key: Some(request.idempotency_key).filter(|key| !key.is_empty()),
            request_sha256: hash(&[
                &record.surface_key,
                &record.primes,
                &record.options,
                &record.bad_factors,
            ]),
            levels,
            primes_estimate: parsed.prime_estimate(),
            counting_seconds: planned.counting_seconds,
            record,
        })
    }
}

fn hash(parts: &[&str]) -> Vec<u8> {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update(part);
        hasher.update([0]);
    }
    hasher.finalize().to_vec()
}

impl Store {
    /// Returns the new job, or the one that has the same key.
    pub(crate) async fn insert_job(&self, job: &NewJob, max_jobs: u32) -> Result<i64> {
        let mut tx = self.pool.begin().await?;
        // One submission at a time, so that the key and the limit hold across coordinators.
        sqlx::query("SELECT pg_advisory_xact_lock(hashtext('g2euler submit'))")
            .execute(&mut *tx)
            .await?;
        let earlier: Option<(i64, Vec<u8>)> =
            sqlx::query_as("SELECT id, request_sha256 FROM store.jobs WHERE idempotency_key = $1")
                .bind(&job.idempotency_key)
                .fetch_optional(&mut *tx)
                .await?;
        if let Some((id, request)) = earlier {
            return if request == job.request_sha256 {
                Ok(id)
            } else {
                Err(Error::KeyInUse(id))
            };
        }
        let record = &job.record;
        let id = sqlx::query_scalar(
            "INSERT INTO store.jobs (idempotency_key, request_sha256, surface_id, label, primes,
                 bad_factors, options, plan, version, levels, recipe, forces_levels, owner,
                 primes_estimate, uncut_seconds)
             SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15
             WHERE (SELECT count(*) FROM store.jobs WHERE state = 'running') < $16
             RETURNING id",
        )
        .bind(&job.idempotency_key)
        .bind(&job.request_sha256)
        .bind(surface_id(&mut tx, job).await?)
        .bind(&job.label)
        .bind(&record.primes)
        .bind(&record.bad_factors)
        .bind(&record.options)
        .bind(&record.plan)
        .bind(&record.version)
        .bind(&job.levels)
        .bind(&record.recipe)
        .bind(record.forces_levels)
        .bind(&self.owner)
        .bind(bigint(job.primes_estimate))
        .bind(job.counting_seconds)
        .bind(i64::from(max_jobs))
        .fetch_optional(&mut *tx)
        .await?
        .ok_or(Error::TooManyJobs(max_jobs))?;
        tx.commit().await?;
        Ok(id)
    }

    pub(crate) async fn job_record(&self, job: i64) -> Result<JobRecord> {
        sqlx::query_as(
            "SELECT surface_id, s.key AS surface_key, primes, bad_factors, options, plan, version,
                    recipe, forces_levels
             FROM store.jobs j JOIN store.surfaces s ON s.id = j.surface_id WHERE j.id = $1",
        )
        .bind(job)
        .fetch_optional(&self.pool)
        .await?
        .ok_or(Error::NoSuchJob(job))
    }

    /// The id and key of the next surface.
    pub(crate) async fn surface_after(
        &self,
        id: i64,
        only: Option<i64>,
    ) -> Result<Option<(i64, String)>> {
        let next = sqlx::query_as(
            "SELECT id, key FROM store.surfaces WHERE id > $1 AND id = coalesce($2, id)
             ORDER BY id LIMIT 1",
        );
        Ok(next.bind(id).bind(only).fetch_optional(&self.pool).await?)
    }

    /// Marks as done the jobs that have no prime left.
    pub(crate) async fn finish_jobs(&self) -> Result<Vec<i64>> {
        let finish = sqlx::query_scalar(
            "UPDATE store.jobs j SET state = 'done', ended_at = now()
             WHERE state = 'running' AND owner = $1 AND all_cut
               AND NOT EXISTS (SELECT FROM store.tasks WHERE job_id = j.id)
             RETURNING id",
        );
        Ok(finish.bind(&self.owner).fetch_all(&self.pool).await?)
    }

    /// Cancels a running job, or fails it where there is an error.
    pub(crate) async fn end_job(&self, job: i64, error: Option<&str>) -> Result<()> {
        let mut tx = self.pool.begin().await?;
        // The strongest lock, since it also keeps out new tasks.
        let state: String =
            sqlx::query_scalar("SELECT state FROM store.jobs WHERE id = $1 FOR UPDATE")
                .bind(job)
                .fetch_optional(&mut *tx)
                .await?
                .ok_or(Error::NoSuchJob(job))?;
        if state == "running" {
            sqlx::query(
                "WITH open AS (DELETE FROM store.tasks WHERE job_id = $1
                               RETURNING prime_count, first_norm, first_index)
                 UPDATE store.jobs SET
                     state = CASE WHEN $2::text IS NULL THEN 'cancelled' ELSE 'failed' END,
                     error = $2, ended_at = now(),
                     primes_abandoned = (SELECT coalesce(sum(prime_count), 0) FROM open),
                     (abandoned_norm, abandoned_index) =
                         (SELECT first_norm, first_index FROM open ORDER BY 1, 2 LIMIT 1)
                 WHERE id = $1",
            )
            .bind(job)
            .bind(error.map(|error| clip(error, 1000)))
            .execute(&mut *tx)
            .await?;
        }
        Ok(tx.commit().await?)
    }

    pub(crate) async fn delete_job(&self, job: i64) -> Result<()> {
        let deleted = sqlx::query("DELETE FROM store.jobs WHERE id = $1 AND state <> 'running'");
        if deleted.bind(job).execute(&self.pool).await?.rows_affected() == 0 {
            self.job_record(job).await?;
            return Err(Error::StillRunning(job));
        }
        Ok(())
    }

    /// Shows that the owner of a `run`'s jobs is alive, and that the database is.
    pub(crate) async fn renew_own_jobs(&self) -> Result<()> {
        sqlx::query(
            "UPDATE store.jobs SET owner_seen_at = now() WHERE id IN (
                 SELECT id FROM store.jobs WHERE state = 'running' AND owner = $1
                 FOR NO KEY UPDATE SKIP LOCKED)",
        )
        .bind(&self.id)
        .execute(&self.pool)
        .await?;
        Ok(())
    }

    /// The jobs of a `run` that has been silent so long that it is not merely suspended.
    pub(crate) async fn orphaned_jobs(&self) -> Result<Vec<i64>> {
        let orphans = sqlx::query_scalar(
            "SELECT id FROM store.jobs WHERE state = 'running' AND owner NOT IN ('', $1)
               AND owner_seen_at < now() - interval '1 day'",
        );
        Ok(orphans.bind(&self.id).fetch_all(&self.pool).await?)
    }
}

async fn surface_id(connection: &mut PgConnection, job: &NewJob) -> Result<i64> {
    let upsert = sqlx::query_scalar(
        "WITH known AS (
             UPDATE store.surfaces SET label = coalesce(label, nullif($3, ''))
             WHERE key_sha256 = sha256(convert_to($1, 'UTF8')) RETURNING id),
         added AS (
             INSERT INTO store.surfaces (key_sha256, key, description, label)
             SELECT sha256(convert_to($1, 'UTF8')), $1, $2, nullif($3, '')
             WHERE NOT EXISTS (SELECT FROM known) RETURNING id)
         SELECT id FROM known UNION ALL SELECT id FROM added",
    );
    let upsert = upsert
        .bind(&job.record.surface_key)
        .bind(&job.description)
        .bind(&job.label);
    Ok(upsert.fetch_one(connection).await?)
}
