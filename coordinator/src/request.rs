//! From what a client sent to a planned job.

use g2euler_count::{Method, Options, Plan};
use g2euler_genus2::{BadFactors, PrimeSet, Surface, SurfaceSpec};
use g2euler_modeq::Level;
use g2euler_proto::v1::{self, surface::GivenBy};

use crate::error::{Error, Result};

const DEFAULT_MAX_CPU_DAYS: f64 = 365.0;
const MAX_NAME_BYTES: usize = 200;
const MAX_LEVELS: usize = 1000;
const MIN_SEARCH_MEMORY: u64 = 1 << 20;
const SECONDS_PER_DAY: f64 = 86_400.0;

/// A request whose text has been read and checked.
pub struct Submission {
    pub surface: Surface,
    pub primes: PrimeSet,
    pub options: Options,
    pub bad_factors: Option<BadFactors>,
    max_cpu_days: f64,
}

/// A plan, and what a client is told of it.
pub struct Planned {
    pub plan: Plan,
    pub response: v1::SubmitResponse,
    /// The estimate without the evaluations, which are not the workers' part.
    pub(crate) counting_seconds: f64,
}

impl Submission {
    pub fn parse(request: &v1::SubmitRequest) -> Result<Self> {
        for (what, name) in [("label", &request.label), ("key", &request.idempotency_key)] {
            if name.len() > MAX_NAME_BYTES || name.chars().any(char::is_control) {
                return Err(Error::BadInput(format!(
                    "a {what} has at most {MAX_NAME_BYTES} bytes, and no control character"
                )));
            }
        }
        if request.bad_factors.contains('\0') {
            return Err(Error::BadInput(
                "the bad factors hold a null character".into(),
            ));
        }
        let surface = parse_surface(request.surface.as_ref())?;
        Ok(Self {
            primes: PrimeSet::parse(&request.primes, request.count, surface.field())?,
            options: parse_options(request)?,
            bad_factors: parse_bad_factors(&request.bad_factors, &surface)?,
            max_cpu_days: match request.max_cpu_days.unwrap_or(DEFAULT_MAX_CPU_DAYS) {
                _ if request.dry_run => f64::INFINITY,
                days if days > 0.0 => days,
                _ => {
                    return Err(Error::BadInput(
                        "the limit on CPU days must be positive".into(),
                    ));
                }
            },
            surface,
        })
    }

    /// Plans the job, and refuses one that is estimated to pass its limit.
    pub fn plan(&self, stored: &[Level]) -> Result<Planned> {
        let plan = g2euler_count::plan(&self.surface, &self.primes, &self.options, stored)
            .map_err(|error| Error::BadInput(error.to_string()))?;
        let days = plan.cpu_seconds() / SECONDS_PER_DAY;
        if days > self.max_cpu_days {
            let estimate = if (1.0..1e6).contains(&days) {
                format!("{days:.0}")
            } else {
                format!("{days:.1e}")
            };
            return Err(Error::BadInput(format!(
                "the job is estimated at {estimate} CPU days, above the limit of {}; \
                 --dry-run shows the plan, and --max-cpu-days raises the limit",
                self.max_cpu_days
            )));
        }
        let response = v1::SubmitResponse {
            job: 0,
            plan: plan.to_string(),
            estimated_cpu_seconds: plan.cpu_seconds(),
        };
        let evaluation_seconds: f64 = plan
            .levels()
            .iter()
            .filter(|level| !stored.contains(level))
            .map(|level| g2euler_modeq::estimate(&self.surface, level).cpu_seconds)
            .sum();
        let counting_seconds = (plan.cpu_seconds() - evaluation_seconds).max(0.0);
        Ok(Planned {
            plan,
            response,
            counting_seconds,
        })
    }

    /// About how many primes there are.
    pub fn prime_estimate(&self) -> u64 {
        let histogram = self.primes.histogram(self.surface.field());
        histogram
            .iter()
            .map(|(_, count)| count)
            .sum::<f64>()
            .round() as u64
    }
}

pub(crate) fn parse_bad_factors(text: &str, surface: &Surface) -> Result<Option<BadFactors>> {
    Ok((!text.is_empty())
        .then(|| BadFactors::parse(text, surface.field()))
        .transpose()?)
}

fn parse_surface(surface: Option<&v1::Surface>) -> Result<Surface> {
    let Some(v1::Surface {
        given_by: Some(given_by),
        field,
    }) = surface
    else {
        return Err(Error::BadInput("no surface is given".into()));
    };
    let mut spec = SurfaceSpec {
        field: (!field.is_empty()).then(|| field.clone()),
        ..Default::default()
    };
    match given_by.clone() {
        GivenBy::Key(key) => return Ok(Surface::from_key(&key)?),
        GivenBy::Curve(text) => spec.curve = Some(text),
        GivenBy::Igusa(text) => spec.igusa = Some(text),
        GivenBy::Gundlach(text) => spec.gundlach = Some(text),
    }
    Ok(Surface::parse(&spec)?)
}

fn parse_options(request: &v1::SubmitRequest) -> Result<Options> {
    let method = match v1::Method::try_from(request.method) {
        Ok(v1::Method::Auto) => Method::Auto,
        Ok(v1::Method::Elkies) => Method::Elkies,
        Err(_) => return Err(Error::BadInput("no such method".into())),
    };
    if request.levels.len() > MAX_LEVELS {
        return Err(Error::BadInput(format!(
            "at most {MAX_LEVELS} levels can be given"
        )));
    }
    let mut levels = request.levels.clone();
    levels.sort_unstable();
    levels.dedup();
    let memory_bytes = request
        .search_memory_bytes
        .unwrap_or(Options::default().memory_bytes);
    if memory_bytes < MIN_SEARCH_MEMORY {
        return Err(Error::BadInput(
            "the search needs at least 1 MiB of memory".into(),
        ));
    }
    Ok(Options {
        method,
        levels: (!levels.is_empty()).then_some(levels),
        memory_bytes,
    })
}
