//! Small primes of a curve over Q, where fixed costs matter more than levels.

use g2euler_genus2::{Cancel, Cancelled, Form, LocalFactor, PrimeIdeal, Surface};
use g2euler_modeq::{Equations, Level};
use g2euler_search::dense::{self, Factor};
use rug::Integer;

use crate::knowledge::Action;
use crate::thresholds::MOST_BITS_WITH_MULTIPLICATION;
use crate::{Method, Options};

/// The most bits of a prime that goes this way; zero if none does.
pub(crate) fn most_bits<'a>(
    surface: &Surface,
    mut levels: impl Iterator<Item = &'a Level>,
    options: &Options,
) -> u32 {
    let is_curve = matches!(surface.form(), Form::Jacobian { .. }) && !surface.up_to_twist();
    if options.method != Method::Auto || surface.field().degree() > 1 || !is_curve {
        0
    } else if levels.any(|level| level.beta().is_some()) {
        MOST_BITS_WITH_MULTIPLICATION
    } else {
        dense::MOST_BITS
    }
}

fn is_level_three(level: &Level) -> bool {
    Level::siegel(3).is_ok_and(|three| three == *level)
}

/// The CPU seconds for one prime of this size, and the actions that it takes.
pub(crate) fn forecast(bits: u32, levels: &[Level]) -> (f64, Vec<Action>) {
    let atkin = levels
        .iter()
        .find(|level| is_level_three(level) && bits > dense::MOST_BITS_WITHOUT_ATKIN)
        .cloned()
        .map(Action::Atkin);
    (
        dense::estimate(3 << bits.saturating_sub(2) | 1, atkin.is_some()),
        [Action::TwoTorsion].into_iter().chain(atkin).collect(),
    )
}

/// A row for each prime, or `None` where the model is singular or the prime is 2.
pub(crate) fn count(
    surface: &Surface,
    primes: &[PrimeIdeal],
    equations: &[&Equations],
    cancel: &Cancel,
) -> Result<Vec<Option<LocalFactor>>, Cancelled> {
    let (Form::Jacobian { model, .. }, false) = (surface.form(), primes.is_empty()) else {
        return Ok(vec![None; primes.len()]);
    };
    let sextic = model
        .sextic
        .each_ref()
        .map(|c| c.first().cloned().unwrap_or_default());
    let level_three = equations
        .iter()
        .find(|equations| is_level_three(equations.level()));
    let root_polynomial: Option<Vec<Integer>> = level_three.and_then(|equations| {
        let whole = |c: &Vec<rug::Rational>| {
            c.first()
                .filter(|c| c.is_integer())
                .map(|c| c.numer().clone())
        };
        equations.polynomials().first()?.iter().map(whole).collect()
    });
    let words: Vec<_> = primes
        .iter()
        .map(|prime| prime.p().to_u64_wrapping())
        .collect();
    let factors = dense::find_all(&sextic, root_polynomial.as_deref(), &words, cancel)?;
    let row = |prime,
               Factor {
                   a1,
                   a2,
                   two_torsion,
                   atkin,
               }| {
        let atkin = level_three
            .filter(|_| atkin)
            .map(|equations| Action::Atkin(equations.level().clone()));
        let levels = two_torsion
            .then_some(Action::TwoTorsion)
            .iter()
            .chain(&atkin)
            .map(Action::level_used)
            .collect();
        LocalFactor {
            levels,
            ..LocalFactor::good(prime, a1.into(), a2.into())
        }
    };
    Ok(primes
        .iter()
        .zip(factors)
        .map(|(prime, factor)| Some(row(prime, factor?)))
        .collect())
}
