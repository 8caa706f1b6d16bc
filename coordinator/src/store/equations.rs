//! Modular equations: who evaluates them, and their bytes in chunks.

use g2euler_proto::v1;
use sha2::{Digest, Sha256};

use super::{Store, clip};
use crate::error::{Error, Result};

const CHUNK_BYTES: usize = 1 << 20;

/// A level that this coordinator is to evaluate.
#[derive(sqlx::FromRow)]
pub(crate) struct Claim {
    pub(crate) id: i64,
    pub(crate) surface_id: i64,
    pub(crate) surface_key: String,
    pub(crate) level: String,
    /// This one included.
    pub(crate) attempts: i32,
}

pub(crate) struct Evaluated {
    pub(crate) bytes: Vec<u8>,
    pub(crate) sha256: Vec<u8>,
    pub(crate) seconds: f64,
}

impl Store {
    /// The levels stored for the surface with this key.
    pub(crate) async fn levels_of_surface(&self, key: &str) -> Result<Vec<String>> {
        let levels = sqlx::query_scalar(
            "SELECT level FROM store.equations e JOIN store.surfaces s ON s.id = e.surface_id
             WHERE s.key_sha256 = sha256(convert_to($1, 'UTF8')) AND state = 'stored'",
        );
        Ok(levels.bind(key).fetch_all(&self.pool).await?)
    }

    /// The levels stored for a surface, with their hashes.
    pub(crate) async fn stored_levels(&self, surface: i64) -> Result<Vec<(String, Vec<u8>)>> {
        let levels = sqlx::query_as(
            "SELECT level, sha256 FROM store.equations WHERE surface_id = $1 AND state = 'stored'",
        );
        Ok(levels.bind(surface).fetch_all(&self.pool).await?)
    }

    /// Takes the cheapest level that a task waits for and nobody is evaluating. Failing that, and
    /// with `ahead`, it takes one that is only in the plan of a running job.
    pub(crate) async fn claim_level(
        &self,
        max_cpu_seconds: f64,
        ahead: bool,
    ) -> Result<Option<Claim>> {
        let claim = sqlx::query_as(
            "UPDATE store.equations e SET holder = $1, attempts = attempts + 1,
                 lease_expires = now() + make_interval(secs => $2)
             WHERE id = (
                 SELECT id FROM store.equations c, LATERAL (SELECT EXISTS (
                     SELECT FROM store.jobs j JOIN store.tasks t ON t.job_id = j.id
                     WHERE j.state = 'running' AND j.owner = $4 AND j.surface_id = c.surface_id
                       AND t.kind <> 'hard' AND c.level = ANY (t.levels)) AS is_awaited) tasks
                 WHERE state = 'pending' AND cpu_estimate <= $3 AND (is_awaited OR $5)
                   AND (holder IS NULL OR (holder <> $1 AND lease_expires < now()))
                   AND EXISTS (SELECT FROM store.jobs j WHERE j.state = 'running' AND j.owner = $4
                                 AND j.surface_id = c.surface_id AND c.level = ANY (j.levels))
                 ORDER BY NOT is_awaited, cpu_estimate LIMIT 1 FOR NO KEY UPDATE OF c SKIP LOCKED)
             RETURNING id, surface_id, level, attempts,
                 (SELECT key FROM store.surfaces s WHERE s.id = e.surface_id) AS surface_key",
        );
        let claim = claim
            .bind(&self.id)
            .bind(self.lease_seconds())
            .bind(max_cpu_seconds)
            .bind(&self.owner);
        Ok(claim.bind(ahead).fetch_optional(&self.pool).await?)
    }

    /// Returns false where the claim is lost, or is given up since no job wants the level.
    pub(crate) async fn renew_claim(&self, id: i64) -> Result<bool> {
        let renew = sqlx::query_scalar(
            "UPDATE store.equations e SET lease_expires = now() + make_interval(secs => $3),
                 holder = (SELECT $2 FROM store.jobs j WHERE j.state = 'running' AND j.owner = $4
                             AND j.surface_id = e.surface_id AND e.level = ANY (j.levels) LIMIT 1)
             WHERE id = $1 AND holder = $2 RETURNING holder IS NOT NULL",
        );
        let renew = renew
            .bind(id)
            .bind(&self.id)
            .bind(self.lease_seconds())
            .bind(&self.owner);
        Ok(renew.fetch_optional(&self.pool).await?.unwrap_or(false))
    }

    /// Frees the levels of one holder, which is not at fault, or of all.
    pub(super) async fn release_levels(&self, holder: Option<&str>) -> Result<()> {
        let release = sqlx::query(
            "UPDATE store.equations SET holder = NULL, attempts = attempts - ($1 IS NOT NULL)::integer
             WHERE state = 'pending' AND holder = coalesce($1, holder)",
        );
        release.bind(holder).execute(&self.pool).await?;
        Ok(())
    }

