use g2euler_genus2::LevelUsed;
use g2euler_search::Congruence;

use super::action::Action;

/// The best congruence found for each small prime, in increasing order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Knowledge {
    congruences: Vec<Congruence>,
    sources: Vec<Action>,
}

/// By how much a congruence divides the number of pairs (a₁, a₂).
fn strength(congruence: &Congruence) -> f64 {
    (congruence.modulus as f64).powi(2) / congruence.residues.len().max(1) as f64
}

impl Knowledge {
    pub(crate) fn congruences(&self) -> &[Congruence] {
        &self.congruences
    }

    pub(crate) fn levels_used(&self) -> Vec<LevelUsed> {
        self.sources
            .iter()
            .map(|action| action.level_used())
            .collect()
    }

    /// The most by which the action could shorten the search; 1 if it can add nothing.
    pub(crate) fn speedup(&self, action: Action) -> f64 {
        let known = self
            .position(action)
            .map_or(1.0, |index| strength(&self.congruences[index]));
        (action.modulus() as f64 / (known * action.residues() as f64).sqrt()).max(1.0)
    }

    pub(crate) fn learn(&mut self, action: Action, congruence: Congruence) {
        match self.position(action) {
            Ok(index) if strength(&self.congruences[index]) >= strength(&congruence) => {}
            Ok(index) => (self.sources[index], self.congruences[index]) = (action, congruence),
            Err(index) => {
                self.sources.insert(index, action);
                self.congruences.insert(index, congruence);
            }
        }
    }

    /// The action that gave the best congruence at the same small prime as `action`.
    pub(crate) fn source(&self, action: Action) -> Option<Action> {
        self.position(action).ok().map(|index| self.sources[index])
    }

    fn position(&self, action: Action) -> Result<usize, usize> {
        self.sources
            .binary_search_by_key(&action.ell(), |source| source.ell())
    }
}
