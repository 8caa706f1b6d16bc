//! One prime of good reduction, from its curve to its row.

use g2euler_genus2::{Cancel, Cancelled, LocalFactor, PrimeIdeal, ReducedCurve, Reduction};
use g2euler_search::{Found, SearchError};

use crate::Options;
use crate::knowledge::{FALLBACK_SECONDS, Knowledge, Symmetry};
use crate::planner::Strategy;
use crate::reductions::Reductions;
use crate::supply::Supply;

/// A smooth reduction, with the equations that apply to it.
pub(crate) struct GoodPrime<'a> {
    pub prime: &'a PrimeIdeal,
    pub curve: &'a ReducedCurve,
    pub up_to_twist: bool,
    pub equations: Reductions,
    pub supply: &'a Supply<'a>,
    pub cancel: &'a Cancel,
}

impl GoodPrime<'_> {
    pub(crate) fn count(&self, options: &Options) -> Result<LocalFactor, Cancelled> {
        let (field, symmetry) = (&self.curve.field, self.equations.symmetry());
        let row = self.follow(
            Strategy::new(
                field,
                symmetry,
                &self.equations.levels,
                self.supply.reserve.as_ref(),
                options,
            ),
            options,
        )?;
        if row.proven || !symmetry.is_assumed() {
            return Ok(row);
        }
        // A proof is worth a second count, with no real multiplication, if that is within reach.
        let plain = Strategy::new(field, Symmetry::General, &[], None, options);
        if plain.expected_seconds() < FALLBACK_SECONDS {
            self.follow(plain, options)
        } else {
            Ok(row)
        }
    }

    fn follow(&self, mut strategy: Strategy, options: &Options) -> Result<LocalFactor, Cancelled> {
        loop {
            strategy.run(|action| self.perform(action))?;
            if strategy.reconsider() {
                continue;
            }
            match strategy
                .knowledge
                .search(self.curve, &options.limits(), self.cancel)
            {
                Err(SearchError::Cancelled) => return Err(Cancelled),
                Err(error) if needs_more_levels(&error) && strategy.insist() => {}
                result => {
                    return Ok(row(
                        self.prime,
                        self.up_to_twist,
                        result.map_err(|error| error.to_string()),
                        &strategy.knowledge,
                    ));
                }
            }
        }
    }
}

pub(crate) fn row(
    prime: &PrimeIdeal,
    up_to_twist: bool,
    result: Result<Found, String>,
    knowledge: &Knowledge,
) -> LocalFactor {
    let mut row = match result {
        Ok(Found { a1, a2, proven }) => LocalFactor {
            proven,
            ..LocalFactor::good(prime, if up_to_twist { a1.abs() } else { a1 }, a2)
        },
        Err(reason) => {
            tracing::warn!(prime = prime.label(), reason, "no factor at a good prime");
            LocalFactor {
                reduction: Reduction::Good,
                ..LocalFactor::unknown(prime, reason)
            }
        }
    };
    (row.levels, row.up_to_twist) = (knowledge.levels_used(), up_to_twist);
    row
}

/// Whether another congruence could let the search succeed.
pub(crate) fn needs_more_levels(error: &SearchError) -> bool {
    matches!(error, SearchError::Ambiguous(_) | SearchError::TooLarge)
}
