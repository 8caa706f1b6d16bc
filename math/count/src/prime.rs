//! One prime of good reduction, from its curve to its row.

use g2euler_finite::{Field, FieldVisitor};
use g2euler_genus2::{Cancel, Cancelled, LocalFactor, PrimeIdeal, ReducedCurve, Reduction};
use g2euler_modeq::{Equations, Level, ReducedEquations};
use g2euler_search::{Found, SearchError};

use crate::action::{Action, Fact};
use crate::knowledge::{FALLBACK_SECONDS, Knowledge, Symmetry};
use crate::level::{Curve, Outcome};
use crate::planner::Strategy;
use crate::real_order::RealOrder;
use crate::real_polynomial::RealFrobenius;
use crate::{Options, atkin, two_power};

/// Modular equations at one prime.
#[derive(Default)]
pub(crate) struct Reductions {
    levels: Vec<Level>,
    equations: Vec<ReducedEquations>,
    /// What the Hilbert equations show.
    symmetry: Option<Symmetry>,
}

impl Reductions {
    /// Reduces all the equations at all the primes, each by one remainder tree.
    pub(crate) fn at(
        primes: &[PrimeIdeal],
        all: &[&Equations],
        cancel: &Cancel,
    ) -> Result<Vec<Self>, Cancelled> {
        let mut reductions: Vec<_> = primes.iter().map(|_| Self::default()).collect();
        for equations in all {
            cancel.check()?;
            let level = equations.level();
            let irrational = level
                .beta()
                .filter(|beta| beta.root_multiple != 0 && !level.is_symmetric());
            let proven = equations.is_proven();
            let real = irrational.map(|beta| Symmetry::Real {
                order: RealOrder::containing(beta.discriminant),
                proven,
            });
            for ((here, reduced), prime) in reductions
                .iter_mut()
                .zip(equations.reduce(primes))
                .zip(primes)
            {
                if let Some(reduced) = reduced {
                    here.levels.push(level.clone());
                    here.equations.push(reduced);
                    here.symmetry = here.symmetry.or(real);
                } else if here.symmetry.is_none() && equations.swaps_conjugates(prime) {
                    here.symmetry = Some(Symmetry::Traceless { proven });
                }
            }
        }
        Ok(reductions)
    }

    pub(crate) fn symmetry(&self) -> Symmetry {
        self.symmetry.unwrap_or(Symmetry::General)
    }

    fn get(&self, level: &Level) -> Option<&ReducedEquations> {
        Some(&self.equations[self.levels.iter().position(|own| own == level)?])
    }
}

/// A smooth reduction, with the equations that apply to it.
pub(crate) struct GoodPrime<'a> {
    pub prime: &'a PrimeIdeal,
    pub curve: &'a ReducedCurve,
    pub up_to_twist: bool,
    pub equations: Reductions,
    pub cancel: &'a Cancel,
}

impl GoodPrime<'_> {
    pub(crate) fn count(&self, options: &Options) -> Result<LocalFactor, Cancelled> {
        let (field, symmetry) = (&self.curve.field, self.equations.symmetry());
        let row = self.follow(
            Strategy::new(field, symmetry, &self.equations.levels, options),
            options,
        )?;
        if row.proven || !symmetry.is_assumed() {
            return Ok(row);
        }
        // A proof is worth a second count, with no real multiplication, if that is within reach.
        let plain = Strategy::new(field, Symmetry::General, &[], options);
        if plain.expected_seconds() < FALLBACK_SECONDS {
            self.follow(plain, options)
        } else {
            Ok(row)
        }
    }

    fn follow(&self, mut strategy: Strategy, options: &Options) -> Result<LocalFactor, Cancelled> {
        loop {
            strategy.run(|action| self.perform(action))?;
            match strategy
                .knowledge
                .search(self.curve, &options.limits(), self.cancel)
            {
                Err(SearchError::Cancelled) => return Err(Cancelled),
                Err(error) if needs_more_levels(&error) && strategy.insist() => {}
                result => {
                    return Ok(self.row(
                        result.map_err(|error| error.to_string()),
                        &strategy.knowledge,
                    ));
                }
            }
        }
    }

    /// The fact that an action gives, if any.
    pub(crate) fn perform(&self, action: &Action) -> Result<Option<Fact>, Cancelled> {
        self.curve
            .field
            .visit(Performer {
                prime: self,
                action,
            })
            .unwrap_or(Ok(None))
    }

    pub(crate) fn row(&self, result: Result<Found, String>, knowledge: &Knowledge) -> LocalFactor {
        let mut row = match result {
            Ok(Found { a1, a2, proven }) => LocalFactor {
                proven,
                ..LocalFactor::good(self.prime, if self.up_to_twist { a1.abs() } else { a1 }, a2)
            },
            Err(reason) => {
                tracing::warn!(
                    prime = self.prime.label(),
                    reason,
                    "no factor at a good prime"
                );
                LocalFactor {
                    reduction: Reduction::Good,
                    ..LocalFactor::unknown(self.prime, reason)
                }
            }
        };
        (row.levels, row.up_to_twist) = (knowledge.levels_used(), self.up_to_twist);
        row
    }
}

/// Whether another congruence could let the search succeed.
pub(crate) fn needs_more_levels(error: &SearchError) -> bool {
    matches!(error, SearchError::Ambiguous(_) | SearchError::TooLarge)
}

struct Performer<'a> {
    prime: &'a GoodPrime<'a>,
    action: &'a Action,
}

impl FieldVisitor for Performer<'_> {
    type Output = Result<Option<Fact>, Cancelled>;

    fn visit<F: Field>(self, field: &F) -> Self::Output {
        let Self { prime, action } = self;
        let curve = Curve {
            field,
            sextic: prime
                .curve
                .sextic
                .each_ref()
                .map(|c| field.from_coordinates(c)),
            cancel: prime.cancel,
        };
        let ell = action.ell();
        let outcome = match (
            action,
            action.level().and_then(|level| prime.equations.get(level)),
        ) {
            (Action::TwoTorsion, _) => {
                return Ok(Some(Fact::Residues(two_power::modulo_two(
                    field,
                    &curve.sextic,
                ))));
            }
            (Action::Halving(depth), _) => return Ok(curve.halving(*depth)?.map(Fact::Residues)),
            (Action::Schoof(_), _) => curve.schoof(ell)?,
            (Action::Elkies(level), Some(equations)) => curve.elkies(level, equations)?,
            (Action::Atkin(_), Some(equations)) => {
                return Ok(atkin::restriction(
                    field,
                    &equations.root_polynomial(field),
                    ell,
                    prime.cancel,
                )?
                .map(Fact::Residues));
            }
            (_, None) => Outcome::NoRoot,
        };
        Ok(match outcome {
            Outcome::Found(RealFrobenius::Root(root)) if action.gives_root() => {
                Some(Fact::Root(root))
            }
            Outcome::Found(known) => Some(Fact::Residues(
                known.congruence(field.order().mod_u(ell), ell),
            )),
            Outcome::NoRoot => None,
            Outcome::GivenUp => {
                tracing::debug!(prime = prime.prime.label(), %action, "level given up");
                None
            }
        })
    }
}
