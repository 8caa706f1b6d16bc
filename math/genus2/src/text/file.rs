//! Files as editors and spreadsheets save them.

use crate::error::{Result, malformed};
use crate::limits::FILE_BYTES;

/// The text of a file in UTF-8, UTF-16 or UTF-32.
///
/// Bytes of another code page become U+FFFD, which every parser refuses: they can stand only in
/// comments, titles and columns that are not read.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    FILE_BYTES.check(bytes.len())?;
    let (width, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => (4, false),
        [0, 0, ..] => (4, true),
        [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, ..] => (2, true),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] | [0x1f, 0x8b, ..] => {
            return malformed("the file is a workbook or an archive: save it as plain text or CSV");
        }
        _ => (1, false),
    };
    if !bytes.len().is_multiple_of(width) {
        return malformed("the file is cut off in the middle of a UTF-16 or UTF-32 character");
    }
    let units = bytes.chunks(width).map(|unit| {
        let append = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
        match big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rev().fold(0, append),
        }
    });
    let or_replacement = |c: Option<char>| c.unwrap_or(char::REPLACEMENT_CHARACTER);
    let text: String = match width {
        1 => String::from_utf8_lossy(bytes).into_owned(),
        2 => char::decode_utf16(units.map(|unit| unit as u16))
            .map(|c| or_replacement(c.ok()))
            .collect(),
        _ => units.map(char::from_u32).map(or_replacement).collect(),
    };
    if text.contains('\0') {
        return malformed("the file is not text: it holds zero bytes");
    }
    // Joined files keep their byte-order marks, and DOS ended a file with 0x1a.
    let invisible = ['\u{feff}', '\u{200b}', '\u{1a}'];
    Ok(text.replace(invisible, "").replace("\r\n", "\n"))
}

/// The lines that hold more than a comment and separators, with their numbers.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let breaks = ['\n', '\r', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];
    let numbered = (1..).zip(text.split(breaks));
    numbered.filter_map(|(number, line)| {
        let line = without_comment(line);
        let is_filler = |c: char| c.is_whitespace() || ",;\"".contains(c);
        let is_rule = line.trim().chars().all(|c| "-=".contains(c));
        let is_hint = line.trim_start_matches('"').starts_with("sep=") || line.starts_with("```");
        (!line.chars().all(is_filler) && !is_rule && !is_hint).then_some((number, line))
    })
}

/// A spreadsheet's `#N/A` is a lost value, and must not hide its row as a comment would.
fn without_comment(line: &str) -> &str {
    let errors = [
        "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!",
    ];
    let is_comment = |place: &usize| !errors.iter().any(|error| line[*place..].starts_with(error));
    let marks = ["#", "//", "\\\\"]
        .into_iter()
        .flat_map(|mark| line.match_indices(mark));
    let start = marks.map(|(place, _)| place).filter(is_comment).min();
    &line[..start.unwrap_or(line.len())]
}

/// The trimmed pieces between the separators that are outside brackets and quotes.
pub(crate) fn cells<'a>(line: &'a str, separators: &[char]) -> Vec<&'a str> {
    let (mut cells, mut start, mut depth, mut in_quotes) = (Vec::new(), 0, 0usize, false);
    for (place, c) in line.char_indices() {
        match c {
            '"' => in_quotes = !in_quotes,
            _ if in_quotes => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ if depth == 0 && separators.contains(&c) => {
                cells.push(line[start..place].trim());
                start = place + c.len_utf8();
            }
            _ => {}
        }
    }
    cells.push(line[start..].trim());
    cells
}

/// A cell without its quotes, and without the marks with which a spreadsheet keeps text as text.
pub(crate) fn unquoted(cell: &str) -> &str {
    let cell = cell.strip_prefix("=\"").unwrap_or(cell);
    cell.trim_matches(|c: char| c.is_whitespace() || "\"'“”‘’".contains(c))
}
