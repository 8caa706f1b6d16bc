//! Writing factors, and finding those that a job need not compute.

mod copy;
mod read;

use std::fmt::Write;

use g2euler_proto::v1;
use sqlx::PgConnection;

use super::NewTask;
use crate::error::Result;
use crate::job::Job;
use crate::label;

/// Takes out of the tasks the primes whose stored rows serve the job, and returns their number.
pub(super) async fn remove_stored(
    connection: &mut PgConnection,
    job: &Job,
    tasks: &mut [NewTask],
) -> Result<usize> {
    let primes = || tasks.iter().flat_map(|task| &task.primes);
    let (Some(first), Some(last)) = (primes().next(), primes().next_back()) else {
        return Ok(0);
    };
    if !any_stored(connection, job.surface_id, [&first.norm, &last.norm]).await? {
        return Ok(0);
    }
    let stored: Vec<bool> = sqlx::query_scalar(
        "SELECT array_agg(
                    coalesce((SELECT f.recipe IS NULL OR f.recipe = $4 FROM store.factors f
                              WHERE f.surface_id = $1 AND f.norm = u.norm AND f.index = u.index), false)
                    AND (NOT $5 OR coalesce((
                        SELECT complete FROM store.trials t WHERE t.surface_id = $1 AND t.recipe = $4
                          AND t.norm = u.norm AND t.index = u.index), false))
                    ORDER BY n)
         FROM unnest($2::numeric[], $3::integer[]) WITH ORDINALITY AS u (norm, index, n)",
    )
    .bind(job.surface_id)
    .bind(Vec::from_iter(primes().map(|prime| prime.norm.as_str())))
    .bind(Vec::from_iter(primes().map(|prime| prime.index as i32)))
    .bind(&job.recipe)
    .bind(job.forces_levels)
    .fetch_one(connection)
    .await?;
    let mut is_stored = stored.iter();
    for task in tasks {
        task.primes.retain(|_| is_stored.next() != Some(&true));
    }
    Ok(stored.iter().filter(|&&stored| stored).count())
}

async fn any_stored(
    connection: &mut PgConnection,
    surface: i64,
    [least, most]: [&str; 2],
) -> Result<bool> {
    let any = sqlx::query_scalar(
        "SELECT EXISTS (SELECT FROM store.factors
                        WHERE surface_id = $1 AND norm BETWEEN $2::numeric AND $3::numeric)",
    );
    Ok(any
        .bind(surface)
        .bind(least)
        .bind(most)
        .fetch_one(connection)
        .await?)
}

/// Stores a job's factors. Returns the label of a prime where a proven one contradicts the store.
pub(super) async fn store(
    connection: &mut PgConnection,
    job: &Job,
    factors: &[v1::Factor],
    had_all_levels: bool,
) -> Result<Option<String>> {
    let written = if copy::insert_new(connection, job.surface_id, &job.recipe, factors).await? {
        factors.len() as u64
    } else {
        upsert(connection, job.surface_id, &job.recipe, factors).await?
    };
    if job.forces_levels {
        sqlx::query(
            "INSERT INTO store.trials AS t (surface_id, recipe, complete, norm, index, levels)
             SELECT $1, $2, $3, * FROM unnest($4::numeric[], $5::integer[], $6::text[])
             ON CONFLICT (surface_id, recipe, norm, index) DO UPDATE
             SET complete = excluded.complete, levels = excluded.levels WHERE NOT t.complete",
        )
        .bind(job.surface_id)
        .bind(&job.recipe)
        .bind(had_all_levels)
        .bind(column(factors, |factor| factor.norm.as_str()))
        .bind(column(factors, |factor| factor.index as i32))
        .bind(column(factors, levels))
        .execute(&mut *connection)
        .await?;
    }
    if written == factors.len() as u64 {
        return Ok(None);
    }
    let contradiction = sqlx::query_scalar(
        "SELECT u.norm || '.' || u.index
         FROM unnest($2::numeric[], $3::integer[], $4::numeric[], $5::numeric[], $6::boolean[])
              AS u (norm, index, a1, a2, proven)
         WHERE u.proven AND (
             SELECT f.recipe IS NULL AND (f.a2 <> u.a2
                 OR CASE WHEN f.up_to_twist THEN abs(f.a1) <> abs(u.a1) ELSE f.a1 <> u.a1 END)
             FROM store.factors f WHERE f.surface_id = $1 AND f.norm = u.norm AND f.index = u.index)
         LIMIT 1",
    )
    .bind(job.surface_id)
    .bind(column(factors, |factor| factor.norm.as_str()))
    .bind(column(factors, |factor| factor.index as i32))
    .bind(column(factors, |factor| coefficient(factor, 1)))
    .bind(column(factors, |factor| coefficient(factor, 2)))
    .bind(column(factors, |factor| factor.proven));
    Ok(contradiction.fetch_optional(connection).await?)
}

