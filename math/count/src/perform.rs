//! Carrying out one action at one prime.

use std::borrow::Cow;
use std::time::Instant;

use g2euler_finite::{Field, FieldVisitor, QuadraticExtension};
use g2euler_genus2::{Cancel, Cancelled, ReducedCurve};
use g2euler_modeq::{Level, ReducedEquations};
use g2euler_search::Congruence;

use crate::action::{Action, Fact};
use crate::level::{Curve, Outcome};
use crate::planner::Costs;
use crate::prime::GoodPrime;
use crate::real_polynomial::RealFrobenius;
use crate::{atkin, two_power};

type Learnt = Result<Option<Fact>, Cancelled>;

impl GoodPrime<'_> {
    /// The fact that an action gives, if any.
    pub(crate) fn perform(&self, action: &Action) -> Learnt {
        let started = Instant::now();
        let fact = self.learn(action)?;
        tracing::trace!(
            prime = self.prime.label(),
            %action,
            gave_fact = fact.is_some(),
            seconds = started.elapsed().as_secs_f64(),
            expected = Costs::new(&self.curve.field).seconds(action),
        );
        Ok(fact)
    }

    fn learn(&self, action: &Action) -> Learnt {
        let equations = match action {
            Action::Squared(level) => return self.over_extension(level),
            Action::Elkies(level) | Action::Atkin(level) => self.reduced(level)?,
            _ => None,
        };
        perform(self.curve, action, equations.as_deref(), self.cancel)
    }

    fn reduced(&self, level: &Level) -> Result<Option<Cow<'_, ReducedEquations>>, Cancelled> {
        match self.equations.get(level) {
            Some(reduced) => Ok(Some(Cow::Borrowed(reduced))),
            None => self.supply.read(level, self.cancel, |equations| {
                let reduced = equations.reduce(std::slice::from_ref(self.prime)).pop()?;
                reduced.map(Cow::Owned)
            }),
        }
    }

    /// With a₁ = 0, π² is a root of Y² + a₂·Y + q². So the real Frobenius over F_{q²} is −a₂.
    fn over_extension(&self, level: &Level) -> Learnt {
        let extension = QuadraticExtension::new(&self.curve.field);
        let equations = self.supply.read(level, self.cancel, |equations| {
            equations.reduce_into(self.prime, &extension)
        })?;
        let curve = ReducedCurve {
            field: extension.field().clone(),
            sextic: self.curve.sextic.each_ref().map(|c| extension.embed(c)),
        };
        let (action, ell) = (Action::Elkies(level.clone()), level.ell());
        let roots = match perform(&curve, &action, equations.as_ref(), self.cancel)? {
            Some(Fact::Root(root)) => vec![root],
            Some(Fact::RootAmong(roots)) => roots,
            _ => return Ok(None),
        };
        let residue = |root: u32| (0, u64::from((ell - root) % ell));
        let mut residues = Vec::from_iter(roots.into_iter().map(residue));
        residues.sort();
        Ok(Some(Fact::Residues(Congruence {
            modulus: ell.into(),
            residues,
        })))
    }
}

fn perform(
    curve: &ReducedCurve,
    action: &Action,
    equations: Option<&ReducedEquations>,
    cancel: &Cancel,
) -> Learnt {
    let performer = Performer {
        curve,
        action,
        equations,
        cancel,
    };
    curve.field.visit(performer).unwrap_or(Ok(None))
}

struct Performer<'a> {
    curve: &'a ReducedCurve,
    action: &'a Action,
    equations: Option<&'a ReducedEquations>,
    cancel: &'a Cancel,
}

impl FieldVisitor for Performer<'_> {
    type Output = Learnt;

    fn visit<F: Field>(self, field: &F) -> Learnt {
        let Self { action, cancel, .. } = self;
        let sextic = self.curve.sextic.each_ref();
        let curve = Curve {
            field,
            sextic: sextic.map(|c| field.from_coordinates(c)),
            cancel,
        };
        let ell = action.ell();
        let outcome = match (action, self.equations) {
            (Action::TwoTorsion, _) => {
                let congruence = two_power::modulo_two(field, &curve.sextic);
                return Ok(Some(Fact::Residues(congruence)));
            }
            (Action::Halving(depth), _) => return Ok(curve.halving(*depth)?.map(Fact::Residues)),
            (Action::Schoof(_), _) => curve.schoof(ell)?,
            (Action::Elkies(level), Some(equations)) => curve.elkies(level, equations)?,
            (Action::Atkin(_), Some(equations)) => {
                let root_polynomial = equations.root_polynomial(field);
                let congruence = atkin::restriction(field, &root_polynomial, ell, cancel)?;
                return Ok(congruence.map(Fact::Residues));
            }
            (Action::Squared(_), _) | (_, None) => Outcome::NoRoot,
        };
        Ok(match outcome {
            Outcome::Found(RealFrobenius::Root(root)) if action.gives_root() => {
                Some(Fact::Root(root))
            }
            Outcome::Found(known) => Some(Fact::Residues(
                known.congruence(field.order().mod_u(ell), ell),
            )),
            Outcome::RootAmong(roots) => Some(Fact::RootAmong(roots)),
            Outcome::NoRoot => None,
            Outcome::GivenUp => {
                tracing::debug!(q = %field.order(), %action, "level given up");
                None
            }
        })
    }
}
