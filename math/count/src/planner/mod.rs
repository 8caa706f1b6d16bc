//! Weighs the one evaluation of each level against what it saves over a job's primes.

mod action;
mod costs;
mod forecast;
mod knowledge;
mod plan;
mod strategy;

use g2euler_genus2::{PrimeSet, Surface};
use g2euler_modeq::Level;

use crate::{Method, Options, PlanError};
pub(crate) use action::Action;
pub(crate) use costs::Costs;
use forecast::SizeClass;
pub(crate) use knowledge::Knowledge;
use plan::Evaluation;
pub use plan::{Plan, TaskShape};
pub(crate) use strategy::Strategy;

/// The Siegel levels that the planner considers by itself. Those at 17 take 450 MB and more.
const SIEGEL_LEVELS: [u32; 5] = [3, 5, 7, 11, 13];

/// The levels of `Method::Elkies` when the user names none, and the planner would take fewer.
const DEFAULT_ELKIES_LEVELS: [u32; 2] = [3, 5];

/// Chooses the levels for a job. Those in `stored` count as free.
pub fn plan(
    surface: &Surface,
    primes: &PrimeSet,
    options: &Options,
    stored: &[Level],
) -> Result<Plan, PlanError> {
    let sizes = forecast::sizes(surface, primes);
    let evaluation = |ell: u32| {
        let level = Level::siegel(ell).map_err(|error| PlanError::Level {
            ell,
            cause: error.to_string(),
        })?;
        Ok(Evaluation::new(surface, stored.contains(&level), level))
    };
    let with_levels = |evaluations: Vec<Evaluation>, options: &Options| {
        let levels: Vec<_> = evaluations
            .iter()
            .map(|evaluation| evaluation.level.ell())
            .collect();
        Plan::new(
            evaluations,
            sizes
                .iter()
                .map(|size| SizeClass::new(size, &levels, options))
                .collect(),
        )
    };
    let levels = match &options.levels {
        Some(levels) => levels.clone(),
        None => {
            let auto = Options {
                method: Method::Auto,
                ..options.clone()
            };
            let mut best = with_levels(Vec::new(), &auto);
            for ell in SIEGEL_LEVELS {
                let next = evaluation(ell)?;
                if next.cpu_seconds < best.cpu_seconds() {
                    let longer = with_levels([best.evaluations(), &[next]].concat(), &auto);
                    best = std::cmp::min_by(best, longer, |a, b| {
                        a.cpu_seconds().total_cmp(&b.cpu_seconds())
                    });
                }
            }
            if options.method == Method::Auto {
                return Ok(best);
            }
            best.levels()
                .iter()
                .map(Level::ell)
                .chain(DEFAULT_ELKIES_LEVELS)
                .collect()
        }
    };
    // The sextic's factors give χ mod 2 with no equations.
    let odd: std::collections::BTreeSet<_> = levels.into_iter().filter(|&ell| ell != 2).collect();
    Ok(with_levels(
        odd.into_iter().map(evaluation).collect::<Result<_, _>>()?,
        options,
    ))
}
