//! The surfaces of a file.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use g2euler_input::{FieldName, FieldTexts, InputError, Result, read_curve_file};

use super::{Subject, SurfaceSpec};
use crate::field::NamedField;

/// One curve of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    pub label: Option<String>,
    pub subject: Subject,
    /// The text in the table's column of primes, if it has one.
    pub primes: Option<String>,
}

/// One row of a file, with what its reader has kept of the curve.
pub struct FileRow<T> {
    pub label: Option<String>,
    pub curve: T,
    /// The text in the table's column of primes, if it has one.
    pub primes: Option<String>,
}

impl Entry {
    /// Of `spec` only the field and `keep_model` are read. `over` is as in [`Subject::parse`].
    /// Rows with one label and one curve become one entry.
    pub fn from_file(bytes: &[u8], spec: &SurfaceSpec, over: Option<&str>) -> Result<Vec<Self>> {
        let entry = |row: FileRow<Subject>| Self {
            label: row.label,
            subject: row.curve,
            primes: row.primes,
        };
        let rows = FileRow::read_all(bytes, spec, over, &|subject| subject, None)?;
        Ok(rows.into_iter().map(entry).collect())
    }
}

impl<T> FileRow<T> {
    /// As [`Entry::from_file`], but it holds only what `keep` makes of each curve. With `refused`,
    /// a singular curve keeps its row, unless all are.
    pub fn read_all(
        bytes: &[u8],
        spec: &SurfaceSpec,
        over: Option<&str>,
        keep: &dyn Fn(Subject) -> T,
        refused: Option<&dyn Fn(InputError) -> T>,
    ) -> Result<Vec<Self>> {
        // A fault in the options is not one of the first line.
        let field = spec.field.as_deref();
        let given = FieldName::of_options(field, over)?;
        if given.p.is_none() {
            NamedField::new(&given)?;
        }
        // Two random hashes tell curves apart, in far less memory than their keys.
        let hashers = [RandomState::new(), RandomState::new()];
        let hash = |text: &str| hashers.each_ref().map(|hasher| hasher.hash_one(text));
        let build = |curve: &str, fields: FieldTexts| {
            let own = SurfaceSpec {
                curve: Some(curve.into()),
                field: fields.field.map(String::from),
                keep_model: spec.keep_model,
                ..SurfaceSpec::default()
            };
            let subject = Subject::parse(&own, fields.over)?;
            let identity = hash(&match &subject {
                Subject::Surface(surface) => surface.key(),
                Subject::Finite(curve) => curve.to_string(),
            });
            Ok((Some(identity), keep(subject)))
        };
        let nameless = refused.map(|refused| move |error| (None, refused(error)));
        let nameless = nameless.as_ref().map(|make| make as &dyn Fn(_) -> _);
        let fields = FieldTexts { field, over };
        let rows = read_curve_file(bytes, fields, &build, nameless)?;
        if rows.iter().all(|row| row.curve.0.is_none()) {
            read_curve_file(bytes, fields, &build, None)?;
        }
        let (mut merged, mut places) = (Vec::<Self>::new(), HashMap::new());
        for row in rows {
            let ((identity, curve), label, primes) = (row.curve, row.label, row.primes);
            let identity = identity.map(|own| (own, label.as_deref().map(hash)));
            let place = identity.map(|own| *places.entry(own).or_insert(merged.len()));
            match (place.and_then(|place| merged.get_mut(place)), primes) {
                (None, primes) => merged.push(Self {
                    label,
                    curve,
                    primes,
                }),
                (Some(earlier), Some(more)) => match &mut earlier.primes {
                    Some(primes) => primes.extend([",", &more]),
                    none => *none = Some(more),
                },
                (Some(_), None) => {}
            }
        }
        Ok(merged)
    }
}
