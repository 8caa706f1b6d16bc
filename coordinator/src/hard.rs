//! One hard prime on many workers: its steps are tasks, and their outputs are kept until its
//! factor is stored.

use std::collections::BTreeSet;

use g2euler_count::{Next, Step};
use g2euler_proto::v1;

use crate::error::{Error, Result};
use crate::job::Job;
use crate::shared::{Shared, blocking};
use crate::store::NewStep;
use crate::{checks, label};

enum Advance {
    /// With the levels that they need and the plan lacks, each with the time of its evaluation.
    Steps(Vec<NewStep>, Vec<(String, f64)>),
    Done(v1::Factor),
}

/// Looks at the finished steps of a prime, and queues the next ones or stores the factor.
pub(crate) async fn advance(shared: &Shared, job: i64, task: i64) -> Result<bool> {
    let job = shared.job(job).await?;
    job.planning()?;
    let Some((hard, finished)) = shared.store.lock_hard_prime(task).await? else {
        return Ok(false);
    };
    let advance = blocking({
        let (job, prime) = (job.clone(), hard.prime());
        move || next(&job, &prime, finished)
    });
    match advance.await {
        Ok(Advance::Steps(steps, unplanned)) => {
            hard.queue(&steps, unplanned).await?;
            shared.level_wanted.send_replace(());
        }
        Ok(Advance::Done(factor)) => {
            hard.finish(&job, factor).await?;
            shared.counters.add_factors(1);
        }
        Err(error) => hard.fail(&error.to_string()).await?,
    }
    Ok(true)
}

fn next(job: &Job, label: &v1::Prime, finished: Vec<(String, Vec<u8>)>) -> Result<Advance> {
    let (plan, options) = job.planning()?;
    let prime = label::ideal(job.surface.field(), label)?;
    let finished: Vec<(Step, Vec<u8>)> = finished
        .into_iter()
        .map(|(step, output)| Ok((serde_json::from_str(&step)?, output)))
        .collect::<Result<_>>()?;
    match g2euler_count::next_steps(&job.surface, &prime, plan, options, &finished) {
        Ok(Next::Done(factor)) => {
            let factor = v1::Factor::from(&factor);
            checks::check_factor(&job.surface, &factor, true).map_err(Error::Internal)?;
            Ok(Advance::Done(factor))
        }
        Ok(Next::Steps(mut steps)) => {
            steps.retain(|step| finished.iter().all(|(done, _)| done.key() != step.key()));
            if steps.is_empty() {
                return Err(Error::Internal(
                    "no step is left, and the factor is open".into(),
                ));
            }
            // Only the order of the queue depends on this share.
            let cpu_seconds = plan.task(&prime).cpu_seconds / (finished.len() + steps.len()) as f64;
            let new_step = |step: &Step| {
                Ok(NewStep {
                    key: step.key(),
                    json: serde_json::to_string(step)?,
                    level: step.level().map(|level| level.to_string()),
                    memory_bytes: step.memory_bytes(),
                    cpu_seconds,
                })
            };
            let needed = BTreeSet::from_iter(steps.iter().filter_map(Step::level));
            let planned = BTreeSet::from_iter(plan.levels());
            let unplanned = needed.difference(&planned).map(|level| job.priced(level));
            Ok(Advance::Steps(
                steps.iter().map(new_step).collect::<Result<_>>()?,
                unplanned.collect(),
            ))
        }
        Err(error) => Err(Error::Internal(error.to_string())),
    }
}
