//! Evaluates the modular equations that running jobs want, cheapest first, and stores them.

use std::sync::Arc;
use std::time::Instant;

use g2euler_genus2::Cancel;
use g2euler_modeq::Level;
use g2euler_proto::Backoff;
use rayon::ThreadPool;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::periods::{Periods, RecentPeriods};
use crate::shared::{POLL, Shared, blocking};
use crate::store::{Claim, Evaluated};

/// A level is dropped once this many coordinators have died while they evaluated it.
const MAX_DEATHS: i32 = 4;

/// Evaluates one level at a time.
pub(crate) struct Lane {
    pub(crate) pool: Arc<ThreadPool>,
    /// It leaves levels estimated above this to another lane.
    pub(crate) max_cpu_seconds: f64,
    pub(crate) memory_bytes: u64,
    /// Its threads have nothing else to do, so it starts on levels that no task needs yet.
    pub(crate) works_ahead: bool,
}

impl Lane {
    pub(crate) async fn run(self, shared: Arc<Shared>) {
        let mut wanted = shared.level_wanted.subscribe();
        let mut periods = RecentPeriods::default();
        loop {
            match shared
                .store
                .claim_level(self.max_cpu_seconds, self.works_ahead)
                .await
            {
                Ok(Some(claim)) => {
                    self.evaluate_and_store(&shared, &claim, &mut periods).await;
                    shared.announce();
                    continue;
                }
                Ok(None) => {}
                Err(error) => tracing::debug!("cannot look for levels: {error}"),
            }
            let _ = tokio::time::timeout(POLL, wanted.changed()).await;
        }
    }

    async fn evaluate_and_store(
        &self,
        shared: &Shared,
        claim: &Claim,
        periods: &mut RecentPeriods,
    ) {
        let (level, surface) = (claim.level.as_str(), claim.surface_id);
        tracing::info!(surface, level, "evaluating equations");
        let cancel = CancelOnDrop(Cancel::default());
        let mut outcome = tokio::select! {
            outcome = self.evaluate(shared, claim, periods, cancel.0.clone()) => outcome,
            () = hold(shared, claim) => {
                tracing::info!(surface, level, "the equations are no longer wanted");
                return;
            }
        };
        // Hours of work may be at stake, so wait for the database as long as it takes.
        let mut backoff = Backoff::default();
        loop {
            let stored = match &outcome {
                Ok(evaluated) => shared.store.store_equations(claim.id, evaluated).await,
                Err(error) => shared.store.drop_level(claim.id, &error.to_string()).await,
            };
            match stored {
                Ok(()) => break,
                Err(error) if outcome.is_ok() && !error.is_transient() => outcome = Err(error),
                Err(_) => backoff.wait().await,
            }
        }
        match outcome {
            Ok(Evaluated { bytes, seconds, .. }) => {
                shared.counters.add_level();
                tracing::info!(
                    surface,
                    level,
                    bytes = bytes.len(),
                    seconds,
                    "equations stored"
                );
            }
            Err(error) => tracing::warn!(surface, level, "going on without a level: {error}"),
        }
    }

    async fn evaluate(
        &self,
        shared: &Shared,
        claim: &Claim,
        recent: &mut RecentPeriods,
        cancel: Cancel,
    ) -> Result<Evaluated> {
        if claim.attempts > MAX_DEATHS {
            return Err(Error::Internal(format!(
                "{MAX_DEATHS} coordinators died evaluating it"
            )));
        }
        let periods = recent.get(&shared.store, claim).await?;
        let level: Level = claim
            .level
            .parse()
            .map_err(|e| Error::Internal(format!("{e}")))?;
        let (pool, memory_bytes) = (self.pool.clone(), self.memory_bytes);
        blocking(move || pool.install(|| periods.evaluate(&level, memory_bytes, &cancel))).await
    }
}

impl Periods {
    fn evaluate(&self, level: &Level, memory_bytes: u64, cancel: &Cancel) -> Result<Evaluated> {
        let needed = g2euler_modeq::estimate(&self.surface, level).memory_bytes;
        if needed > memory_bytes {
            return Err(Error::Internal(format!(
                "it needs about {} MiB of memory, and the coordinator has {} MiB",
                needed >> 20,
                memory_bytes >> 20
            )));
        }
        let started = Instant::now();
        let bytes = match self.evaluator.evaluate(level, cancel) {
            Ok(equations) => equations.to_bytes(),
            Err(error) => return Err(Error::Internal(error.to_string())),
        };
        let seconds = started.elapsed().as_secs_f64();
        Ok(Evaluated {
            sha256: Sha256::digest(&bytes).to_vec(),
            bytes,
            seconds,
        })
    }
}

/// Renews the claim, and returns once it is lost or no job wants the level.
async fn hold(shared: &Shared, claim: &Claim) {
    loop {
        tokio::time::sleep(shared.store.renewal_interval()).await;
        if let Ok(false) = shared.store.renew_claim(claim.id).await {
            return;
        }
    }
}

struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
