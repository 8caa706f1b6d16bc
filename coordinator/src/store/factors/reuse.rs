//! Finding the primes that a job need not compute.

use std::collections::HashMap;

use super::read::{rows_near, trials};
use crate::error::Result;
use crate::store::{Job, NewTask, Session, TaskPrimes};

/// Takes out of the tasks the primes whose stored rows serve the job, and returns their number.
pub(in crate::store) async fn remove_stored(
    connection: &mut Session,
    job: &Job,
    tasks: &mut [NewTask],
) -> Result<usize> {
    let places = Vec::from_iter(
        tasks
            .iter()
            .map(|task| (job.surface_id, task.primes.ranges())),
    );
    let stored = rows_near(connection, &places, Some(&job.recipe)).await?;
    let mut removed = 0;
    for (task, stored) in tasks.iter_mut().zip(stored) {
        if stored.is_empty() {
            continue;
        }
        let before = task.primes.len();
        if let TaskPrimes::Span(span) = &task.primes {
            match stored.select(&span.set()?).len() {
                0 => continue,
                count if count == before => task.primes = TaskPrimes::Listed(Vec::new()),
                _ => {}
            }
        }
        let (mut primes, stored) = (task.primes.labels(), stored.labels());
        let trials = match job.forces_levels {
            true => Some(trials(connection, job, &primes).await?),
            false => None,
        };
        primes.retain(|prime| {
            let is_tried =
                |all: &HashMap<_, (bool, _)>| all.get(prime).is_some_and(|trial| trial.0);
            !(stored.contains(&prime.norm, prime.index) && trials.as_ref().is_none_or(is_tried))
        });
        removed += before - primes.len();
        task.primes = TaskPrimes::Listed(primes);
    }
    Ok(removed)
}
