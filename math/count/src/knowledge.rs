//! What is known of χ at one prime, and the search that finds the rest.

use g2euler_finite::ResidueField;
use g2euler_genus2::{Cancel, LevelUsed, ReducedCurve};
use g2euler_modeq::Level;
use g2euler_search::{Congruence, Estimate, Found, Limits, SearchError};
use serde::{Deserialize, Serialize};

use crate::action::{Action, Fact};
use crate::real_order::RealOrder;

/// After a quicker search has failed, the general one is tried if it takes no longer than this.
pub(crate) const FALLBACK_SECONDS: f64 = 600.0;

/// What the surface's endomorphisms say of the real Frobenius ψ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Symmetry {
    General,
    /// It lies in this order.
    Real {
        order: RealOrder,
        proven: bool,
    },
    /// Frobenius swaps the real multiplication with its conjugate, and so a₁ = 0.
    Traceless {
        proven: bool,
    },
}

impl Symmetry {
    /// Whether it rests on a real multiplication that was found numerically, and not proven.
    pub(crate) fn is_assumed(self) -> bool {
        matches!(
            self,
            Self::Real { proven: false, .. } | Self::Traceless { proven: false }
        )
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Knowledge {
    pub symmetry: Symmetry,
    /// The best congruence for each small prime, in increasing order.
    congruences: Vec<Congruence>,
    sources: Vec<Action>,
    /// ψ modulo the ideals of Hilbert levels, in the levels' order.
    roots: Vec<(Level, u32)>,
}

impl Knowledge {
    pub(crate) fn new(symmetry: Symmetry) -> Self {
        Self {
            symmetry,
            congruences: Vec::new(),
            sources: Vec::new(),
            roots: Vec::new(),
        }
    }

    pub(crate) fn congruences(&self) -> &[Congruence] {
        &self.congruences
    }

    /// Everything that has been learnt and is not outdone.
    pub(crate) fn facts(&self) -> impl Iterator<Item = (Action, Fact)> {
        let residues = self
            .sources
            .iter()
            .cloned()
            .zip(self.congruences.iter().cloned().map(Fact::Residues));
        residues.chain(
            self.roots
                .iter()
                .map(|(level, root)| (Action::Elkies(level.clone()), Fact::Root(*root))),
        )
    }

    pub(crate) fn levels_used(&self) -> Vec<LevelUsed> {
        let hilbert = self
            .roots
            .iter()
            .map(|(level, _)| Action::Elkies(level.clone()).level_used());
        let mut levels: Vec<_> = self
            .sources
            .iter()
            .map(Action::level_used)
            .chain(hilbert)
            .collect();
        levels.sort_by_key(|level| level.ell);
        levels
    }

    /// The action that gave the best congruence at the small prime `ell`.
    pub(crate) fn source(&self, ell: u32) -> Option<&Action> {
        self.position(ell).ok().map(|index| &self.sources[index])
    }

    pub(crate) fn learn(&mut self, action: Action, fact: Fact) {
        let share = |c: &Congruence| c.residues.len() as f64 / (c.modulus as f64).powi(2);
        match (fact, self.position(action.ell())) {
            (Fact::Root(root), _) => {
                if let Action::Elkies(level) = action {
                    self.roots.insert(
                        self.roots.partition_point(|(other, _)| *other < level),
                        (level, root),
                    );
                }
            }
            (Fact::Residues(new), Ok(index)) if share(&self.congruences[index]) <= share(&new) => {}
            (Fact::Residues(new), Ok(index)) => {
                (self.sources[index], self.congruences[index]) = (action, new)
            }
            (Fact::Residues(new), Err(index)) => {
                self.sources.insert(index, action);
                self.congruences.insert(index, new);
            }
        }
    }

    /// By how much the action should shorten the search; 1 if it can add nothing.
    pub(crate) fn speedup(&self, action: &Action) -> f64 {
        let ell = action.ell();
        let (roots, residues) = self.at(ell);
        let after = match action.gives_root() {
            true => self.gain(ell, roots + 1, residues),
            false => self.gain(
                ell,
                roots,
                (action.modulus() as f64, action.residues() as f64),
            ),
        };
        (after / self.gain(ell, roots, residues)).max(1.0)
    }

    /// The cost of [`Self::search`] from the residues themselves, which may leave ψ in more
    /// classes than usual. `None` where it is no better than [`Self::estimate`].
    pub(crate) fn exact_seconds(&self, field: &ResidueField, limits: &Limits) -> Option<f64> {
        let Symmetry::Real { order, .. } = self.symmetry else {
            return None;
        };
        let region = order.region(&field.order(), &self.congruences, &self.roots);
        let general = g2euler_search::estimate(field, &self.congruences, limits);
        let real = g2euler_search::estimate_region(field, &region, limits)?;
        Some(real.cpu_seconds.min(general.cpu_seconds))
    }

    /// The usual cost of [`Self::search`] with this much knowledge.
    pub(crate) fn estimate(&self, field: &ResidueField, limits: &Limits) -> Estimate {
        let general = g2euler_search::estimate(field, &self.congruences, limits);
        self.special_estimate(field, limits)
            .filter(|special| special.cpu_seconds < general.cpu_seconds)
            .unwrap_or(general)
    }

    pub(crate) fn search(
        &self,
        curve: &ReducedCurve,
        limits: &Limits,
        cancel: &Cancel,
    ) -> Result<Found, SearchError> {
        let general = || g2euler_search::find(curve, &self.congruences, limits, cancel);
        let Some(special) = self.special_estimate(&curve.field, limits) else {
            return general();
        };
        let general_seconds =
            g2euler_search::estimate(&curve.field, &self.congruences, limits).cpu_seconds;
        let result = match self.symmetry {
            _ if general_seconds <= special.cpu_seconds => None,
            Symmetry::General => None,
            Symmetry::Real { order, .. } => {
                let region = order.region(&curve.field.order(), &self.congruences, &self.roots);
                Some(g2euler_search::find_real(curve, &region, limits, cancel))
            }
            Symmetry::Traceless { .. } => Some(g2euler_search::find_traceless(
                curve,
                &self.congruences,
                limits,
                cancel,
            )),
        };
        let is_final = |result: &Result<_, _>| {
            matches!(result, Ok(_) | Err(SearchError::Cancelled))
                || general_seconds >= FALLBACK_SECONDS
        };
        let (found, rests_on_symmetry) = match result.filter(is_final) {
            Some(result) => (result?, true),
            None => {
                let mut sources = self.sources.iter();
                (
                    general()?,
                    sources.any(|action| matches!(action, Action::Squared(_))),
                )
            }
        };
        if rests_on_symmetry && self.symmetry.is_assumed() {
            let proven = g2euler_search::proven_by_orders(curve, &found.a1, &found.a2, cancel)?;
            return Ok(Found { proven, ..found });
        }
        Ok(found)
    }

    fn special_estimate(&self, field: &ResidueField, limits: &Limits) -> Option<Estimate> {
        match self.symmetry {
            Symmetry::General => None,
            Symmetry::Traceless { .. } => Some(g2euler_search::estimate_traceless(
                field,
                &self.congruences,
                limits,
            )),
            Symmetry::Real { order, .. } => {
                let hilbert = self
                    .roots
                    .chunk_by(|a, b| a.0.ell() == b.0.ell())
                    .map(|same| same[0].0.ell());
                let primes = self
                    .sources
                    .iter()
                    .map(Action::ell)
                    .chain(hilbert.filter(|&ell| self.position(ell).is_err()));
                let log_gain = |ell| {
                    let (roots, residues) = self.at(ell);
                    self.gain(ell, roots, residues).log2()
                };
                Some(g2euler_search::estimate_real(
                    field,
                    order.discriminant(),
                    2.0 * primes.map(log_gain).sum::<f64>(),
                    1.0,
                    limits,
                ))
            }
        }
    }

    /// The number of roots above `ell`, and the modulus and number of residues of its congruence.
    fn at(&self, ell: u32) -> (usize, (f64, f64)) {
        let up_to = |ell: u32| self.roots.partition_point(|(level, _)| level.ell() <= ell);
        let congruence = self.position(ell).map(|index| &self.congruences[index]);
        (
            up_to(ell) - up_to(ell - 1),
            congruence.map_or((1.0, 1.0), |c| (c.modulus as f64, c.residues.len() as f64)),
        )
    }

    /// By how much that much knowledge at `ell` shortens the search.
    fn gain(&self, ell: u32, roots: usize, (modulus, residues): (f64, f64)) -> f64 {
        match self.symmetry {
            Symmetry::General => modulus / residues.sqrt(),
            Symmetry::Traceless { .. } => (modulus / (residues / modulus).max(1.0)).sqrt(),
            // Without a root, a congruence does not tell ψ from its conjugate.
            Symmetry::Real { .. } => (modulus / residues / if roots == 0 { 2.0 } else { 1.0 })
                .max(f64::from(ell).sqrt().powi(roots as i32)),
        }
    }

    fn position(&self, ell: u32) -> Result<usize, usize> {
        self.sources.binary_search_by_key(&ell, Action::ell)
    }
}
