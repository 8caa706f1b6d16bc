//! A file of curves, one a line, with or without labels.

use std::collections::HashSet;

use super::equation::Equation;
use super::{Surface, SurfaceSpec, spelling};
use crate::error::{InputError, Result, malformed, quoted};
use crate::field::NamedField;
use crate::limits::CURVES;
use crate::text::{cells, decode_text, lines, unquoted};

const SEPARATORS: [char; 5] = ['\t', ';', ',', ':', '|'];

pub(super) fn read(bytes: &[u8], spec: &SurfaceSpec) -> Result<Vec<(Option<String>, Surface)>> {
    let (text, field) = (decode_text(bytes)?, spec.field.as_deref());
    NamedField::parse(field)?;
    CURVES.check(lines(&text).count())?;
    let (mut curves, mut seen, mut titles) = (Vec::new(), HashSet::new(), Vec::new());
    let mut columns = None;
    for (number, line) in lines(&text) {
        let in_line = |error: InputError| error.at(format!("line {number}"));
        if curves.is_empty() && is_title(line) {
            let named = Columns::new(line);
            if named.is_some() || columns.is_none() {
                columns = named;
                titles.push(line);
            }
        }
        if titles.contains(&line) || ["[", "]"].contains(&line.trim().trim_end_matches(SEPARATORS))
        {
            continue;
        }
        let row = match &columns {
            Some(columns) => columns.read(line, field),
            None => read_line(line.trim(), field),
        };
        let (label, equation) = row.map_err(in_line)?;
        if label.is_some_and(|label| {
            label.contains(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER)
        }) {
            return malformed("the label has a control character, or is not in UTF-8 or UTF-16")
                .map_err(in_line);
        }
        let surface = equation.into_surface(spec.keep_model).map_err(in_line)?;
        if seen.insert((label, surface.key())) {
            curves.push((label.map(String::from), surface));
        }
    }
    if curves.is_empty() {
        return malformed("the file holds no curve");
    }
    Ok(curves)
}

/// Words, with none of the signs that every spelling of a curve has one of.
fn is_title(line: &str) -> bool {
    let starts_with_word =
        unquoted(line.trim_start_matches(SEPARATORS)).starts_with(char::is_alphabetic);
    starts_with_word && !line.contains(['[', '{', '^', '*', '+', '=', '³', '⁵', '⁶'])
}

/// The columns that a header names.
struct Columns {
    separator: char,
    width: usize,
    label: Option<usize>,
    field: Option<usize>,
    /// The curve's column, or those of f and h.
    curve: Vec<usize>,
}

impl Columns {
    fn new(header: &str) -> Option<Self> {
        SEPARATORS.into_iter().find_map(|separator| {
            let names: Vec<_> = cells(header, &[separator])
                .into_iter()
                .map(|cell| unquoted(cell).to_lowercase())
                .collect();
            let find = |wanted: &[&str]| {
                wanted
                    .iter()
                    .find_map(|name| names.iter().position(|cell| cell == name))
            };
            let curve: Vec<_> = match (find(&["f"]), find(&["h"])) {
                (Some(f), Some(h)) => vec![f, h],
                _ => vec![find(&["eqn", "equation", "curve"])?],
            };
            let label =
                find(&["label", "name", "id", "curve"]).filter(|place| !curve.contains(place));
            (separator != ':' && names.len() > 1).then(|| Self {
                separator,
                width: names.len(),
                label,
                field: find(&["field"]),
                curve,
            })
        })
    }

    fn read<'a>(&self, line: &'a str, field: Option<&str>) -> Result<(Option<&'a str>, Equation)> {
        let row: Vec<_> = cells(line, &[self.separator])
            .into_iter()
            .map(unquoted)
            .collect();
        if row.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            return malformed("the row has more cells than the header has columns");
        }
        let cell = |place: usize| row.get(place).copied().filter(|cell| !cell.is_empty());
        if cell(self.curve[0]).is_none() {
            return malformed("the row has nothing in the column of the curve");
        }
        let field = self.field.and_then(cell).or(field);
        let parts: Vec<_> = self.curve.iter().filter_map(|&place| cell(place)).collect();
        Ok((
            self.label.and_then(cell),
            spelling::read(&parts.join(","), field)?,
        ))
    }
}

fn read_line<'a>(line: &'a str, field: Option<&str>) -> Result<(Option<&'a str>, Equation)> {
    // Magma's and Sage's statements have separators of their own.
    let whole = spelling::read(line, field);
    let row: Vec<_> = cells(line, &SEPARATORS).into_iter().map(unquoted).collect();
    let row: Vec<_> = row.into_iter().filter(|cell| !cell.is_empty()).collect();
    if let [only] = row[..] {
        return read_cell(only, field);
    }
    if let (Ok(equation), false) = (whole, row.first() == Some(&"C")) {
        return Ok((None, equation));
    }
    let label = |cell: &&str| is_label(cell);
    let stands_alone = |cell: &&&str| {
        let nested = cell
            .strip_prefix('[')
            .is_some_and(|rest| rest.trim_start().starts_with('['));
        cell.contains('=') || cell.contains("HyperellipticCurve") || nested
    };
    let alone: Vec<_> = row.iter().filter(stands_alone).collect();
    if let [curve] = alone[..]
        && row.iter().all(|cell| cell == curve || is_label(cell))
        && !curve.starts_with('=')
    {
        let equation = spelling::read(curve, field)?;
        return Ok((row.iter().copied().find(label), equation));
    }
    let first = row.first().copied().filter(label);
    let equation = spelling::read(&row[usize::from(first.is_some())..].join(","), field)?;
    Ok((first, equation))
}

/// A curve, or a label and a curve with a space between them.
fn read_cell<'a>(cell: &'a str, field: Option<&str>) -> Result<(Option<&'a str>, Equation)> {
    let whole = spelling::read(cell, field);
    let split = cell
        .split_once(char::is_whitespace)
        .map(|(label, rest)| (unquoted(label), unquoted(rest)));
    let starts_curve = |c: char| c.is_alphanumeric() || "[({".contains(c);
    let Some((label, rest)) =
        split.filter(|(label, rest)| is_label(label) && rest.starts_with(starts_curve))
    else {
        return Ok((None, whole?));
    };
    let labelled = spelling::read(rest, field);
    let could_be_factor = !matches!(
        whole.as_ref().map_err(InputError::cause),
        Err(InputError::Malformed(_))
    );
    match (could_be_factor, labelled) {
        (false, labelled) => Ok((Some(label), labelled?)),
        (true, Err(_)) => Ok((None, whole?)),
        (true, Ok(_)) => malformed(format!(
            "{} may be a label or a factor: write : or * after it",
            quoted(label)
        )),
    }
}

fn is_label(text: &str) -> bool {
    !text.is_empty() && !text.contains(['[', ']', '{', '^', '*', '+', '=', '²', '³', '⁴', '⁵', '⁶'])
}