    /// The first to finish wins, whoever holds the claim.
    pub(crate) async fn store_equations(&self, id: i64, evaluated: &Evaluated) -> Result<()> {
        let mut tx = self.pool.begin().await?;
        let updated = sqlx::query(
            "UPDATE store.equations SET state = 'stored', holder = NULL, error = NULL, sha256 = $2,
                 bytes = $3, seconds = $4, stored_at = now()
             WHERE id = $1 AND state <> 'stored'",
        )
        .bind(id)
        .bind(&evaluated.sha256)
        .bind(evaluated.bytes.len() as i64)
        .bind(evaluated.seconds)
        .execute(&mut *tx)
        .await?;
        if updated.rows_affected() == 0 {
            return Ok(());
        }
        for (number, chunk) in evaluated.bytes.chunks(CHUNK_BYTES).enumerate() {
            let insert = sqlx::query("INSERT INTO store.chunks VALUES ($1, $2, $3)");
            insert
                .bind(id)
                .bind(number as i32)
                .bind(chunk)
                .execute(&mut *tx)
                .await?;
        }
        Ok(tx.commit().await?)
    }

    /// The tasks that wait for the level go on without it.
    pub(crate) async fn drop_level(&self, id: i64, error: &str) -> Result<()> {
        let fail = sqlx::query(
            "UPDATE store.equations SET state = 'failed', holder = NULL, error = $2
             WHERE id = $1 AND state = 'pending'",
        );
        fail.bind(id)
            .bind(clip(error, 400))
            .execute(&self.pool)
            .await?;
        Ok(())
    }

    pub(crate) async fn read_equations(&self, sha256: &[u8]) -> Result<Reader<'_>> {
        let find = sqlx::query_scalar("SELECT id FROM store.equations WHERE sha256 = $1 LIMIT 1");
        let id = find
            .bind(sha256)
            .fetch_optional(&self.pool)
            .await?
            .ok_or(Error::EquationsLost)?;
        Ok(Reader {
            store: self,
            id,
            sha256: sha256.to_vec(),
            number: 0,
            hasher: Sha256::new(),
        })
    }

    pub(crate) async fn delete_equations(
        &self,
        surface: Option<i64>,
    ) -> Result<v1::DeleteEquationsResponse> {
        let delete = sqlx::query_as(
            "WITH deleted AS (
                 DELETE FROM store.equations e WHERE surface_id = coalesce($1, surface_id)
                   AND NOT EXISTS (SELECT FROM store.jobs j WHERE j.state = 'running'
                                     AND j.surface_id = e.surface_id AND e.level = ANY (j.levels))
                 RETURNING bytes)
             SELECT count(bytes), coalesce(sum(bytes), 0)::bigint FROM deleted",
        );
        let (levels, bytes): (i64, i64) = delete.bind(surface).fetch_one(&self.pool).await?;
        Ok(v1::DeleteEquationsResponse {
            levels: levels as u64,
            bytes: bytes as u64,
        })
    }
}

/// Reads stored equations a chunk at a time, and hashes them on the way.
pub(crate) struct Reader<'a> {
    store: &'a Store,
    id: i64,
    sha256: Vec<u8>,
    number: i32,
    hasher: Sha256,
}

impl Reader<'_> {
    pub(crate) async fn next_chunk(&mut self) -> Result<Option<Vec<u8>>> {
        let chunk: Option<Vec<u8>> = sqlx::query_scalar(
            "SELECT data FROM store.chunks WHERE equations_id = $1 AND number = $2",
        )
        .bind(self.id)
        .bind(self.number)
        .fetch_optional(&self.store.pool)
        .await?;
        self.number += 1;
        self.hasher.update(chunk.as_deref().unwrap_or_default());
        Ok(chunk)
    }

    /// After the last chunk: whether the bytes have their hash.
    pub(crate) fn is_intact(&self) -> bool {
        self.hasher.clone().finalize()[..] == self.sha256
    }

    /// Deletes the bytes. A job that wants the level has it evaluated again.
    pub(crate) async fn discard(self) -> Result<()> {
        let discard = sqlx::query(
            "WITH reset AS (
                 UPDATE store.equations SET state = 'pending', attempts = 0, sha256 = NULL, bytes = NULL
                 WHERE id = $1 AND state = 'stored' RETURNING id)
             DELETE FROM store.chunks WHERE equations_id IN (SELECT id FROM reset)",
        );
        discard.bind(self.id).execute(&self.store.pool).await?;
        Ok(())
    }
}
