//! `run --no-store`: the same plan and the same libraries, with no service and no database.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};

use g2euler_coordinator::{Planned, Submission, next_batch};
use g2euler_count::{Next, Plan, next_steps, run_step};
use g2euler_genus2::{Cancel, LocalFactor, PrimeIdeal};
use g2euler_modeq::{Equations, Evaluator, Level};
use g2euler_proto::v1;
use rayon::ThreadPool;

use super::submit::print_plan;
use crate::client::{failed_primes, warn_if_long};
use crate::failure::{Failure, Result};
use crate::listing::{Listing, Part};
use crate::output::Output;
use crate::{machine, terminal};

pub(super) fn print_plans(listings: &[Listing]) -> Result<()> {
    let mut requests = listings.iter().flat_map(Listing::requests);
    requests.try_for_each(|request| print_plan(&request.label, &plan(request)?.1.response))
}

fn plan(request: &v1::SubmitRequest) -> Result<(Submission, Planned)> {
    let about = |error| Failure::from(error).about(&request.label);
    let submission = Submission::parse(request).map_err(about)?;
    let planned = submission.plan(&[]).map_err(about)?;
    Ok((submission, planned))
}

pub(super) fn run(pool: &ThreadPool, listings: &[Listing], output: &mut Output) -> Result<()> {
    let mut failed = 0;
    for listing in listings {
        for (number, part) in listing.parts.iter().enumerate() {
            let job = match part {
                Part::Job(request) => Ok(Job::new(request)?),
                Part::Refuted(row) => Err(row),
            };
            // Only now, so that a job that is refused prints nothing.
            if number == 0 {
                output.begin(&listing.label, &listing.surface, listing.norm_bits)?;
            }
            match job {
                Ok(job) => failed += Arc::new(job).print(pool, output)?,
                Err(row) => output.rows(std::slice::from_ref(row))?,
            }
        }
        output.end()?;
    }
    if failed == 0 {
        Ok(())
    } else {
        Err(failed_primes(failed))
    }
}

struct Job {
    submission: Submission,
    plan: Plan,
    evaluator: Evaluator,
    cancel: Cancel,
}

/// The factors of a task. An `Err` is the row of a prime at which the computation failed.
type Rows = Vec<std::result::Result<LocalFactor, LocalFactor>>;

/// The levels evaluated so far, with `None` for those that failed.
type Evaluated = BTreeMap<Level, Option<Arc<Equations>>>;

impl Job {
    fn new(request: &v1::SubmitRequest) -> Result<Self> {
        let (submission, planned) = plan(request)?;
        warn_if_long(planned.response.estimated_cpu_seconds);
        Ok(Self {
            evaluator: Evaluator::new(&submission.surface),
            submission,
            plan: planned.plan,
            cancel: Cancel::default(),
        })
    }

    /// Keeps every thread supplied with tasks, and prints their rows in order. Returns how many
    /// primes failed.
    fn print(self: Arc<Self>, pool: &ThreadPool, output: &mut Output) -> Result<u64> {
        let Submission {
            surface,
            primes,
            bad_factors,
            ..
        } = &self.submission;
        let mut primes = primes.iter(surface.field()).peekable();
        let mut levels = Evaluated::new();
        let mut running = VecDeque::new();
        let (mut done, mut failed, total) = (0, 0, self.submission.prime_estimate());
        loop {
            while running.len() < 4 * pool.current_num_threads()
                && let Some((shape, batch)) = next_batch(&self.plan, &mut primes)
            {
                let mut equations_of = |level| {
                    let evaluated = levels.entry(level).or_insert_with_key(|level| {
                        terminal::show_progress(done, total, format!("evaluating {level}"));
                        pool.install(|| self.evaluate(level))
                    });
                    evaluated.clone()
                };
                let (job, (sender, receiver)) = (self.clone(), mpsc::channel());
                running.push_back(receiver);
                if let (true, [prime]) = (shape.in_steps, &batch[..]) {
                    let row = guarded(|| self.count_in_steps(pool, prime, equations_of));
                    drop(sender.send(vec![row.map_err(|error| failed_row(prime, &error))]));
                    break;
                }
                let equations =
                    Vec::from_iter(shape.levels.into_iter().filter_map(&mut equations_of));
                pool.spawn_fifo(move || drop(sender.send(job.rows(&batch, &equations))));
            }
            terminal::show_progress(done, total, String::new());
            let Some(next) = running.pop_front() else {
                return Ok(failed);
            };
            let rows: Rows = next
                .recv()
                .map_err(|_| Failure::Other("a thread has died".into()))?;
            done += rows.len() as u64;
            failed += rows.iter().filter(|row| row.is_err()).count() as u64;
            let mut messages = Vec::with_capacity(rows.len());
            for Ok(factor) | Err(factor) in rows {
                messages.push(v1::Factor::from(&match bad_factors {
                    Some(supplied) => supplied.apply(factor)?,
                    None => factor,
                }));
            }
            output.rows(&messages)?;
        }
    }

