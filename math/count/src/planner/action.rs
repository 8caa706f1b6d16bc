//! The ways to learn χ modulo a small prime.

use g2euler_genus2::{LevelSource, LevelUsed};
use g2euler_search::Congruence;
use serde::{Deserialize, Serialize};

/// The share of the elements of GSp₄(F_ℓ) that fix an isotropic plane tends to 3/8 (Kieffer).
const ELKIES_SHARE: f64 = 0.375;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Action {
    /// Factor the sextic.
    TwoTorsion,
    /// Look for a root of the Siegel equations.
    Siegel(u32),
    /// Find the order of Frobenius on the roots of the Siegel equations.
    Atkin(u32),
    /// Halve a 2-torsion point until its order is 2 to this power.
    Halving(u32),
    /// Take all the ℓ-torsion.
    Schoof(u32),
}

impl Action {
    pub(crate) fn ell(self) -> u32 {
        match self {
            Self::TwoTorsion | Self::Halving(_) => 2,
            Self::Siegel(ell) | Self::Atkin(ell) | Self::Schoof(ell) => ell,
        }
    }

    pub(crate) fn modulus(self) -> u64 {
        match self {
            Self::Halving(depth) => 1 << depth,
            _ => self.ell().into(),
        }
    }

    /// How many pairs (a₁, a₂) it typically leaves for its modulus.
    pub(crate) fn residues(self) -> u64 {
        if matches!(self, Self::Atkin(_)) {
            self.modulus().pow(2) / 4
        } else {
            1
        }
    }

    /// Whether it needs the Siegel equations of its level.
    pub(crate) fn needs_equations(self) -> bool {
        matches!(self, Self::Siegel(_) | Self::Atkin(_))
    }

    /// The probability that it gives a congruence.
    pub(crate) fn chance(self) -> f64 {
        if matches!(self, Self::Siegel(_)) {
            ELKIES_SHARE
        } else {
            1.0
        }
    }

    /// A congruence as strong as the one it would give, for estimates.
    pub(crate) fn placeholder(self) -> Congruence {
        let modulus = self.modulus();
        Congruence {
            modulus,
            residues: (0..self.residues())
                .map(|i| (4 * i / modulus, 4 * i % modulus))
                .collect(),
        }
    }

    pub(crate) fn level_used(self) -> LevelUsed {
        let source = match self {
            Self::TwoTorsion | Self::Halving(_) => LevelSource::TwoTorsion,
            Self::Atkin(_) => LevelSource::Atkin,
            Self::Siegel(_) => LevelSource::Siegel,
            Self::Schoof(_) => LevelSource::Schoof,
        };
        LevelUsed {
            ell: self.ell(),
            source,
        }
    }
}
