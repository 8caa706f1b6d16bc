//! Reading factors back as messages.

use g2euler_proto::v1;
use sqlx::Row;
use sqlx::postgres::PgRow;

use crate::error::Result;
use crate::job::Job;
use crate::label;
use crate::store::Store;

/// The columns that `parse` reads, less the levels, which come last.
macro_rules! columns {
    () => {
        "f.norm::text, f.index, f.p::text, f.reduction,
         CASE WHEN f.coefficients IS NOT NULL THEN array_to_string(f.coefficients, ',')
              ELSE '1,' || f.a1 || ',' || f.a2 || ',' || f.norm * f.a1 || ',' || f.norm * f.norm END,
         f.reason, f.proven, f.up_to_twist"
    };
}

impl Store {
    /// One row for each of the primes. A job that forces levels shows what they gave for it.
    pub(crate) async fn factors_of_job(
        &self,
        job: &Job,
        primes: &[v1::Prime],
    ) -> Result<Vec<v1::Factor>> {
        let (norms, indices) = label::to_columns(primes);
        // `OFFSET 0` keeps this one index probe for each prime, whatever the statistics say.
        let rows = sqlx::query(concat!(
            "SELECT ",
            columns!(),
            ", CASE WHEN $4 THEN (
                   SELECT levels FROM store.trials t WHERE t.surface_id = $1 AND t.recipe = $5
                     AND t.norm = u.norm AND t.index = u.index) ELSE f.levels END
             FROM unnest($2::numeric[], $3::integer[]) WITH ORDINALITY AS u (norm, index, n), LATERAL (
                 SELECT * FROM store.factors
                 WHERE surface_id = $1 AND norm = u.norm AND index = u.index OFFSET 0) f
             ORDER BY n"
        ))
        .bind(job.surface_id)
        .bind(norms)
        .bind(indices)
        .bind(job.forces_levels)
        .bind(&job.recipe)
        .fetch_all(&self.pool)
        .await?;
        let mut stored = rows
            .iter()
            .map(parse)
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .peekable();
        let row = |prime: &v1::Prime| match stored
            .next_if(|factor| factor.norm == prime.norm && factor.index == prime.index)
        {
            Some(factor) => Ok(factor),
            None => label::unknown_factor(prime, "it was deleted from the store".into()),
        };
        primes.iter().map(row).collect()
    }

    /// The next factors of a surface that are not null.
    pub(crate) async fn known_factors_after(
        &self,
        surface: i64,
        after: &v1::Prime,
        limit: i64,
    ) -> Result<Vec<v1::Factor>> {
        let page = sqlx::query(concat!(
            "SELECT ",
            columns!(),
            ", f.levels FROM store.factors f
             WHERE surface_id = $1 AND (f.norm, f.index) > ($2::numeric, $3) AND a1 IS NOT NULL
             ORDER BY f.norm, f.index LIMIT $4"
        ));
        let page = page
            .bind(surface)
            .bind(&after.norm)
            .bind(after.index as i32)
            .bind(limit);
        page.fetch_all(&self.pool)
            .await?
            .iter()
            .map(parse)
            .collect()
    }
}

fn parse(row: &PgRow) -> Result<v1::Factor> {
    let list = |column: usize| {
        let text: Option<&str> = row.try_get_unchecked(column)?;
        Result::<_>::Ok(text.unwrap_or_default().split_terminator(','))
    };
    let level = |text: &str| {
        let (ell, source) = text.split_once(':')?;
        Some(v1::LevelUsed {
            ell: ell.parse().ok()?,
            source: source.to_owned(),
        })
    };
    // Checking the types again for each row would double the cost.
    Ok(v1::Factor {
        norm: row.try_get_unchecked(0)?,
        index: row.try_get_unchecked::<i32, _>(1)? as u32,
        p: row.try_get_unchecked(2)?,
        reduction: row.try_get_unchecked::<i16, _>(3)?.into(),
        euler_factor: list(4)?.map(str::to_owned).collect(),
        reason: row
            .try_get_unchecked::<Option<String>, _>(5)?
            .unwrap_or_default(),
        proven: row.try_get_unchecked(6)?,
        up_to_twist: row.try_get_unchecked(7)?,
        levels: list(8)?.filter_map(level).collect(),
        user_supplied: false,
    })
}
