//! Writing new factors with `COPY`, which is quicker than an upsert.

use std::fmt::{Display, Write};

use g2euler_proto::v1;
use sqlx::{Connection, PgConnection};

use super::{all_coefficients, any_stored, coefficient, is_final, levels, reason};
use crate::error::Result;

/// For fewer rows, the round trips cost more than they save.
const LEAST_ROWS: usize = 32;

/// Returns false, and writes nothing, unless all the rows are new.
pub(super) async fn insert_new(
    connection: &mut PgConnection,
    surface: i64,
    recipe: &str,
    factors: &[v1::Factor],
) -> Result<bool> {
    let ([first, .., last], LEAST_ROWS..) = (factors, factors.len()) else {
        return Ok(false);
    };
    if any_stored(connection, surface, [&first.norm, &last.norm]).await? {
        return Ok(false);
    }
    let mut rows = Rows::default();
    for factor in factors {
        rows.push(surface, recipe, factor);
    }
    let mut savepoint = connection.begin().await?;
    let mut copy = savepoint
        .copy_in_raw(
            "COPY store.factors (surface_id, index, reduction, proven, up_to_twist, recipe, norm, p,
                 a1, a2, coefficients, levels, reason) FROM STDIN",
        )
        .await?;
    copy.send(rows.0.into_bytes()).await?;
    match copy.finish().await {
        Ok(_) => {
            savepoint.commit().await?;
            Ok(true)
        }
        // Another job has stored one of the primes meanwhile.
        Err(sqlx::Error::Database(error)) if error.is_unique_violation() => {
            savepoint.rollback().await?;
            Ok(false)
        }
        Err(error) => Err(error.into()),
    }
}

/// In the text format of `COPY`.
#[derive(Default)]
struct Rows(String);

impl Rows {
    fn push(&mut self, surface: i64, recipe: &str, factor: &v1::Factor) {
        let plain: [&dyn Display; 5] = [
            &surface,
            &factor.index,
            &factor.reduction,
            &factor.proven,
            &factor.up_to_twist,
        ];
        for value in plain {
            let _ = write!(self.0, "{value}\t");
        }
        for text in [
            (!is_final(factor)).then_some(recipe),
            Some(&factor.norm),
            Some(&factor.p),
            coefficient(factor, 1),
            coefficient(factor, 2),
            all_coefficients(factor).as_deref(),
            Some(&levels(factor)),
        ] {
            self.push_text(text);
            self.0.push('\t');
        }
        self.push_text(reason(factor));
        self.0.push('\n');
    }

    fn push_text(&mut self, text: Option<&str>) {
        let Some(text) = text else {
            return self.0.push_str("\\N");
        };
        for character in text.chars() {
            match character {
                '\\' => self.0.push_str("\\\\"),
                '\t' => self.0.push_str("\\t"),
                '\n' => self.0.push_str("\\n"),
                '\r' => self.0.push_str("\\r"),
                plain => self.0.push(plain),
            }
        }
    }
}
