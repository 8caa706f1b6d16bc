//! The levels of a special surface: its structure, and the equations of its elliptic factors.

use g2euler_genus2::Cancel;
use rayon::prelude::*;

use super::{Evaluator, cached};
use crate::error::{EvaluationError, Result};

use crate::{Equations, Level, LevelKind, Structure};

impl Evaluator {
    /// What the periods show, if the surface is split or has CM or quaternions.

    pub fn structure(&self, cancel: &Cancel) -> Result<Option<&Structure>> {
        let find = || Structure::find(self.places(cancel)?, cancel);
        Ok(cached(&self.structure, find)?.as_ref())
    }

    pub(super) fn evaluate_special(&self, level: &Level, cancel: &Cancel) -> Result<Equations> {
        let structure = self.structure(cancel)?.ok_or(EvaluationError::NotSpecial)?;
        let evaluate = |curve| {
            let equations = g2euler_elliptic::Equations::evaluate(curve, level.ell(), cancel);
            cancel.check()?;
            Ok(equations
                .map_err(|_| EvaluationError::PrecisionLimit)?
                .to_bytes())
        };
        let curves = structure.curves_without_cm();
        let blocks = match level.kind() {
            LevelKind::Structure => Vec::from_iter(serde_json::to_vec(structure)),
            _ => curves.par_iter().map(evaluate).collect::<Result<_>>()?,
        };
        Ok(Equations::of_blocks(level, &blocks))
    }
}
