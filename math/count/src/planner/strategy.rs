//! Which action to take next at one prime. Counting, planning and cutting into steps all follow it.

use std::convert::Infallible;
use std::ops::RangeInclusive;

use g2euler_finite::ResidueField;
use g2euler_modeq::{Level, LevelKind};
use g2euler_search::{Estimate, Limits};

use super::costs::Costs;
use crate::action::{Action, Fact};
use crate::knowledge::{Knowledge, Symmetry};
use crate::{Method, Options};

/// Past 31, the ℓ-torsion does not fit in memory.
const SCHOOF_LEVELS: [u32; 10] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31];

const HALVING_DEPTHS: RangeInclusive<u32> = 2..=11;

/// Under `Method::Elkies`, a level up to this one that has no root is done by Schoof's method.
const LARGEST_FORCED_SCHOOF: u32 = 7;

/// The most time for one more level where the search alone could not decide.
const INSISTING_SECONDS: f64 = 600.0;

#[derive(Clone)]
struct Candidate {
    action: Action,
    seconds: f64,
    forced: bool,
}

#[derive(Clone)]
pub(crate) struct Strategy<'a> {
    field: &'a ResidueField,
    limits: Limits,
    /// The actions not yet taken. Forced ones are taken in this order.
    candidates: Vec<Candidate>,
    pub knowledge: Knowledge,
}

impl<'a> Strategy<'a> {
    /// `levels` are those of the equations at hand.
    pub(crate) fn new(
        field: &'a ResidueField,
        symmetry: Symmetry,
        levels: &[Level],
        options: &Options,
    ) -> Self {
        let costs = Costs::new(field);
        let elkies = options.method == Method::Elkies;
        let with_equations = levels.iter().flat_map(|level| {
            [
                (Action::Elkies(level.clone()), elkies),
                (Action::Atkin(level.clone()), false),
            ]
        });
        let asked = |ell: u32| {
            levels.iter().any(|level| level.ell() == ell)
                || options
                    .levels
                    .as_ref()
                    .is_some_and(|asked| asked.contains(&ell))
        };
        let schoof = SCHOOF_LEVELS.map(|ell| {
            (
                Action::Schoof(ell),
                elkies && ell <= LARGEST_FORCED_SCHOOF && asked(ell),
            )
        });
        let candidates = [(Action::TwoTorsion, elkies)]
            .into_iter()
            .chain(with_equations)
            .chain(schoof)
            .chain(HALVING_DEPTHS.map(|depth| (Action::Halving(depth), false)))
            .filter(|(action, forced)| {
                Self::is_possible(&costs, action)
                    && (*forced || costs.memory_bytes(action) <= options.memory_bytes)
            })
            .map(|(action, forced)| Candidate {
                seconds: costs.seconds(&action),
                action,
                forced,
            });
        Self {
            field,
            limits: options.limits(),
            candidates: candidates.collect(),
            knowledge: Knowledge::new(symmetry),
        }
    }

    /// Whether some strategy could take this action in the field of these costs.
    pub(crate) fn is_possible(costs: &Costs, action: &Action) -> bool {
        let known = match action {
            Action::TwoTorsion => true,
            Action::Halving(depth) => HALVING_DEPTHS.contains(depth),
            Action::Elkies(level) => level.ell() > 2 && !level.is_symmetric(),
            Action::Atkin(level) => level.ell() > 2 && level.kind() == LevelKind::Siegel,
            Action::Schoof(ell) => SCHOOF_LEVELS.contains(ell),
        };
        known && costs.allows(action)
    }

    /// The cost of the search, were it to start now.
    pub(crate) fn search(&self) -> Estimate {
        self.knowledge.estimate(self.field, &self.limits)
    }

    /// The cost of all that is left to do, if every action succeeds.
    pub(crate) fn expected_seconds(&self) -> f64 {
        let (mut future, costs, mut seconds) = (self.clone(), Costs::new(self.field), 0.0);
        let Ok(()) = future.run(|action| {
            seconds += costs.seconds(action);
            Ok::<_, Infallible>(Some(action.placeholder()))
        });
        seconds + future.search().cpu_seconds
    }

    /// Takes actions for as long as one saves more than it costs.
    pub(crate) fn run<E>(
        &mut self,
        mut perform: impl FnMut(&Action) -> Result<Option<Fact>, E>,
    ) -> Result<(), E> {
        while let Some(worthwhile) = self.next_worthwhile() {
            let action = self.superseding(worthwhile);
            if let Some(fact) = perform(&action)? {
                self.knowledge.learn(action, fact);
            }
        }
        Ok(())
    }

    /// Forces the cheapest action left, for a search that could not decide. False if there is none.
    pub(crate) fn insist(&mut self) -> bool {
        let useful = self
            .candidates
            .iter_mut()
            .filter(|c| c.seconds <= INSISTING_SECONDS && self.knowledge.speedup(&c.action) > 1.0);
        useful
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .map(|candidate| candidate.forced = true)
            .is_some()
    }

    /// Takes the place of a partial result by the better one that would follow it anyway.
    fn superseding(&mut self, action: Action) -> Action {
        if !matches!(action, Action::Halving(_) | Action::Atkin(_)) {
            return action;
        }
        let mut future = self.clone();
        let mut next = Some(action.clone());
        while let Some(taken) = next {
            future.knowledge.learn(taken.clone(), taken.placeholder());
            next = future.next_worthwhile();
        }
        let best = future
            .knowledge
            .source(action.ell())
            .cloned()
            .unwrap_or(action);
        self.candidates.retain(|c| {
            c.action != best
                && !matches!((&c.action, &best), (Action::Halving(a), Action::Halving(b)) if a < b)
        });
        best
    }

    fn next_worthwhile(&mut self) -> Option<Action> {
        let forced = |c: &Candidate| {
            c.forced
                && (!matches!(c.action, Action::Schoof(_))
                    || self.knowledge.speedup(&c.action) > 1.0)
        };
        let index = self
            .candidates
            .iter()
            .position(forced)
            .or_else(|| self.best_bargain())?;
        Some(self.candidates.remove(index).action)
    }

    /// Of the actions that pay, the one with the least cost for each bit.
    fn best_bargain(&self) -> Option<usize> {
        let search = self.search().cpu_seconds;
        let price = |(index, candidate): (usize, &Candidate)| {
            let seconds = Some(candidate.seconds / candidate.action.chance())
                .filter(|seconds| *seconds < search)?;
            let speedup = self.knowledge.speedup(&candidate.action);
            (seconds < search * (1.0 - 1.0 / speedup)).then(|| (index, seconds / speedup.ln()))
        };
        self.candidates
            .iter()
            .enumerate()
            .filter_map(price)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    }
}
