//! The formats with one record for each prime.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use g2euler_proto::v1::{Factor, Reduction};
use serde_json::Value;

use super::{Heading, Layout, caveats, label, reduction};
use crate::terminal;

pub(super) struct Jsonl;

impl Layout for Jsonl {
    fn row(&mut self, out: &mut String, heading: &Heading, row: &Factor) -> fmt::Result {
        let Factor {
            p,
            norm,
            index,
            proven,
            ..
        } = row;
        let reduction = reduction(row);
        write!(
            out,
            r#"{{"label":"{norm}.{index}","p":"{p}","norm":"{norm}","reduction":"{reduction}""#
        )?;
        if row.euler_factor.is_empty() {
            out.push_str(r#","euler_factor":null"#);
        } else {
            write!(
                out,
                r#","euler_factor":["{}"]"#,
                row.euler_factor.join(r#"",""#)
            )?;
        }
        write!(out, r#","proven":{proven},"levels":["#)?;
        for (number, level) in row.levels.iter().enumerate() {
            let comma = if number == 0 { "" } else { "," };
            write!(
                out,
                r#"{comma}{{"ell":{},"source":{}}}"#,
                level.ell,
                Value::from(level.source.as_str())
            )?;
        }
        out.push(']');
        for (name, holds) in [
            ("up_to_twist", row.up_to_twist),
            ("user_supplied", row.user_supplied),
        ] {
            if holds {
                write!(out, r#","{name}":true"#)?;
            }
        }
        for (name, text) in [("reason", &row.reason), ("curve", &heading.label)] {
            if !text.is_empty() {
                write!(out, r#","{name}":{}"#, Value::from(text.as_str()))?;
            }
        }
        writeln!(out, "}}")
    }
}

#[derive(Default)]
pub(super) struct Csv {
    has_header: bool,
}

impl Layout for Csv {
    fn begin(&mut self, out: &mut String, _: &Heading) -> fmt::Result {
        if !std::mem::replace(&mut self.has_header, true) {
            out.push_str("label,p,norm,reduction,a1,a2,a3,a4,proven,levels,up_to_twist,user_supplied,reason,curve\n");
        }
        Ok(())
    }

    fn row(&mut self, out: &mut String, heading: &Heading, row: &Factor) -> fmt::Result {
        write!(
            out,
            "{},{},{},{}",
            label(row),
            row.p,
            row.norm,
            reduction(row)
        )?;
        let absent = if row.euler_factor.is_empty() { "" } else { "0" };
        for degree in 1..=4 {
            write!(
                out,
                ",{}",
                row.euler_factor.get(degree).map_or(absent, String::as_str)
            )?;
        }
        let levels: Vec<_> = row
            .levels
            .iter()
            .map(|level| format!("{}:{}", level.ell, level.source))
            .collect();
        let (levels, reason, curve) = (
            cell(&levels.join(" ")),
            cell(&row.reason),
            cell(&heading.label),
        );
        writeln!(
            out,
            ",{},{levels},{},{},{reason},{curve}",
            row.proven, row.up_to_twist, row.user_supplied
        )
    }
}

/// Quotes as RFC 4180 does. An apostrophe keeps a spreadsheet from running the text as a formula.
fn cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// The format has no room for caveats, so they go to standard error.
#[derive(Default)]
pub(super) struct Lpdata {
    caveats: BTreeSet<&'static str>,
}

impl Layout for Lpdata {
    fn begin(&mut self, out: &mut String, heading: &Heading) -> fmt::Result {
        // Some readers know the header by its lack of commas.
        writeln!(out, "{}", heading.title().replace(',', ";"))
    }

    fn row(&mut self, out: &mut String, _: &Heading, row: &Factor) -> fmt::Result {
        let (Reduction::Good, [_, a1, a2, ..]) = (row.reduction(), &row.euler_factor[..]) else {
            return writeln!(out, "{},?", row.norm);
        };
        self.caveats.extend(caveats(row));
        writeln!(out, "{},{a1},{a2}", row.norm)
    }

    fn end(&mut self, _: &mut String, _: &Heading) -> fmt::Result {
        for caveat in std::mem::take(&mut self.caveats) {
            terminal::note(&format!(
                "some rows are {caveat}, which lpdata cannot show; jsonl does"
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_stays_text() {
        assert_eq!(cell("249.a.249.1"), "249.a.249.1");
        assert_eq!(cell("=1+1"), "'=1+1");
        assert_eq!(cell("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
    }
}
