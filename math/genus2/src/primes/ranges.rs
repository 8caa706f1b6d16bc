//! A set of primes as ranges of norms, for those who must not list a large one.

use std::ops::RangeInclusive;

use rug::Integer;

use super::sieve::Primes;
use super::{Label, PrimeSet, Span};
use crate::field::NumberField;

/// The rational primes in a range, ascending. The range ends below 2⁶³.
pub fn primes_between(range: RangeInclusive<u64>) -> impl Iterator<Item = u64> {
    let (first, last) = range.into_inner();
    Primes::new(first.into(), Some(last.into())).into_words()
}

impl PrimeSet {
    /// The least and the greatest norm of each of its stretches, ascending.
    pub fn norm_ranges(&self) -> impl DoubleEndedIterator<Item = [&Integer; 2]> {
        (self.spans.iter()).map(|span| [&span.first.norm, &span.last.norm])
    }

    /// Whether the set holds the prime with this label, if there is such a prime.
    pub fn contains(&self, norm: &Integer, index: u32) -> bool {
        let label = Label {
            norm: norm.clone(),
            index,
        };
        (self.span_reaching(&label)).is_some_and(|span| span.first <= label)
    }

    /// The greatest N such that one stretch of the set holds every prime of a norm from `norm` to N.
    pub fn reach_from(&self, norm: &Integer) -> Option<Integer> {
        let start = Label {
            norm: norm.clone(),
            index: 1,
        };
        let last = &self
            .span_reaching(&start)
            .filter(|s| s.first <= start)?
            .last;
        let is_whole = self.over_rationals || last.index == u32::MAX;
        Some(last.norm.clone() - u32::from(!is_whole)).filter(|reach| reach >= norm)
    }

    fn span_reaching(&self, label: &Label) -> Option<&Span> {
        (self.spans).get(self.spans.partition_point(|span| span.last < *label))
    }

    /// The exact number of primes. Over Q that takes only a sieve.
    pub fn count(&self, field: &NumberField) -> u64 {
        let word = |norm: &Integer| norm.to_i64().map(|norm| norm as u64);
        let sieved = |[first, last]: [&Integer; 2]| {
            Some(primes_between(word(first)?..=word(last)?).count() as u64)
        };
        let sieved = self
            .over_rationals
            .then(|| self.norm_ranges().map(sieved).sum());
        (sieved.flatten()).unwrap_or_else(|| self.iter(field).count() as u64)
    }

    /// The set after a label, cut into consecutive sets of roughly `size` primes. One may be empty.
    pub fn pages_after(
        &self,
        norm: &Integer,
        index: u32,
        size: u64,
    ) -> impl Iterator<Item = Self> + Send + use<> {
        let whole = self.clone();
        let mut start = match index {
            u32::MAX => Label::before(norm.clone() + 1u32),
            _ => Label {
                norm: norm.clone(),
                index: index + 1,
            },
        };
        std::iter::from_fn(move || {
            let (mut spans, mut room) = (Vec::new(), size as f64);
            while room > 0.0
                && let Some(span) = whole.span_reaching(&start)
            {
                let first = span.first.clone().max(start.clone());
                let gap = 0.7 * f64::from(first.norm.significant_bits().max(12));
                let end = first.norm.clone() + (room * gap) as u64;
                let last = Label::after(end).min(span.last.clone());
                room -= (Integer::from(&last.norm - &first.norm).to_f64() / gap).floor() + 1.0;
                start = match last.index.checked_add(1) {
                    Some(index) => Label {
                        index,
                        ..last.clone()
                    },
                    None => Label::before(last.norm.clone() + 1u32),
                };
                // Over Q a norm has one prime, so a stretch that starts after it starts at the next.
                match whole.over_rationals && first.index > 1 {
                    true if first.norm == last.norm => {}
                    true => spans.push(Span {
                        first: Label::before(first.norm + 1u32),
                        last,
                    }),
                    false => spans.push(Span { first, last }),
                }
            }
            (room < size as f64).then(|| Self {
                spans: spans.into(),
                over_rationals: whole.over_rationals,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_and_counts_agree_with_the_list_of_the_primes() {
        let mut rng = fastrand::Rng::with_seed(21);
        for field in [
            NumberField::rationals(),
            NumberField::parse("a^3-2").unwrap(),
        ] {
            for _ in 0..40 {
                let item = |_| {
                    let first = rng.u32(2..3000);
                    format!("{first}..{}", first + rng.u32(100..900))
                };
                let text = Vec::from_iter((0..3).map(item)).join(",") + ",31.1,2^70..2^70+500";
                let set = PrimeSet::parse(&text, None, &field).unwrap();
                let all = Vec::from_iter(set.iter(&field));
                assert_eq!(set.count(&field), all.len() as u64);
                assert!(all.iter().all(|p| set.contains(p.norm(), p.index())));
                assert!(!set.contains(&4001.into(), 1));

                let place = rng.usize(..all.len());
                let (norm, index) = (all[place].norm(), all[place].index());
                let pages = Vec::from_iter(set.pages_after(norm, index, rng.u64(1..60)));
                let paged = Vec::from_iter(pages.iter().flat_map(|page| page.iter(&field)));
                assert_eq!(paged, all[place + 1..], "{text}");
                let counted: u64 = pages.iter().map(|page| page.count(&field)).sum();
                assert_eq!(counted, paged.len() as u64);
            }
        }
    }
}
