//! Weighs the one evaluation of each level against what it saves over a job's primes.

mod costs;
mod forecast;
mod plan;
mod reserve;
mod strategy;
mod trials;

use std::collections::BTreeSet;

use g2euler_genus2::{Cancel, PrimeSet, Surface};
use g2euler_modeq::{Evaluator, Level, RealMultiplication};

use crate::{Method, Options, PlanError};
pub(crate) use costs::Costs;
use forecast::Workload;
use plan::Evaluation;
pub use plan::{Plan, TaskShape};
pub(crate) use reserve::Reserve;
pub(crate) use strategy::Strategy;

/// The Siegel levels that the planner considers by itself. Those at 17 take 450 MB and more.
const SIEGEL_LEVELS: [u32; 5] = [3, 5, 7, 11, 13];

/// The levels of `Method::Elkies` when the user names none, and the planner would take fewer.
const DEFAULT_ELKIES_LEVELS: [u32; 2] = [3, 5];

/// A level that the user names is a Siegel level up to here, even with real multiplication.
const LARGEST_ALWAYS_SIEGEL: u32 = 7;

/// A job quicker than this is not worth the search for real multiplication.
const DETECTION_SECONDS: f64 = 0.3;

/// Chooses the levels for a job. Those in `stored` count as free.
pub fn plan(
    surface: &Surface,
    primes: &PrimeSet,
    options: &Options,
    stored: &[Level],
) -> Result<Plan, PlanError> {
    let mut planner = Planner {
        surface,
        stored,
        workload: Workload::new(surface, primes),
        multiplication: None,
        reserve: None,
    };
    let levels: BTreeSet<Level> = match &options.levels {
        Some(named) => {
            if named.iter().any(|&ell| ell > LARGEST_ALWAYS_SIEGEL) {
                planner.detect_multiplication();
            }
            // The sextic's factors give χ mod 2 with no equations.
            let odd = named.iter().filter(|&&ell| ell != 2);
            odd.map(|&ell| planner.named_levels(ell))
                .collect::<Result<Vec<_>, _>>()?
                .into_iter()
                .flatten()
                .collect()
        }
        None => {
            let best = planner.quickest(&Options {
                method: Method::Auto,
                ..options.clone()
            });
            if options.method == Method::Auto {
                return Ok(best);
            }
            best.levels()
                .into_iter()
                .chain(
                    DEFAULT_ELKIES_LEVELS
                        .into_iter()
                        .filter_map(|ell| Level::siegel(ell).ok()),
                )
                .collect()
        }
    };
    let mut evaluations: Vec<_> = levels
        .into_iter()
        .map(|level| planner.evaluation(level))
        .collect();
    evaluations.sort_by_key(|evaluation| evaluation.level.degree());
    Ok(planner.with_levels(evaluations, options))
}

struct Planner<'a> {
    surface: &'a Surface,
    stored: &'a [Level],
    workload: Workload<'a>,
    multiplication: Option<RealMultiplication>,
    reserve: Option<Reserve<'a>>,
}

impl Planner<'_> {
    fn detect_multiplication(&mut self) {
        self.multiplication = Evaluator::new(self.surface)
            .real_multiplication(&Cancel::default())
            .ok()
            .flatten();
        self.reserve = self
            .multiplication
            .as_ref()
            .map(|found| Reserve::new(self.surface, found.discriminant()));
    }

    fn named_levels(&self, ell: u32) -> Result<Vec<Level>, PlanError> {
        let multiplication = self
            .multiplication
            .as_ref()
            .filter(|_| ell > LARGEST_ALWAYS_SIEGEL);
        match multiplication.map(|multiplication| multiplication.levels(ell)) {
            Some(levels) if !levels.is_empty() => Ok(levels),
            _ => Ok(vec![Level::siegel(ell).map_err(|error| {
                PlanError::Level {
                    ell,
                    cause: error.to_string(),
                }
            })?]),
        }
    }

    fn evaluation(&self, level: Level) -> Evaluation {
        let estimate = g2euler_modeq::estimate(self.surface, &level);
        let stored = self.stored.contains(&level);
        Evaluation::new(level, &estimate, stored)
    }

    fn with_levels(&self, evaluations: Vec<Evaluation>, options: &Options) -> Plan {
        let levels: Vec<_> = evaluations
            .iter()
            .map(|evaluation| evaluation.level.clone())
            .collect();
        let reserve = self.reserve.as_ref().filter(|_| options.levels.is_none());
        Plan::new(
            evaluations,
            self.workload
                .forecast(&levels, self.multiplication.as_ref(), reserve, options),
        )
    }

    fn quickest(&mut self, options: &Options) -> Plan {
        let mut best = self.with_levels(Vec::new(), options);
        if best.cpu_seconds() > DETECTION_SECONDS {
            self.detect_multiplication();
        }
        if let (Some(multiplication), Some(reserve)) = (&self.multiplication, &self.reserve) {
            best = self
                .with_hilbert_levels(multiplication, reserve, best, options)
                .without_idle_levels();
        }
        for level in SIEGEL_LEVELS
            .into_iter()
            .filter_map(|ell| Level::siegel(ell).ok())
        {
            let next = self.evaluation(level);
            if next.cpu_seconds < best.cpu_seconds() {
                let longer = self.with_levels([best.evaluations(), &[next]].concat(), options);
                best = quicker(best, longer);
            }
        }
        best
    }

    /// Tries ever longer runs of the levels of least degree.
    fn with_hilbert_levels(
        &self,
        multiplication: &RealMultiplication,
        reserve: &Reserve,
        mut best: Plan,
        options: &Options,
    ) -> Plan {
        let (mut evaluations, mut seconds, mut next_trial) = (Vec::new(), 0.0, 1);
        for (level, estimate) in (0..).map_while(|index| reserve.get(index)) {
            let mut evaluation =
                Evaluation::new(level.clone(), estimate, self.stored.contains(level));
            if evaluations.is_empty() && self.stored.iter().all(|level| level.beta().is_none()) {
                evaluation.cpu_seconds += multiplication.proof_seconds().unwrap_or(0.0);
            }
            seconds += evaluation.cpu_seconds;
            if seconds > 0.9 * best.cpu_seconds() {
                break;
            }
            evaluations.push(evaluation);
            if evaluations.len() == next_trial {
                next_trial += 1 + next_trial / 12;
                let longer = self.with_levels(evaluations.clone(), options);
                if longer.leaves_idle(3 + next_trial / 8) {
                    return quicker(best, longer);
                }
                best = quicker(best, longer);
            }
        }
        best
    }
}

fn quicker(a: Plan, b: Plan) -> Plan {
    std::cmp::min_by(a, b, |a, b| a.cpu_seconds().total_cmp(&b.cpu_seconds()))
}
