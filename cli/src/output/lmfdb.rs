//! One JSON object for each surface, with the names that the LMFDB gives to its columns.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use g2euler_proto::v1::{Factor, Reduction};
use serde_json::Value;

use super::{Heading, Layout, caveats, label};

/// The lists that follow `euler_factors`, each as its items so far.
#[derive(Default)]
pub(super) struct Lmfdb {
    primes: String,
    bad_factors: String,
    caveats: BTreeMap<&'static str, String>,
}

impl Layout for Lmfdb {
    fn begin(&mut self, out: &mut String, heading: &Heading) -> fmt::Result {
        let label = Some(heading.label.as_str()).filter(|label| !label.is_empty());
        let (label, surface) = (Value::from(label), Value::from(heading.surface.as_str()));
        write!(
            out,
            r#"{{"label":{label},"surface":{surface},"euler_factors":["#
        )
    }

    fn row(&mut self, out: &mut String, heading: &Heading, row: &Factor) -> fmt::Result {
        let prime = if heading.is_over_q() {
            row.norm.clone()
        } else {
            format!("\"{}\"", label(row))
        };
        let factor = if row.euler_factor.is_empty() {
            "null".to_owned()
        } else {
            format!("[{}]", row.euler_factor.join(","))
        };
        if row.reduction() != Reduction::Good {
            append(&mut self.bad_factors, &format!("[{prime},{factor}]"));
        }
        for caveat in caveats(row) {
            append(self.caveats.entry(caveat).or_default(), &prime);
        }
        write!(
            out,
            "{}{factor}",
            if self.primes.is_empty() { "" } else { "," }
        )?;
        append(&mut self.primes, &prime);
        Ok(())
    }

    fn end(&mut self, out: &mut String, _: &Heading) -> fmt::Result {
        let Self {
            primes,
            bad_factors,
            caveats,
        } = std::mem::take(self);
        write!(
            out,
            r#"],"bad_lfactors":[{bad_factors}],"primes":[{primes}]"#
        )?;
        for (caveat, primes) in caveats {
            write!(out, r#","{}":[{primes}]"#, caveat.replace([' ', '-'], "_"))?;
        }
        writeln!(out, "}}")
    }
}

fn append(list: &mut String, item: &str) {
    if !list.is_empty() {
        list.push(',');
    }
    list.push_str(item);
}
