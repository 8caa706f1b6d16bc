//! Jobs that want the same primes at the same time.

use super::labels::{self, numeric};
use super::{Cut, Session, TaskPrimes};
use crate::error::Result;

/// Ends a cut before the first prime that another job with the same options has in its queue, and
/// returns the task that holds it. Once that task has ended, the factor is found in the store.
pub(super) async fn stop_short(
    connection: &mut Session,
    job: i64,
    cut: &mut Cut,
) -> Result<Option<i64>> {
    let ends = Vec::from_iter(cut.tasks.iter().filter_map(|task| task.primes.ends()));
    let (Some([first, _]), Some([_, last])) = (ends.first(), ends.last()) else {
        return Ok(None);
    };
    let nearby: Vec<(i64, String, i32)> = sqlx::query_as(
        "SELECT t.id, t.primes, t.prime_count FROM store.jobs j
         JOIN store.jobs other ON other.state = 'running' AND other.id <> j.id
          AND (other.owner, other.surface_id, other.recipe) = (j.owner, j.surface_id, j.recipe)
         JOIN store.tasks t ON t.job_id = other.id
         WHERE j.id = $1 AND t.last_norm >= $2::numeric AND t.first_norm <= $3::numeric",
    )
    .bind(job)
    .bind(numeric(&first.norm))
    .bind(numeric(&last.norm))
    .fetch_all(connection)
    .await?;
    let parse =
        |(task, primes, count): &(i64, String, i32)| (*task, TaskPrimes::parse(primes, *count));
    let nearby = Vec::from_iter(nearby.iter().map(parse));
    for (number, task) in cut.tasks.iter_mut().enumerate() {
        let shared = |(holder, theirs): &(i64, TaskPrimes)| {
            Some((first_shared(&task.primes, theirs)?, *holder))
        };
        if let Some((index, holder)) = nearby.iter().filter_map(shared).min() {
            task.primes = TaskPrimes::Listed(task.primes.labels()[..index].to_vec());
            cut.tasks.truncate(number + usize::from(index > 0));
            cut.is_last = false;
            return Ok(Some(holder));
        }
    }
    Ok(None)
}

/// The place among `own` of the first prime that both have.
fn first_shared(own: &TaskPrimes, theirs: &TaskPrimes) -> Option<usize> {
    let ([first, last], [their_first, their_last]) = (own.ends()?, theirs.ends()?);
    let theirs = (first <= their_last && their_first <= last).then(|| theirs.labels())?;
    (own.labels().iter()).position(|prime| labels::holds(&theirs, &prime.norm, prime.index))
}
