//! `run`: the whole service on one machine.

use std::collections::VecDeque;
use std::sync::Arc;

use g2euler_coordinator::{PostgresError, PrivatePostgres};
use g2euler_count::Options;
use rayon::ThreadPool;
use tokio_util::sync::CancellationToken;

use super::{direct, submit::print_plan};
use crate::args::RunArgs;
use crate::client::{Client, require_complete};
use crate::failure::{Failure, Result};
use crate::listing::{Listing, Part};
use crate::local::{Local, Store};
use crate::output::Output;
use crate::{machine, signals, terminal};

pub(crate) fn run(args: &RunArgs) -> Result<()> {
    let pool = machine::pool(args.workers)?;
    // All threads may search at once.
    let share = machine::usable_memory() / pool.current_num_threads() as u64;
    let is_cramped = share < Options::default().memory_bytes;
    let search_memory = is_cramped.then(|| share.next_power_of_two() / 2);
    let listings = args.job.listings(search_memory)?;
    let mut output = Output::new(args.format, args.job.has_many_curves());
    match (open_store(args)?, args.job.dry_run) {
        (Some(store), true) => crate::block_on(with_service(&store, pool, async |client| {
            for request in listings.iter().flat_map(Listing::requests) {
                print_plan(&request.label, &client.submit(request.clone()).await?)?;
            }
            Ok(())
        })),
        (Some(store), false) => {
            let ahead = 2 * pool.current_num_threads();
            crate::block_on(with_service(&store, pool, async |client| {
                run_jobs(client, &listings, ahead, &mut output).await
            }))
        }
        (None, true) => direct::print_plans(&listings),
        (None, false) => direct::run(&pool, &listings, &mut output),
    }
}

/// `None` means to compute without one.
fn open_store(args: &RunArgs) -> Result<Option<Store>> {
    if args.no_store {
        return Ok(None);
    }
    if args.store.database()?.is_some() {
        return Store::open(&args.store).map(Some);
    }
    let folder = args.store.folder()?;
    if args.job.dry_run && !PrivatePostgres::exists(&folder) {
        return Ok(None);
    }
    let error = match PrivatePostgres::start(&folder) {
        Ok(postgres) => return Ok(Some(postgres.into())),
        Err(error) => error,
    };
    // Where the user named a folder, the factors are expected to end up in it.
    let is_busy_default =
        matches!(error, PostgresError::InUse { .. }) && args.store.data_dir.is_none();
    if !is_busy_default && !matches!(error, PostgresError::NotInstalled) {
        return Err(error.into());
    }
    terminal::note(&format!(
        "{error}: computing without a store, as with --no-store"
    ));
    Ok(None)
}

async fn with_service(
    store: &Store,
    pool: Arc<ThreadPool>,
    work: impl AsyncFnOnce(Client) -> Result<()>,
) -> Result<()> {
    let interrupted = signals::stop_requested()?;
    let local = Local::start(store, pool.clone()).await?;
    let stop_worker = CancellationToken::new();
    let worker = g2euler_worker::Config {
        coordinator: local.connection.clone(),
        name: machine::host_name(),
        pool,
        memory_bytes: machine::usable_memory(),
        is_only_worker: true,
        exit_when_idle: None,
    };
    let worker = tokio::spawn(g2euler_worker::run(worker, stop_worker.clone()));
    let outcome = interrupted
        .run_until_cancelled(work(Client(local.connection.jobs())))
        .await
        .unwrap_or_else(|| {
            Err(Failure::Other(
                "interrupted; the same command goes on from here".into(),
            ))
        });
    stop_worker.cancel();
    let _ = worker.await;
    local.stop().await;
    outcome
}

/// Keeps a few jobs queued behind the one being printed, so that no thread waits between curves.
async fn run_jobs(
    client: Client,
    listings: &[Listing],
    ahead: usize,
    output: &mut Output,
) -> Result<()> {
    let mut requests = listings.iter().flat_map(Listing::requests);
    let mut queued = VecDeque::new();
    let mut outcome = Ok(());
    for listing in listings {
        for (number, part) in listing.parts.iter().enumerate() {
            while queued.len() < ahead
                && let Some(request) = requests.next()
            {
                queued.push_back(client.submit(request.clone()).await?.job);
            }
            // Only now, so that a job that is refused prints nothing.
            if number == 0 {
                output.begin(&listing.label, &listing.surface, listing.norm_bits)?;
            }
            if let Part::Refuted(row) = part {
                output.rows(std::slice::from_ref(row))?;
            } else if let Some(job) = queued.pop_front() {
                let status = client.print_to_end(job, output).await?;
                let from_store = status.primes_from_store;
                let computed = status.primes_done - from_store;
                tracing::info!(job, computed, from_store, "primes printed");
                outcome = outcome.and(require_complete(&status));
            }
        }
        output.end()?;
    }
    outcome
}
