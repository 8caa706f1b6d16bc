//! The sums Σ aₙ·xᵏ of each bin, as integers.
//!
//! Each xᵏ is rounded down to the bin's limbs, in a way that depends on n alone. So the sums of
//! pieces add up to exactly the same integers, however the terms were divided. Each limb has a
//! sum of its own, in two words, and no carry passes between them.

use std::sync::Arc;

use crate::bins::{Bin, Bins, LIMB_BITS};
use crate::plan::Plan;

/// What some terms of an L-series add to it. Those of all the terms give its [`Values`](crate::Values).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Moments {
    bins: Arc<Bins>,
    sums: Vec<i128>,
}

impl Moments {
    /// Those of no terms.
    pub fn zero(plan: &Plan) -> Self {
        Self {
            bins: plan.bins.clone(),
            sums: vec![0; plan.bins.sums()],
        }
    }

    /// # Panics
    /// If `other` was made for another plan.
    pub fn add(&mut self, other: &Self) {
        other.assert_bins(&self.bins);
        for (sum, other) in self.sums.iter_mut().zip(&other.sums) {
            *sum = sum.wrapping_add(*other);
        }
    }

    /// The plan's fingerprint, the number of sums at the start that are zero, and the other sums.
    pub fn to_bytes(&self) -> Vec<u8> {
        let zeros = self.sums.iter().take_while(|&&sum| sum == 0).count();
        let mut bytes = [self.bins.fingerprint, zeros as u64]
            .map(u64::to_le_bytes)
            .concat();
        bytes.extend(self.sums[zeros..].iter().flat_map(|sum| sum.to_le_bytes()));
        bytes
    }

    /// Returns `None` unless the bytes have the form that [`Self::to_bytes`] gives for this plan.
    pub fn from_bytes(plan: &Plan, bytes: &[u8]) -> Option<Self> {
        let (fingerprint, bytes) = bytes.split_first_chunk()?;
        let (zeros, bytes) = bytes.split_first_chunk()?;
        let (words, rest) = bytes.as_chunks();
        let mut moments = Self::zero(plan);
        let zeros = usize::try_from(u64::from_le_bytes(*zeros)).ok()?;
        let sums = moments.sums.get_mut(zeros..)?;
        let is_own = u64::from_le_bytes(*fingerprint) == plan.bins.fingerprint;
        if !is_own || words.len() != sums.len() || !rest.is_empty() {
            return None;
        }
        for (sum, word) in sums.iter_mut().zip(words) {
            *sum = i128::from_le_bytes(*word);
        }
        Some(moments)
    }

    pub(crate) fn assert_bins(&self, bins: &Bins) {
        let is_own = self.bins.fingerprint == bins.fingerprint;
        assert!(is_own, "the moments are those of another plan");
    }

    pub(crate) fn of_bin(&self, bin: &Bin) -> &[i128] {
        &self.sums[bin.sums()]
    }

    /// Adds the product of one term with each of `others`, as far as the last bin. A term is
    /// (n, aₙ), and `others` ascend.
    pub(crate) fn add_products(&mut self, term: (u64, i64), mut others: &[(u64, i64)]) {
        let Some(&(least, _)) = others.first() else {
            return;
        };
        let bins = &self.bins.all;
        let first = bins.partition_point(|bin| bin.terms.end <= term.0 * least);
        for bin in &bins[first..] {
            let last = (bin.terms.end - 1) / term.0;
            let run;
            (run, others) = others.split_at(others.partition_point(|&(n, _)| n <= last));
            let sums = &mut self.sums[bin.sums()];
            // Arrays let the compiler keep a short power in registers.
            match bin.limbs {
                1 => add_run(bin, sums, [0; 1], term, run),
                2 => add_run(bin, sums, [0; 2], term, run),
                limbs => add_run(bin, sums, vec![0; limbs], term, run),
            }
            if others.is_empty() {
                break;
            }
        }
    }
}

/// Adds products that all lie in `bin`. `power` is room for the limbs of xᵏ: the lowest comes
/// first, and only the highest has a sign. Nothing wraps while Σ |aₙ| is below 2⁶³.
fn add_run(
    bin: &Bin,
    sums: &mut [i128],
    mut power: impl AsMut<[i64]>,
    (multiplier, coefficient): (u64, i64),
    run: &[(u64, i64)],
) {
    let power = power.as_mut();
    let top = power.len() - 1;
    let (centre, shift) = (bin.centre(), LIMB_BITS - bin.log2_scale());
    let (first, rows) = sums.split_at_mut(2);
    for &(n, a) in run {
        let a = a.wrapping_mul(coefficient);
        let x = (n.wrapping_mul(multiplier).wrapping_sub(centre) << shift) as i64;
        first[0] = first[0].wrapping_add(a.unsigned_abs().into());
        first[1] = first[1].wrapping_add(a.into());
        power.fill(0);
        power[top] = x;
        for row in rows.chunks_exact_mut(power.len()) {
            let mut carry = 0;
            for (i, sum) in row.iter_mut().enumerate() {
                *sum = sum.wrapping_add(product(a, power[i]));
                let next = product(x, power[i]).wrapping_add(carry);
                power[i.saturating_sub(1)] = next as i64 & i64::MAX;
                carry = next >> LIMB_BITS;
            }
            power[top] = carry as i64;
        }
    }
}

#[inline(always)]
fn product(a: i64, b: i64) -> i128 {
    i128::from(a).wrapping_mul(b.into())
}
