//! The items of a list of primes.

use rug::Integer;

use super::names::{named_primes, number_or_label};
use super::sieve::Primes;
use super::walk::Walk;
use super::{Label, PrimeSet, Span};
use crate::error::{Result, malformed, quoted};
use crate::field::{NumberField, PrimeIdeal};
use crate::limits::{LISTED, Limit, PRIME_BITS};
use crate::text::{cells, unquoted};

/// The items read so far.
pub(super) struct Items<'a> {
    pub(super) field: &'a NumberField,
    count: Option<u64>,
    spans: Vec<Span>,
    open_ranges: Vec<Label>,
}

impl<'a> Items<'a> {
    pub(super) fn new(field: &'a NumberField, count: Option<u64>) -> Self {
        let (spans, open_ranges) = (Vec::new(), Vec::new());
        Self {
            field,
            count,
            spans,
            open_ranges,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len() + self.open_ranges.len()
    }

    pub(super) fn read_list(&mut self, list: &str) -> Result<()> {
        // Braces enclose a set, unless they are TeX's around an exponent.
        let mut list = match list.contains("^{") {
            true => list
                .replace('{', "(")
                .replace('}', ")")
                .replace(['[', ']'], " "),
            false => list.replace(['[', ']', '{', '}'], " "),
        };
        // Over Q parentheses around a list make a tuple, and no ideal.
        if let Some(inner) = list
            .trim()
            .strip_prefix('(')
            .and_then(|t| t.strip_suffix(')'))
            && self.field.degree() == 1
            && !inner.contains(['(', ')'])
        {
            list = inner.to_string();
        }
        // A decimal comma must not pass for a separator, which would hide the cause.
        if list.contains("E+") && list.matches(',').count() == 1 {
            number_or_label(list.trim()).map_err(|error| error.at(quoted(list.trim())))?;
        }
        for cell in cells(&list, &[',', ';', '\n', '\r', '\t']) {
            for item in words(unquoted(cell)) {
                self.read_item(unquoted(item))?;
                LISTED.check(self.len())?;
            }
        }
        Ok(())
    }

    pub(super) fn read_item(&mut self, item: &str) -> Result<()> {
        let Some((first, last)) = item.split_once("..") else {
            let primes = named_primes(item, self.field)?;
            let spans = primes.iter().map(|prime| self.span_of(prime));
            self.spans.extend(spans.collect::<Vec<_>>());
            return Ok(());
        };
        self.read_range(first.trim(), last.trim())
            .map_err(|error| error.at(format!("the range {}", quoted(item))))
    }

    fn read_range(&mut self, first: &str, last: &str) -> Result<()> {
        if first.is_empty() || last.starts_with('.') {
            return malformed("a range is written `2..1000`, or `2^40..` with a count");
        }
        let first = self.end(first, Label::before)?;
        if last.is_empty() {
            self.open_ranges.push(first);
            return Ok(());
        }
        let last = self.end(last, Label::after)?;
        if last < first {
            return malformed("it ends before it starts");
        }
        self.spans.push(Span { first, last });
        Ok(())
    }

    /// One end of a range: a norm, or a label.
    fn end(&self, text: &str, whole_norm: fn(Integer) -> Label) -> Result<Label> {
        let (norm, index) = number_or_label(text)?;
        if let Some(index) = index {
            self.field.probable_prime(&norm, index)?;
        } else {
            PRIME_BITS.check(norm.significant_bits())?;
        }
        Ok(match index.filter(|_| self.field.degree() > 1) {
            Some(index) => Label { norm, index },
            None if norm < 0 => return malformed("a norm is not negative"),
            None => whole_norm(norm),
        })
    }

    fn span_of(&self, prime: &PrimeIdeal) -> Span {
        let (norm, index) = (prime.norm().clone(), prime.index());
        let (first, last) = match self.field.degree() {
            1 => (Label::before(norm.clone()), Label::after(norm)),
            _ => (
                Label {
                    norm: norm.clone(),
                    index,
                },
                Label { norm, index },
            ),
        };
        Span { first, last }
    }

    pub(super) fn finish(mut self) -> Result<PrimeSet> {
        let count = match (self.count, self.open_ranges.first()) {
            (None, None) => return PrimeSet::from_spans(self.spans, self.field),
            (None, Some(first)) => {
                return malformed(format!(
                    "the range {} has no end, so it needs a count",
                    quoted(&format!("{first}.."))
                ));
            }
            (Some(0), _) => return malformed("the count must be at least 1"),
            (Some(count), _) => count,
        };
        if self.open_ranges.is_empty() {
            return self.first_primes(count);
        }
        for first in &self.open_ranges {
            let total = count.saturating_mul(self.open_ranges.len() as u64);
            count_limit(self.field, &first.norm).check(total)?;
        }
        for first in std::mem::take(&mut self.open_ranges) {
            let skipped = count as usize - 1;
            let last = match self.field.degree() {
                1 => Primes::new(first.norm.clone(), None)
                    .nth(skipped)
                    .map(Label::after),
                _ => (Walk::new(self.field, first.clone(), None).nth(skipped))
                    .map(|prime| self.span_of(&prime).last),
            };
            if let Some(last) = last {
                PRIME_BITS.check(last.norm.significant_bits())?;
                self.spans.push(Span { first, last });
            }
        }
        PrimeSet::from_spans(self.spans, self.field)
    }

    /// The first `count` primes of the closed ranges.
    fn first_primes(mut self, count: u64) -> Result<PrimeSet> {
        let whole = PrimeSet::merged(std::mem::take(&mut self.spans), self.field);
        let mut last = None;
        let primes = whole.probable_primes(self.field, Label::before(0.into()));
        for (taken, prime) in (1..=count).zip(primes) {
            count_limit(self.field, prime.norm()).check(taken)?;
            last = Some(prime);
        }
        if let Some(end) = last.map(|prime| self.span_of(&prime).last) {
            for Span { first, last } in whole.spans.iter().filter(|span| span.first <= end).cloned()
            {
                self.spans.push(Span {
                    first,
                    last: last.min(end.clone()),
                });
            }
        }
        PrimeSet::from_spans(self.spans, self.field)
    }
}

/// As many primes from this norm on as can be found in some seconds.
fn count_limit(field: &NumberField, norm: &Integer) -> Limit {
    let over_rationals = match norm.significant_bits() {
        0..=43 => 100_000_000,
        44..=64 => 2_000_000,
        65..=128 => 200_000,
        129..=512 => 2_000,
        _ => 200,
    };
    let most = match field.degree() as u64 {
        1 => over_rationals,
        degree => (over_rationals.min(4_000_000) / (degree * degree)).max(10),
    };
    Limit::new(
        "the count, for primes of this size (a range with two ends may hold more),",
        most,
    )
}

/// Splits at the spaces that no operator stands beside.
fn words(cell: &str) -> Vec<&str> {
    let (mut words, mut start, mut depth) = (Vec::new(), 0, 0i64);
    let (mut previous, mut spaced) = ('+', false);
    for (place, c) in cell.char_indices() {
        if c == ' ' {
            spaced = true;
            continue;
        }
        let (closed, opens) = (!"+-−*/^.(".contains(previous), !"+-−*/^.)".contains(c));
        if spaced && depth == 0 && closed && opens {
            words.push(cell[start..place].trim());
            start = place;
        }
        depth += i64::from(c == '(') - i64::from(c == ')');
        (previous, spaced) = (c, false);
    }
    words.extend(Some(&cell[start..]).filter(|word| !word.is_empty()));
    words
}