/// Writes in one statement the rows that are no worse than those stored, and returns their number.
/// A proven factor is never replaced, and a known one never by a null.
pub(super) async fn upsert(
    connection: &mut PgConnection,
    surface: i64,
    recipe: &str,
    factors: &[v1::Factor],
) -> Result<u64> {
    let upsert = sqlx::query(
        "INSERT INTO store.factors AS f (surface_id, recipe, norm, index, p, reduction, a1, a2,
             coefficients, proven, up_to_twist, levels, reason)
         SELECT $1, CASE WHEN NOT is_final THEN $2 END, norm::numeric, index, p::numeric,
                reduction, a1::numeric, a2::numeric, coefficients::numeric[], proven, up_to_twist,
                levels, reason
         FROM unnest($3::text[], $4::integer[], $5::text[], $6::smallint[], $7::text[], $8::text[],
                     $9::text[], $10::boolean[], $11::boolean[], $12::text[], $13::text[],
                     $14::boolean[])
              AS u (norm, index, p, reduction, a1, a2, coefficients, proven, up_to_twist, levels, reason,
                    is_final)
         ON CONFLICT (surface_id, norm, index) DO UPDATE
         SET (recipe, reduction, a1, a2, coefficients, proven, up_to_twist, levels, reason) =
             (excluded.recipe, excluded.reduction, excluded.a1, excluded.a2, excluded.coefficients,
              excluded.proven, excluded.up_to_twist, excluded.levels, excluded.reason)
         WHERE f.recipe IS NOT NULL AND (excluded.a1 IS NOT NULL OR f.a1 IS NULL)",
    )
    .bind(surface)
    .bind(recipe)
    .bind(column(factors, |factor| factor.norm.as_str()))
    .bind(column(factors, |factor| factor.index as i32))
    .bind(column(factors, |factor| factor.p.as_str()))
    .bind(column(factors, |factor| factor.reduction as i16))
    .bind(column(factors, |factor| coefficient(factor, 1)))
    .bind(column(factors, |factor| coefficient(factor, 2)))
    .bind(column(factors, all_coefficients))
    .bind(column(factors, |factor| factor.proven))
    .bind(column(factors, |factor| factor.up_to_twist))
    .bind(column(factors, levels))
    .bind(column(factors, reason))
    .bind(column(factors, is_final));
    Ok(upsert.execute(connection).await?.rows_affected())
}

impl super::Store {
    pub(crate) async fn delete_factors(&self, surface: i64, primes: &[v1::Prime]) -> Result<()> {
        let (norms, indices) = label::to_columns(primes);
        let delete = sqlx::query(
            "DELETE FROM store.factors WHERE surface_id = $1
               AND (norm, index) IN (SELECT * FROM unnest($2::numeric[], $3::integer[]))",
        );
        delete
            .bind(surface)
            .bind(norms)
            .bind(indices)
            .execute(&self.pool)
            .await?;
        Ok(())
    }
}

fn column<'a, T>(factors: &'a [v1::Factor], field: impl Fn(&'a v1::Factor) -> T) -> Vec<T> {
    factors.iter().map(field).collect()
}

fn coefficient(factor: &v1::Factor, degree: usize) -> Option<&str> {
    let coefficients = &factor.euler_factor;
    (!coefficients.is_empty()).then(|| coefficients.get(degree).map_or("0", String::as_str))
}

/// Such a row serves every job, and is stored with no recipe.
fn is_final(factor: &v1::Factor) -> bool {
    factor.proven && !factor.euler_factor.is_empty()
}

fn reason(factor: &v1::Factor) -> Option<&str> {
    Some(factor.reason.as_str()).filter(|reason| !reason.is_empty())
}

fn all_coefficients(factor: &v1::Factor) -> Option<String> {
    let is_needed = factor.reduction() != v1::Reduction::Good && !factor.euler_factor.is_empty();
    is_needed.then(|| format!("{{{}}}", factor.euler_factor.join(",")))
}

fn levels(factor: &v1::Factor) -> String {
    let mut text = String::new();
    for level in &factor.levels {
        let comma = if text.is_empty() { "" } else { "," };
        let _ = write!(text, "{comma}{}:{}", level.ell, level.source);
    }
    text
}
