//! Streams a job's factors in order, a page at a time, so that memory does not grow with the job.

use std::sync::Arc;

use g2euler_genus2::{LocalFactor, PrimeIdeal};
use g2euler_proto::{parse_integer, v1};

use crate::error::Result;
use crate::job::Job;
use crate::rpc::Sink;
use crate::shared::{Shared, blocking};
use crate::store::Frontier;

/// These keep a page well under 4 MiB, which is the default limit of most gRPC clients.
const PAGE_PRIMES: usize = 2048;
const PAGE_BITS: u32 = 1 << 16;

pub(crate) async fn stream(
    shared: &Shared,
    request: v1::ResultsRequest,
    sink: &Sink<v1::Factors>,
) -> Result<()> {
    let mut follower = shared.follow();
    let job = shared.job(request.job).await?;
    let mut last = request.after;
    let mut reached = None;
    loop {
        let frontier = Arc::new(shared.store.frontier(job.id).await?);
        while reached.as_ref() != Some(&frontier) {
            let (primes, is_full) = blocking({
                let (job, last, frontier) = (job.clone(), last.clone(), frontier.clone());
                move || next_page(&job, last.as_ref(), &frontier)
            })
            .await?;
            if !is_full {
                reached = Some(frontier.clone());
            }
            if let Some(prime) = primes.last() {
                last = Some(prime.clone());
                let mut factors = shared.store.factors_of_job(&job, &primes).await?;
                add_users_factors(&job, &mut factors)?;
                sink.send(v1::Factors { factors }).await;
            }
        }
        if !(request.wait && frontier.running) {
            return Ok(());
        }
        follower.wait().await;
    }
}

/// The next finished primes, and whether they fill the page.
fn next_page(
    job: &Job,
    last: Option<&v1::Prime>,
    frontier: &Frontier,
) -> Result<(Vec<v1::Prime>, bool)> {
    let key = |prime: &v1::Prime| parse_integer(&prime.norm).map(|norm| (norm, prime.index));
    let Some(last_cut) = frontier.last_cut.as_ref().map(key).transpose()? else {
        return Ok((Vec::new(), false));
    };
    let first_open = frontier.first_open.as_ref().map(key).transpose()?;
    let is_finished = |prime: &PrimeIdeal| {
        let prime = (prime.norm(), prime.index());
        prime <= (&last_cut.0, last_cut.1)
            && first_open
                .as_ref()
                .is_none_or(|open| prime < (&open.0, open.1))
    };
    let (mut page, mut bits) = (Vec::new(), 0);
    for prime in job.primes_after(last)?.take_while(is_finished) {
        bits += prime.norm().significant_bits();
        page.push(v1::Prime::from(&prime));
        if page.len() == PAGE_PRIMES || bits >= PAGE_BITS {
            return Ok((page, true));
        }
    }
    Ok((page, false))
}

/// A user's factors belong to the job, and never enter the store that all jobs share.
fn add_users_factors(job: &Job, factors: &mut [v1::Factor]) -> Result<()> {
    let Some(supplied) = &job.bad_factors else {
        return Ok(());
    };
    for factor in factors {
        *factor = v1::Factor::from(&supplied.apply(LocalFactor::try_from(&*factor)?)?);
    }
    Ok(())
}
