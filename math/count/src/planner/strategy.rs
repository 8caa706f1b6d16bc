//! Which action to take next at one prime. Counting, planning and cutting into steps all follow it.

use std::ops::RangeInclusive;

use g2euler_finite::ResidueField;
use g2euler_search::{Congruence, Estimate, Limits};

use super::action::Action;
use super::costs::Costs;
use super::knowledge::Knowledge;
use crate::{Method, Options};

/// Past 31, the ℓ-torsion does not fit in memory.
const SCHOOF_LEVELS: [u32; 10] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31];

const HALVING_DEPTHS: RangeInclusive<u32> = 2..=11;

/// Under `Method::Elkies`, a level up to this one that has no root is done by Schoof's method.
const LARGEST_FORCED_SCHOOF: u32 = 7;

#[derive(Clone, Copy)]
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
    /// `levels` are those of the Siegel equations at hand.
    pub(crate) fn new(field: &'a ResidueField, levels: &[u32], options: &Options) -> Self {
        let costs = Costs::new(field);
        let elkies = options.method == Method::Elkies;
        let siegel = levels
            .iter()
            .filter(|&&ell| ell > 2)
            .flat_map(|&ell| [(Action::Siegel(ell), elkies), (Action::Atkin(ell), false)]);
        let asked = |ell: u32| {
            levels.contains(&ell)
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
            .chain(siegel)
            .chain(schoof)
            .chain(HALVING_DEPTHS.map(|depth| (Action::Halving(depth), false)))
            .filter(|&(action, forced)| {
                costs.allows(action)
                    && (forced || costs.memory_bytes(action) <= options.memory_bytes)
            })
            .map(|(action, forced)| Candidate {
                action,
                seconds: costs.seconds(action),
                forced,
            });
        Self {
            field,
            limits: options.limits(),
            candidates: candidates.collect(),
            knowledge: Knowledge::default(),
        }
    }

    /// Whether some strategy could take this action in this field.
    pub(crate) fn is_possible(field: &ResidueField, action: Action) -> bool {
        let known = match action {
            Action::TwoTorsion => true,
            Action::Halving(depth) => HALVING_DEPTHS.contains(&depth),
            Action::Siegel(ell) | Action::Atkin(ell) => {
                ell > 2 && g2euler_modeq::Level::siegel(ell).is_ok()
            }
            Action::Schoof(ell) => SCHOOF_LEVELS.contains(&ell),
        };
        known && Costs::new(field).allows(action)
    }

    /// The cost of the search, were it to start now.
    pub(crate) fn search(&self) -> Estimate {
        g2euler_search::estimate(self.field, self.knowledge.congruences(), &self.limits)
    }

    /// Takes actions for as long as one saves more than it costs.
    pub(crate) fn run<E>(
        &mut self,
        mut perform: impl FnMut(Action) -> Result<Option<Congruence>, E>,
    ) -> Result<(), E> {
        while let Some(worthwhile) = self.next_worthwhile() {
            let action = self.superseding(worthwhile);
            if let Some(congruence) = perform(action)? {
                self.knowledge.learn(action, congruence);
            }
        }
        Ok(())
    }

    /// Forces the cheapest action left, for a search that could not decide. False if there is none
    /// within `seconds`.
    pub(crate) fn insist(&mut self, seconds: f64) -> bool {
        let useful = self
            .candidates
            .iter_mut()
            .filter(|c| c.seconds <= seconds && self.knowledge.speedup(c.action) > 1.0);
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
        future.knowledge.learn(action, action.placeholder());
        while let Some(next) = future.next_worthwhile() {
            future.knowledge.learn(next, next.placeholder());
        }
        let best = future.knowledge.source(action).unwrap_or(action);
        self.candidates.retain(|c| {
            c.action != best
                && !matches!((c.action, best), (Action::Halving(a), Action::Halving(b)) if a < b)
        });
        best
    }

    fn next_worthwhile(&mut self) -> Option<Action> {
        self.candidates
            .retain(|candidate| self.knowledge.speedup(candidate.action) > 1.0);
        let index = self
            .candidates
            .iter()
            .position(|candidate| candidate.forced)
            .or_else(|| self.best_bargain())?;
        Some(self.candidates.remove(index).action)
    }

    /// Of the actions that pay, the one with the least cost for each bit.
    fn best_bargain(&self) -> Option<usize> {
        let search = self.search().cpu_seconds;
        let price = |(index, candidate): (usize, &Candidate)| {
            let seconds = candidate.seconds / candidate.action.chance();
            let speedup = self.knowledge.speedup(candidate.action);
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
