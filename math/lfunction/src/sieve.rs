//! The Dirichlet coefficients of a product of small Euler factors, a segment at a time.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::plan::Plan;

/// The Euler factors of the norms up to [`Plan::small_norm`].
#[derive(Clone, Debug)]
pub struct SmallFactors {
    small_norm: u64,
    terms: u64,
    /// For each rational prime p, the coefficients at 1, p, p², … as far as the last term.
    local_series: BTreeMap<u64, Vec<i64>>,
}

impl SmallFactors {
    /// The empty product.
    pub fn new(plan: &Plan) -> Self {
        Self {
            small_norm: plan.small_norm(),
            terms: plan.terms(),
            local_series: BTreeMap::new(),
        }
    }

    /// Takes the factor of one prime ideal, from its constant term on. The factors may come in any
    /// order, and one of a larger norm is ignored. One within the Weil bounds cannot overflow;
    /// another makes the functional equation fail.
    pub fn include(&mut self, norm: u64, factor: &[i64]) {
        if !(2..=self.small_norm).contains(&norm) {
            return;
        }
        let (p, degree) = as_power(norm);
        let series = self.local_series.entry(p).or_insert_with(|| {
            let mut one = vec![0; self.terms.ilog(p) as usize + 1];
            one[0] = 1;
            one
        });
        for e in degree..series.len() {
            for (c, lower) in (factor.iter().skip(1)).zip((0..=e - degree).rev().step_by(degree)) {
                series[e] = series[e].wrapping_sub(c.wrapping_mul(series[lower]));
            }
        }
    }
}

/// The least base of which `norm` is a power, and the exponent.
fn as_power(norm: u64) -> (u64, usize) {
    let root = |degree: u32| {
        let base = (norm as f64).powf(1.0 / f64::from(degree)).round() as u64;
        (base.checked_pow(degree) == Some(norm)).then_some((base, degree as usize))
    };
    (2..=norm.ilog2()).rev().find_map(root).unwrap_or((norm, 1))
}

struct PrimePower {
    prime: u64,
    power: u64,
    coefficient: i64,
}

/// The powers of the small primes, ascending.
pub(crate) struct Sieve(Vec<PrimePower>);

impl Sieve {
    pub(crate) fn new(factors: SmallFactors) -> Self {
        let mut all = Vec::new();
        for (prime, series) in factors.local_series {
            all.extend((1..).zip(&series[1..]).map(|(e, &coefficient)| PrimePower {
                prime,
                power: prime.pow(e),
                coefficient,
            }));
        }
        all.sort_unstable_by_key(|entry| entry.power);
        Self(all)
    }

    /// The (n, aₙ) of a segment whose aₙ is not zero, ascending. It must start above 0. They are
    /// left in `found`, whose memory is reused.
    pub(crate) fn terms(&self, segment: Range<u64>, found: &mut Vec<(u64, i64)>) {
        // Each entry collects the smooth part of its n, and the coefficient of that.
        found.clear();
        found.resize((segment.end - segment.start) as usize, (1, 1));
        let entries = &mut found[..];
        for own in self.0.iter().take_while(|own| own.power < segment.end) {
            let cofactor = segment.start.div_ceil(own.power);
            let mut place = (cofactor * own.power - segment.start) as usize;
            let mut before_next = cofactor.next_multiple_of(own.prime) - cofactor;
            while let Some((part, coefficient)) = entries.get_mut(place) {
                // The multiples of the next power are left to it.
                if before_next == 0 {
                    before_next = own.prime;
                } else {
                    *part = part.wrapping_mul(own.power);
                    *coefficient = coefficient.wrapping_mul(own.coefficient);
                }
                before_next -= 1;
                place = place.wrapping_add(own.power as usize);
            }
        }
        // There is no branch here, since it could not be predicted.
        let mut kept = 0;
        for (place, n) in segment.enumerate() {
            let (part, coefficient) = entries[place];
            entries[kept] = (n, coefficient);
            kept += usize::from((part == n) & (coefficient != 0));
        }
        found.truncate(kept);
    }
}
