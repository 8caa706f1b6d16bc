//! A proven divisor of the order of one group.

use g2euler_finite::Field;
use rug::Integer;
use rug::ops::Pow;

use super::Context;
use super::factor::Factored;
use super::sylow::Sylow;
use crate::SearchError;
use crate::jacobian::Multiples;

pub(super) struct Evidence<F: Field> {
    /// A number that killed the last point, and so likely kills the next.
    pub(super) multiple: Option<Factored>,
    /// The order of a subgroup.
    pub(super) divisor: Integer,
    subgroups: Vec<(u64, Sylow<F>)>,
}

impl<F: Field> Evidence<F> {
    pub(super) fn new() -> Self {
        Self {
            multiple: None,
            divisor: 1.into(),
            subgroups: Vec::new(),
        }
    }

    /// Takes in the order of a point that the multiple kills.
    pub(super) fn add_order(&mut self, point: &mut Multiples<F>) {
        let Some(Factored { value, primes, .. }) = &self.multiple else {
            return;
        };
        let mut cofactors = Vec::new();
        for (prime, exponent) in primes {
            let quotients =
                std::iter::successors(Some(value.clone()), |n| Some(Integer::from(n / prime)));
            cofactors.extend(quotients.skip(1).take(*exponent as usize));
        }
        let mut kills = point.killed_by(&cofactors).into_iter();
        let mut order = Integer::from(1);
        for (prime, exponent) in primes {
            for _ in kills
                .by_ref()
                .take(*exponent as usize)
                .filter(|kills| !kills)
            {
                order *= prime;
            }
        }
        self.divisor.lcm_mut(&order);
    }

    /// Takes in the point's independence from earlier ones, at each prime where that costs less
    /// than `seconds` and the group order can be a multiple of the larger divisor.
    pub(super) fn add_structure(
        &mut self,
        context: &Context,
        point: &mut Multiples<F>,
        seconds: f64,
        can_divide: &dyn Fn(&Integer) -> bool,
    ) -> Result<(), SearchError> {
        let Some(Factored { value, primes, .. }) = &self.multiple else {
            return Ok(());
        };
        for (prime, exponent) in primes {
            let Some(ell) = prime.to_u64() else { continue };
            if !can_divide(&(self.divisor.clone() * ell)) {
                continue;
            }
            let known = self.subgroups.iter().position(|(other, _)| *other == ell);
            let index = known.unwrap_or_else(|| {
                self.subgroups.push((ell, Sylow::new(ell)));
                self.subgroups.len() - 1
            });
            let subgroup = &mut self.subgroups[index].1;
            if subgroup.may_grow(context, seconds) {
                let part = point.times(&(value / prime.clone().pow(*exponent)));
                subgroup.absorb(context, point.jacobian(), part, *exponent)?;
                self.divisor
                    .lcm_mut(&prime.clone().pow(subgroup.valuation()));
            }
        }
        Ok(())
    }
}
