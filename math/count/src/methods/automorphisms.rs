//! A reduction with extra automorphisms, of any surface (docs/special.md).

use g2euler_genus2::{Cancelled, PrimeIdeal};
use g2euler_modeq::Structure;
use g2euler_reduction::Local;
use g2euler_special::{Automorphism, Cost, Special, by_automorphisms};

use super::{Attempt, Case, CountingMethod, Turn, plain_cost};
use crate::Options;
use crate::thresholds::LEAST_BITS_FOR_AUTOMORPHISMS;

pub(super) struct ByAutomorphisms;

impl CountingMethod for ByAutomorphisms {
    fn name(&self) -> &'static str {
        "automorphisms"
    }

    fn description(&self) -> &'static str {
        "the automorphisms of the reduction"
    }

    fn turn(&self, prime: &PrimeIdeal, options: &Options) -> Option<Turn> {
        let is_early = options.allows_short_cuts()
            && prime.norm().significant_bits() >= LEAST_BITS_FOR_AUTOMORPHISMS;
        (prime.p().is_odd()).then_some(if is_early { Turn::Before } else { Turn::After })
    }

    fn cost(&self, case: &Case, _: Option<&Structure>) -> Option<Cost> {
        let Local::Smooth { curve, .. } = &case.local else {
            return None;
        };
        Some(plain_cost(Automorphism::of(curve)?.seconds(curve)))
    }

    fn count(&self, case: &Case, _: Option<&Special>) -> Result<Attempt, Cancelled> {
        let found = match &case.local {
            Local::Smooth { curve, .. } => by_automorphisms(curve, case.cancel)?,
            _ => None,
        };
        Ok(found.ok_or_else(|| "the automorphisms give no factor".into()))
    }
}