    fn evaluate(&self, level: &Level) -> Option<Arc<Equations>> {
        let needed = g2euler_modeq::estimate(&self.submission.surface, level).memory_bytes;
        let evaluated = if needed > machine::usable_memory() {
            Err(format!(
                "it needs about {} of memory",
                terminal::size(needed)
            ))
        } else {
            guarded(|| self.evaluator.evaluate(level, &self.cancel))
        };
        evaluated
            .map(Arc::new)
            .inspect_err(|e| tracing::warn!(%level, "going on without a level: {e}"))
            .ok()
    }

    /// A batch that fails is halved, until only the primes at fault are left.
    fn rows(&self, primes: &[PrimeIdeal], equations: &[Arc<Equations>]) -> Rows {
        let Submission {
            surface, options, ..
        } = &self.submission;
        let levels: Vec<&Equations> = equations.iter().map(Arc::as_ref).collect();
        let counted =
            guarded(|| g2euler_count::count(surface, primes, &levels, options, &self.cancel));
        match (counted, primes) {
            (Ok(factors), _) => factors.into_iter().map(Ok).collect(),
            (Err(error), [prime]) => vec![Err(failed_row(prime, &error))],
            (Err(_), _) => {
                let halves = primes.chunks(primes.len().div_ceil(2));
                halves.flat_map(|half| self.rows(half, equations)).collect()
            }
        }
    }

    /// A level is evaluated only once a step needs it.
    fn count_in_steps(
        &self,
        pool: &ThreadPool,
        prime: &PrimeIdeal,
        mut equations_of: impl FnMut(Level) -> Option<Arc<Equations>>,
    ) -> std::result::Result<LocalFactor, Box<dyn std::error::Error>> {
        let Submission {
            surface, options, ..
        } = &self.submission;
        let mut finished = Vec::new();
        loop {
            let steps = match next_steps(surface, prime, &self.plan, options, &finished)? {
                Next::Done(factor) => return Ok(factor),
                Next::Steps(steps) if steps.is_empty() => {
                    return Err("no step is left, and the factor is open".into());
                }
                Next::Steps(steps) => steps,
            };
            let mut outputs = Vec::from_iter(steps.iter().map(|_| Ok(Vec::new())));
            pool.in_place_scope_fifo(|scope| {
                for (step, output) in steps.iter().zip(&mut outputs) {
                    let (equations, cancel) =
                        (step.level().and_then(&mut equations_of), &self.cancel);
                    scope.spawn_fifo(move |_| {
                        *output =
                            run_step(surface, prime, step, equations.as_deref(), options, cancel);
                    });
                }
            });
            for (step, output) in steps.into_iter().zip(outputs) {
                finished.push((step, output?));
            }
        }
    }
}

fn failed_row(prime: &PrimeIdeal, error: &str) -> LocalFactor {
    LocalFactor::unknown(prime, format!("the computation failed: {error}"))
}

/// An error or a panic, in words.
fn guarded<T, E: ToString>(
    work: impl FnOnce() -> std::result::Result<T, E>,
) -> std::result::Result<T, String> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|error| error.to_string()),
        Err(_) => Err("it panicked".into()),
    }
}
