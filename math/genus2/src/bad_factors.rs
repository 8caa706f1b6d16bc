//! Euler factors that the user supplies.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use crate::error::{InputError, Result, malformed, quoted};
use crate::field::NumberField;
use crate::limits::TEXT_BYTES;
use crate::local_factor::{LocalFactor, Reduction, has_weil_shape};
use crate::primes::named_primes;
use crate::text::{self, Scope, cells, lines};

/// Factors by prime, for the rows in which none could be computed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BadFactors(BTreeMap<(Integer, u32), Vec<Integer>>);

impl BadFactors {
    /// Reads `2:1+T+2*T^2, 29:[1,3,31,29]`, or the LMFDB's `[[2,[1,1,2]],[29,[1,3,31,29]]]`.
    pub fn parse(text: &str, field: &NumberField) -> Result<Self> {
        TEXT_BYTES.check(text.len())?;
        let mut factors = Self::default();
        let text = &lines(text)
            .map(|(_, line)| line)
            .collect::<Vec<_>>()
            .join("\n");
        let list = bracketed(text).unwrap_or(text);
        let is_one_pair = list.len() < text.len()
            && !list.contains([':', '='])
            && !list.trim_start().starts_with(['[', '(', '<']);
        let entries = match is_one_pair && !list.trim().is_empty() {
            true => vec![text.as_str()],
            false => cells(list, &[',', ';', '\n']),
        };
        for entry in entries.into_iter().filter(|entry| !entry.is_empty()) {
            factors
                .insert(entry, field)
                .map_err(|error| error.at(format!("the bad factor {}", quoted(entry))))?;
        }
        Ok(factors)
    }

    fn insert(&mut self, entry: &str, field: &NumberField) -> Result<()> {
        let pair = match entry.split_once([':', '=']) {
            Some((prime, factor)) => vec![prime.trim(), factor],
            None => cells(bracketed(entry).unwrap_or(entry), &[',']),
        };
        let [prime, factor] = pair[..] else {
            return malformed("write a prime and its factor, as in `2:1+T+2*T^2`");
        };
        let [prime] = &named_primes(text::unquoted(prime), field)?[..] else {
            return malformed("several prime ideals lie above this prime: give the label of one");
        };
        let factor = polynomial(factor)?;
        if !has_weil_shape(&factor, prime.norm()) {
            return malformed(format!(
                "no abelian surface has this factor at a prime of norm {}; the constant term is \
                 1, and comes first in a list",
                prime.norm()
            ));
        }
        match self
            .0
            .insert((prime.norm().clone(), prime.index()), factor.clone())
        {
            Some(earlier) if earlier != factor => malformed("this prime has two different factors"),
            _ => Ok(()),
        }
    }

    /// Fills a row that has no factor. A computed factor stays, and it is an error if the user's
    /// is another.
    pub fn apply(&self, mut row: LocalFactor) -> Result<LocalFactor> {
        let Some(given) = self.0.get(&(row.norm.clone(), row.index)) else {
            return Ok(row);
        };
        let reduction = Reduction::of_factor(given);
        let computed = match &row.euler_factor {
            Some(computed) if computed == given => return Ok(row),
            Some(computed) if !row.up_to_twist => format(computed),
            None if ![Reduction::Unknown, reduction].contains(&row.reduction) => {
                format!("one of {} reduction", row.reduction.as_str())
            }
            _ => {
                (row.reduction, row.euler_factor) = (reduction, Some(given.clone()));
                (row.reason, row.proven, row.user_supplied) = (None, false, true);
                row.levels.clear();
                return Ok(row);
            }
        };
        Err(InputError::Contradiction {
            label: row.label(),
            given: format(given),
            computed,
        })
    }
}

/// What stands between brackets that enclose the whole text.
fn bracketed(text: &str) -> Option<&str> {
    let [whole] = cells(text, &[',', ';', ':', '=', '\n'])[..] else {
        return None;
    };
    let inner = whole.strip_prefix(['[', '(', '{', '<'])?;
    inner.strip_suffix([']', ')', '}', '>'])
}

fn polynomial(text: &str) -> Result<Vec<Integer>> {
    let (expression, rationals) = (text::parse(text, None)?, NumberField::rationals());
    let names = expression.names();
    let scope = Scope::new(&rationals).with_variables(&names[..names.len().min(1)]);
    let coefficients = scope.univariate(&expression)?.concat();
    if !coefficients.iter().all(Rational::is_integer) {
        return malformed("an Euler factor has integer coefficients");
    }
    Ok(coefficients
        .into_iter()
        .map(|c| c.into_numer_denom().0)
        .collect())
}

fn format(factor: &[Integer]) -> String {
    let coefficients: Vec<_> = factor.iter().map(Integer::to_string).collect();
    text::polynomial(&coefficients, "T")
}
