use g2euler_genus2::{Cancel, Cancelled, LocalFactor, PrimeIdeal, Surface};
use g2euler_modeq::Equations;
use g2euler_reduction::Local;
use rayon::prelude::*;

use crate::prime::GoodPrime;
use crate::reductions::Reductions;
use crate::supply::Supply;
use crate::{CountError, Options, dense};

/// Primes that share one remainder tree. Their reduced equations are all in memory at once.
const TREE_PRIMES: usize = 256;

/// The Euler factors at `primes`, in their order, on the current rayon pool. `equations` are
/// those of this surface at any levels, or at none. A prime at which too few Hilbert levels have a
/// root has further ones evaluated here, unless `options` names the levels.
pub fn count(
    surface: &Surface,
    primes: &[PrimeIdeal],
    equations: &[&Equations],
    options: &Options,
    cancel: &Cancel,
) -> Result<Vec<LocalFactor>, CountError> {
    let most_bits = dense::most_bits(
        surface,
        equations.iter().map(|equations| equations.level()),
        options,
    );
    let small = primes
        .iter()
        .take_while(|prime| prime.norm().significant_bits() <= most_bits)
        .count();
    let supply = &Supply::fixed(surface, equations).with_reserve(options);
    let mut rows = Vec::with_capacity(primes.len());
    for (row, prime) in dense::count(surface, &primes[..small], equations, cancel)?
        .into_iter()
        .zip(primes)
    {
        rows.push(row.map_or_else(
            || {
                one_prime(
                    surface,
                    prime,
                    Reductions::default(),
                    supply,
                    options,
                    cancel,
                )
            },
            Ok,
        )?);
    }
    for batch in primes[small..].chunks(TREE_PRIMES) {
        let reductions = Reductions::at(batch, equations, cancel)?;
        let row =
            |(prime, equations)| one_prime(surface, prime, equations, supply, options, cancel);
        rows.extend(
            batch
                .par_iter()
                .zip(reductions)
                .with_max_len(1)
                .map(row)
                .collect::<Result<Vec<_>, _>>()?,
        );
    }
    Ok(rows)
}

fn one_prime(
    surface: &Surface,
    prime: &PrimeIdeal,
    equations: Reductions,
    supply: &Supply,
    options: &Options,
    cancel: &Cancel,
) -> Result<LocalFactor, Cancelled> {
    cancel.check()?;
    match g2euler_reduction::reduce(surface, prime, cancel)? {
        Local::Settled(row) => Ok(row),
        Local::Smooth { curve, same_model } => {
            let equations = if same_model {
                equations
            } else {
                Reductions::default()
            };
            GoodPrime {
                prime,
                curve: &curve,
                up_to_twist: surface.up_to_twist(),
                equations,
                supply,
                cancel,
            }
            .count(options)
        }
    }
}
