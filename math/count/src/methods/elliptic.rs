//! Good reduction of a product of elliptic curves, or of a Weil restriction (docs/products.md).

use g2euler_genus2::{Cancelled, Form, PrimeIdeal};
use g2euler_modeq::Structure;
use g2euler_reduction::Local;
use g2euler_special::{Cost, Special};

use super::{Attempt, Case, CountingMethod, Turn, plain_cost, proven};
use crate::Options;

pub(super) struct Elliptic;

impl CountingMethod for Elliptic {
    fn name(&self) -> &'static str {
        "elliptic"
    }

    fn description(&self) -> &'static str {
        "the elliptic curves"
    }

    fn takes(&self, form: &Form) -> bool {
        matches!(form, Form::Elliptic { .. })
    }

    fn turn(&self, _: &PrimeIdeal, _: &Options) -> Option<Turn> {
        Some(Turn::Before)
    }

    fn cost(&self, case: &Case, _: Option<&Structure>) -> Option<Cost> {
        let Local::Elliptic(curves) = &case.local else {
            return None;
        };
        Some(plain_cost(curves.seconds()))
    }

    fn count(&self, case: &Case, _: Option<&Special>) -> Result<Attempt, Cancelled> {
        let Local::Elliptic(curves) = &case.local else {
            return Ok(Err("the surface is not made of elliptic curves".into()));
        };
        Ok(curves.count(case.cancel)?.map(proven))
    }
}
