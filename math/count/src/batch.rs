use g2euler_genus2::{Cancel, Cancelled, LocalFactor, PrimeIdeal, Surface};
use g2euler_modeq::{Equations, LevelKind};
use g2euler_reduction::Local;
use rayon::prelude::*;

use crate::prime::GoodPrime;
use crate::{CountError, Options};

/// Primes that share one remainder tree. Their reduced equations are all in memory at once.
const TREE_PRIMES: usize = 256;

/// The Euler factors at `primes`, in their order, on the current rayon pool. `equations` are
/// those of this surface at any levels, or at none.
pub fn count(
    surface: &Surface,
    primes: &[PrimeIdeal],
    equations: &[&Equations],
    options: &Options,
    cancel: &Cancel,
) -> Result<Vec<LocalFactor>, CountError> {
    let equations: Vec<_> = equations
        .iter()
        .filter(|equations| equations.level().kind() == LevelKind::Siegel)
        .collect();
    let mut rows = Vec::with_capacity(primes.len());
    for batch in primes.chunks(if equations.is_empty() {
        usize::MAX
    } else {
        TREE_PRIMES
    }) {
        let mut reduced: Vec<_> = batch.iter().map(|_| Vec::new()).collect();
        for equations in &equations {
            cancel.check()?;
            for (at_prime, level) in reduced.iter_mut().zip(equations.reduce(batch)) {
                at_prime.extend(level.map(|level| (equations.level().ell(), level)));
            }
        }
        let row = |(prime, equations): (&PrimeIdeal, Vec<_>)| {
            cancel.check()?;
            match g2euler_reduction::reduce(surface, prime, cancel)? {
                Local::Settled(row) => Ok(row),
                Local::Smooth { curve, same_model } => {
                    let equations = if same_model { equations } else { Vec::new() };
                    GoodPrime {
                        prime,
                        curve: &curve,
                        up_to_twist: surface.sextic().is_none(),
                        equations,
                        cancel,
                    }
                    .count(options)
                }
            }
        };
        rows.extend(
            batch
                .par_iter()
                .zip(reduced)
                .with_max_len(1)
                .map(row)
                .collect::<Result<Vec<_>, Cancelled>>()?,
        );
    }
    Ok(rows)
}
