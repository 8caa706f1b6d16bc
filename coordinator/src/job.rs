//! The part of a job that never changes, parsed once and kept in memory.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use g2euler_count::{Options, Plan};
use g2euler_genus2::{BadFactors, PrimeIdeal, PrimeSet, Surface};
use g2euler_modeq::Level;
use g2euler_proto::{parse_integer, v1};

use crate::error::{Error, Result};
use crate::request::parse_bad_factors;
use crate::shared::blocking;
use crate::store::{JobRecord, Store};

pub(crate) struct Job {
    pub(crate) id: i64,
    pub(crate) surface_id: i64,
    pub(crate) surface: Surface,
    pub(crate) surface_key: String,
    pub(crate) primes: PrimeSet,
    pub(crate) bad_factors: Option<BadFactors>,
    pub(crate) recipe: String,
    pub(crate) forces_levels: bool,
    /// The options as workers get them.
    pub(crate) options_json: String,
    /// `None` for a job of another version, whose results can still be read.
    planning: Option<(Plan, Options)>,
}

impl Job {
    fn parse(id: i64, record: JobRecord) -> Result<Self> {
        let surface = Surface::from_key(&record.surface_key)?;
        let planning = if record.version == g2euler_proto::VERSION {
            serde_json::from_str(&record.plan)
                .ok()
                .zip(serde_json::from_str(&record.options).ok())
        } else {
            None
        };
        Ok(Self {
            id,
            surface_id: record.surface_id,
            primes: PrimeSet::parse(&record.primes, None, surface.field())?,
            bad_factors: parse_bad_factors(&record.bad_factors, &surface)?,
            surface,
            surface_key: record.surface_key,
            recipe: record.recipe,
            forces_levels: record.forces_levels,
            options_json: record.options,
            planning,
        })
    }

    pub(crate) fn planning(&self) -> Result<&(Plan, Options)> {
        self.planning.as_ref().ok_or_else(|| {
            Error::Internal("another version of g2euler planned the job: submit it again".into())
        })
    }

    /// A level's name, and the CPU seconds of its evaluation.
    pub(crate) fn priced(&self, level: &Level) -> (String, f64) {
        let estimate = g2euler_modeq::estimate(&self.surface, level);
        (level.to_string(), estimate.cpu_seconds)
    }

    /// The job's primes in order, from the start or past a label.
    pub(crate) fn primes_after(
        &self,
        last: Option<&v1::Prime>,
    ) -> Result<Box<dyn Iterator<Item = PrimeIdeal> + '_>> {
        let field = self.surface.field();
        Ok(match last {
            None => Box::new(self.primes.iter(field)),
            Some(last) => Box::new(self.primes.iter_after(
                field,
                &parse_integer(&last.norm)?,
                last.index,
            )),
        })
    }
}

#[derive(Default)]
pub(crate) struct JobCache(Mutex<HashMap<i64, Arc<Job>>>);

impl JobCache {
    const CAPACITY: usize = 256;

    pub(crate) async fn get(&self, store: &Store, id: i64) -> Result<Arc<Job>> {
        let jobs = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(job) = jobs().get(&id) {
            return Ok(job.clone());
        }
        let record = store.job_record(id).await?;
        let job = Arc::new(blocking(move || Job::parse(id, record)).await?);
        let mut jobs = jobs();
        if jobs.len() >= Self::CAPACITY
            && let Some(&oldest) = jobs.keys().min()
        {
            jobs.remove(&oldest);
        }
        jobs.insert(id, job.clone());
        Ok(job)
    }
}
