//! The expected cost of the primes of one size.

use std::convert::Infallible;

use g2euler_finite::ResidueField;
use g2euler_genus2::{PrimeSet, Surface};
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::{Action, Costs, Strategy};
use crate::Options;

/// Runs of the strategy, with random luck at each level, over which a cost is averaged.
const TRIALS: usize = 24;

/// Reducing the curve, and making a row.
const SECONDS_FOR_EACH_PRIME: f64 = 5e-6;

/// Estimates stop here, at far more than can be done, so that they stay finite.
const MOST_SECONDS: f64 = 1e100;

/// Jobs of at most this many primes are looked at prime by prime.
const FEW_PRIMES: f64 = 200.0;

/// The primes of a job whose norms have one number of bits.
pub(super) struct Size {
    bits: u32,
    count: f64,
    /// A residue field like theirs; `None` if the surface is bad at all of them.
    field: Option<ResidueField>,
}

pub(super) fn sizes(surface: &Surface, primes: &PrimeSet) -> Vec<Size> {
    let histogram = primes.histogram(surface.field());
    let few = histogram.iter().map(|(_, count)| count).sum::<f64>() <= FEW_PRIMES;
    let listed: Option<Vec<_>> = few.then(|| {
        primes
            .iter(surface.field())
            .take(2 * FEW_PRIMES as usize)
            .collect()
    });
    let size = |(bits, count): (u32, f64)| {
        let field = match &listed {
            Some(listed) => {
                let good = listed.iter().filter(|prime| {
                    prime.norm().significant_bits() == bits && !surface.is_singular_at(prime)
                });
                good.map(|prime| prime.residue_field())
                    .max_by_key(|field| field.degree())
                    .cloned()
            }
            // Costs depend on the size of p alone, so it need not be prime.
            None => Some(ResidueField::prime(
                (Integer::from(3) << bits.saturating_sub(2)) | 1u32,
            )),
        };
        Size { bits, count, field }
    };
    histogram.into_iter().map(size).collect()
}

/// What each prime of one size is expected to take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SizeClass {
    pub bits: u32,
    pub count: f64,
    pub seconds: f64,
    pub memory_bytes: u64,
    /// Every action that some trial took.
    pub actions: Vec<Action>,
}

impl SizeClass {
    pub(super) fn new(size: &Size, levels: &[u32], options: &Options) -> Self {
        let mut class = Self {
            bits: size.bits,
            count: size.count,
            seconds: SECONDS_FOR_EACH_PRIME,
            memory_bytes: 0,
            actions: Vec::new(),
        };
        let Some(field) = &size.field else {
            return class;
        };
        let (costs, start) = (Costs::new(field), Strategy::new(field, levels, options));
        let trials = if levels.is_empty() { 1 } else { TRIALS };
        for trial in 0..trials {
            let (mut strategy, mut seconds) = (start.clone(), 0.0);
            let Ok(()) = strategy.run(|action| {
                seconds += costs.seconds(action);
                class.memory_bytes = class.memory_bytes.max(costs.memory_bytes(action));
                if !class.actions.contains(&action) {
                    class.actions.push(action);
                }
                // A level succeeds in its exact share of the trials, in an order of its own.
                let mut order: Vec<_> = (0..trials).collect();
                fastrand::Rng::with_seed(action.modulus()).shuffle(&mut order);
                Ok::<_, Infallible>(
                    ((order[trial] as f64) < action.chance() * trials as f64)
                        .then(|| action.placeholder()),
                )
            });
            let search = strategy.search();
            class.seconds += (seconds + search.cpu_seconds).min(MOST_SECONDS) / trials as f64;
            class.memory_bytes = class.memory_bytes.max(search.memory_bytes);
        }
        class.actions.sort_by_key(|action| action.modulus());
        class
    }
}
