//! One prime of good reduction, from its curve to its row.

use g2euler_finite::{Field, FieldVisitor};
use g2euler_genus2::{Cancel, Cancelled, LocalFactor, PrimeIdeal, ReducedCurve, Reduction};
use g2euler_modeq::ReducedEquations;
use g2euler_search::{Congruence, Found, SearchError};

use crate::level::{Curve, Outcome};
use crate::planner::{Action, Knowledge, Strategy};
use crate::{Options, atkin, two_power};

/// The most time for one more level where the search alone could not decide.
pub(crate) const INSISTING_SECONDS: f64 = 600.0;

/// A smooth reduction, with the equations that apply to it.
pub(crate) struct GoodPrime<'a> {
    pub prime: &'a PrimeIdeal,
    pub curve: &'a ReducedCurve,
    pub up_to_twist: bool,
    /// Siegel equations, each with its level.
    pub equations: Vec<(u32, ReducedEquations)>,
    pub cancel: &'a Cancel,
}

impl GoodPrime<'_> {
    pub(crate) fn count(&self, options: &Options) -> Result<LocalFactor, Cancelled> {
        let levels: Vec<_> = self.equations.iter().map(|(ell, _)| *ell).collect();
        let mut strategy = Strategy::new(&self.curve.field, &levels, options);
        loop {
            strategy.run(|action| self.perform(action))?;
            match g2euler_search::find(
                self.curve,
                strategy.knowledge.congruences(),
                &options.limits(),
                self.cancel,
            ) {
                Err(SearchError::Cancelled) => return Err(Cancelled),
                Err(SearchError::Ambiguous(_)) if strategy.insist(INSISTING_SECONDS) => {}
                result => {
                    return Ok(self.row(
                        result.map_err(|error| error.to_string()),
                        &strategy.knowledge,
                    ));
                }
            }
        }
    }

    /// The congruence that an action gives, if any.
    pub(crate) fn perform(&self, action: Action) -> Result<Option<Congruence>, Cancelled> {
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

struct Performer<'a> {
    prime: &'a GoodPrime<'a>,
    action: Action,
}

impl FieldVisitor for Performer<'_> {
    type Output = Result<Option<Congruence>, Cancelled>;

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
        let outcome = match action {
            Action::TwoTorsion => return Ok(Some(two_power::modulo_two(field, &curve.sextic))),
            Action::Schoof(ell) => curve.schoof(ell)?,
            Action::Halving(depth) => return curve.halving(depth),
            Action::Siegel(ell) | Action::Atkin(ell) => {
                match prime.equations.iter().find(|(level, _)| *level == ell) {
                    None => Outcome::NoRoot,
                    Some((_, equations)) if action == Action::Siegel(ell) => {
                        curve.siegel(ell, equations)?
                    }
                    Some((_, equations)) => {
                        return atkin::restriction(
                            field,
                            &equations.root_polynomial(field),
                            ell,
                            prime.cancel,
                        );
                    }
                }
            }
        };
        Ok(match outcome {
            Outcome::Found(known) => {
                Some(known.congruence(field.order().mod_u(action.ell()), action.ell()))
            }
            Outcome::NoRoot => None,
            Outcome::GivenUp => {
                tracing::debug!(prime = prime.prime.label(), ?action, "level given up");
                None
            }
        })
    }
}
