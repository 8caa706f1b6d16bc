//! From the bytes of a file to its lines.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::cells::record_length;
use crate::error::{InputError, Result, malformed};
use crate::limits::FILE_BYTES;
use crate::program::visible;
use crate::syntax::{Dialects, Kind, Lexer};

/// The text of a file in UTF-8, UTF-16 or UTF-32. Bytes that are not UTF-8 are read as Windows-1252.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    FILE_BYTES.check(bytes.len())?;
    decode_any_length(bytes)
}

pub(super) fn decode_any_length(bytes: &[u8]) -> Result<String> {
    let wide = |read: fn([u8; 4]) -> u32| match bytes.as_chunks() {
        (units, []) => units
            .iter()
            .map(|unit| char::from_u32(read(*unit)))
            .collect(),
        _ => None,
    };
    let decoded =
        |encoding: &'static encoding_rs::Encoding| Some(encoding.decode(bytes).0.into_owned());
    // Each is read with or without a byte-order mark, which `encoding_rs` alone cannot do.
    let text: Option<String> = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] | [0x1f, 0x8b, ..] => {
            return malformed("the file is a workbook or an archive: save it as plain text or CSV");
        }
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => wide(u32::from_le_bytes),
        [0, 0, ..] => wide(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => {
            decoded(UTF_16LE).filter(|_| bytes.len().is_multiple_of(2))
        }
        [0xfe, 0xff, ..] | [0, ..] => decoded(UTF_16BE).filter(|_| bytes.len().is_multiple_of(2)),
        _ => {
            let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
            Some(
                bytes
                    .utf8_chunks()
                    .flat_map(|run| [run.valid().into(), western(run.invalid())])
                    .collect(),
            )
        }
    };
    match text {
        None => malformed("the file is cut off, or damaged, within a UTF-16 or UTF-32 character"),
        Some(text) if text.contains('\0') => malformed("the file is not text: it holds zero bytes"),
        Some(text) => Ok(visible(&text).into_owned()),
    }
}

/// A line of a file, or several where a quoted cell has several.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub(crate) number: usize,
    pub(crate) text: &'a str,
}

impl<'a> Line<'a> {
    /// Whether the line holds nothing but a comment.
    pub(crate) fn is_comment(&self) -> bool {
        let start = self.text.trim_start();
        start.starts_with(['#', '/', '\\', '`']) && before_comment(start).is_empty()
    }

    /// Puts the line's number before an error in it.
    pub(crate) fn blame(&self, error: InputError) -> InputError {
        // The bracket in a colour code opens a list, and the fault then seems to lie elsewhere.
        let colours = "the line has a terminal's colour code: save the file without colours";
        let error = if self.text.contains("\u{1b}[") {
            InputError::Malformed(colours.into())
        } else {
            error
        };
        error.at(format!("line {}", self.number))
    }
}

/// The lines that hold more than separators, a rule, or a spreadsheet's `sep=;`.
pub(crate) fn lines(mut rest: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let mut next_number = 1;
    let all = std::iter::from_fn(move || {
        let mut line = Line {
            number: next_number,
            text: rest.split_inclusive('\n').next()?,
        };
        if line.text.contains('"') && !line.is_comment() {
            line.text = &rest[..record_length(rest, line.text)];
        }
        (rest, next_number) = (
            &rest[line.text.len()..],
            next_number + line.text.matches('\n').count(),
        );
        line.text = line.text.trim_end_matches('\n');
        Some(line)
    });
    all.filter(|Line { text, .. }| {
        let is_filler = text
            .chars()
            .all(|c| c.is_whitespace() || ",;\"".contains(c));
        let is_rule = text.trim().chars().all(|c| "-=".contains(c));
        !is_filler && !is_rule && !text.trim_start_matches('"').starts_with("sep=")
    })
}

/// The text up to the comment that ends it.
pub(crate) fn before_comment(text: &str) -> &str {
    if !text.contains(['#', '/', '\\', '`']) {
        return text;
    }
    let tokens = Lexer::new(text, Dialects::PAPER);
    let is_address =
        |start: usize| text[..start].ends_with("http:") || text[..start].ends_with("https:");
    let last = tokens
        .last()
        .filter(|last| last.kind == Kind::Comment && !is_address(last.span.start));
    last.map_or(text, |comment| text[..comment.span.start].trim_end())
}
