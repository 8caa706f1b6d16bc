//! JSON Lines, or one JSON array: objects whose keys are read as the columns of a table are.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::table::Header;
use super::{CellReader, CurveRow, Line};
use crate::error::{InputError, Result};
use crate::limits::TEXT_BYTES;

/// So many characters are looked at for the first key.
const LONGEST_KEY: usize = 200;

/// The text with its lines of comment left empty, if it starts with an object. A list in braces
/// such as `{{0,1},{1}}` is none.
pub(super) fn find(text: &str) -> Option<String> {
    let is_comment = |text| Line { number: 0, text }.is_comment();
    let code = text
        .split_inclusive('\n')
        .map(|line| if is_comment(line) { "\n" } else { line });
    let start = code
        .clone()
        .flat_map(str::chars)
        .filter(|c| !c.is_whitespace());
    let start = String::from_iter(start.take(LONGEST_KEY));
    let (_, after_key) = start
        .trim_start_matches('[')
        .strip_prefix("{\"")?
        .split_once('"')?;
    after_key.starts_with(':').then(|| code.collect())
}

pub(super) fn read<T>(
    text: &str,
    reader: &CellReader<T>,
    add: &mut dyn FnMut(CurveRow<T>) -> Result<()>,
) -> Result<()> {
    for value in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        let value = value.map_err(not_json)?;
        for object in serde_json::from_str(value.get()).unwrap_or(vec![value]) {
            let before = &text[..object.get().as_ptr().addr() - text.as_ptr().addr()];
            let in_line =
                |error: InputError| error.at(format!("line {}", before.matches('\n').count() + 1));
            let row = reader.row(&|reader| read_object(object, reader).map_err(in_line))?;
            add(row).map_err(in_line)?;
        }
    }
    Ok(())
}

fn read_object<T>(object: &RawValue, reader: &CellReader<T>) -> Result<CurveRow<T>> {
    TEXT_BYTES.check(object.get().len())?;
    let mut columns: BTreeMap<String, &RawValue> =
        serde_json::from_str(object.get()).map_err(not_json)?;
    // An object with f alone has h = 0, unless h may go by another name.
    let has = |names: &[&str]| {
        columns
            .keys()
            .any(|key| names.contains(&key.to_lowercase().as_str()))
    };
    if has(&["f"]) && !has(&["h", "g", "q"]) {
        columns.insert("h".into(), RawValue::NULL);
    }
    let text = |value: &&RawValue| match serde_json::from_str::<Option<String>>(value.get()) {
        Ok(text) => Cow::from(text.unwrap_or_default()),
        Err(_) => value.get().to_string().into(),
    };
    let cells = Vec::from_iter(columns.values().map(text));
    let header = Header::of_names(columns.keys().map(String::as_str), ',');
    header.read(
        &Vec::from_iter(cells.iter().map(|cell| cell.trim())),
        reader,
    )
}

fn not_json(error: serde_json::Error) -> InputError {
    InputError::Malformed(format!(
        "the JSON cannot be read: {}",
        error.to_string().escape_debug()
    ))
}
