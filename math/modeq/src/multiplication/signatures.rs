//! Which candidates for √Δ belong together, and over which field.
//!
//! Humbert's relations give the candidates for √Δ at each embedding. To match them up, each gets a
//! signature: a sum over the isogenous lattices of one small level. The signatures of an
//! endomorphism over K are the images of an integer of K. Those of ±√Δ over a quadratic extension
//! have a sum, and a square of their difference, that are. The integers also order the candidates
//! in a way that depends on no choice of basis. Stored equations rely on that order, so a change to
//! the signature needs a new version of their format.
//!
//! A matching is only a guess, which `proof::definition` proves.

use g2euler_flint::balls::Ball;
use g2euler_genus2::Cancel;
use rug::Integer;

use super::overlattices;
use crate::Level;
use crate::error::{EvaluationError, Result};
use crate::lattice::Basis;
use crate::numerics::matrix::{log2_norm, log2_radius};
use crate::surface::place::Place;
use crate::survey::Survey;
use crate::survey::variables::Variables;

/// How many ways to match the embeddings are tried.
const MOST_MATCHINGS: usize = 1 << 14;
/// A wrong matching looks integral about once in 2 to this power.
const FRACTION_BITS: f64 = 64.0;
const MOST_BITS: u32 = 1 << 24;

/// A candidate for √Δ at one place.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) root: Basis,
    pub(super) signature: Ball,
    /// The signature minus that of −√Δ.
    pub(super) difference: Ball,
}

/// A polynomial over Z in the signatures of a candidate and of its negative.
pub(super) type Value = fn(&Candidate) -> Ball;

const SIGNATURE: Value = |candidate| candidate.signature.clone();
const SUM: Value = |candidate| candidate.signature.shifted(1) - &candidate.difference;
const SQUARE: Value = |candidate| candidate.difference.square();

/// The field of definition of √Δ, with the integers of K that show it. Each is given by its
/// coordinates, times the common denominator.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Definition {
    OverField {
        signature: Vec<Integer>,
    },
    /// The signatures of ±√Δ have this `sum`, and their difference has this `square`.
    OverExtension {
        sum: Vec<Integer>,
        square: Vec<Integer>,
    },
}

impl Definition {
    /// Each value that is claimed to lie in K, with the element that it should equal.
    pub(super) fn claims(&self) -> Vec<(Value, &Vec<Integer>)> {
        match self {
            Self::OverField { signature } => vec![(SIGNATURE, signature)],
            Self::OverExtension { sum, square } => vec![(SUM, sum), (SQUARE, square)],
        }
    }
}

/// A guess at one endomorphism.
pub(super) struct Matching {
    pub(super) definition: Definition,
    /// Its action at each place.
    pub(super) chosen: Vec<Candidate>,
}

/// The level and the root variable whose sums are the signatures.
pub(super) struct Signer {
    pub(super) level: Level,
    pub(super) variables: Variables,
}

impl Signer {
    /// The candidates for `roots`, and the precision that they took. Negation must reverse the list, as it
    /// does a sorted one. `missing` says how many bits of accuracy the signatures still lack.
    pub(super) fn candidates(
        &self,
        place: &Place,
        roots: &[Basis],
        missing: &dyn Fn(&[Ball]) -> f64,
        cancel: &Cancel,
    ) -> Result<(Vec<Candidate>, u32)> {
        let survey = |root| Survey::listed(place, &overlattices(root, &self.level)?, false, cancel);
        let mut surveys: Vec<_> = roots.iter().map(survey).collect::<Result<_>>()?;
        let mut bits = 128;
        let signatures = loop {
            let signature = |survey: &mut Survey| {
                survey.repeat_at(bits)?;
                let leaves = survey.leaves(&self.variables)?;
                Ok(leaves.into_iter().map(|leaf| leaf.root).sum())
            };
            let signatures: Vec<Ball> = surveys.iter_mut().map(signature).collect::<Result<_>>()?;
            let missing = missing(&signatures);
            if missing <= 0.0 {
                break signatures;
            }
            bits += if missing.is_finite() {
                missing.min(1e8) as u32 + 64
            } else {
                bits
            };
            if bits > MOST_BITS {
                return Err(EvaluationError::PrecisionLimit);
            }
        };
        let candidates = roots.iter().zip(&signatures).zip(signatures.iter().rev());
        let candidates = candidates.map(|((&root, own), opposite)| Candidate {
            root,
            signature: own.clone(),
            difference: own - opposite,
        });
        Ok((candidates.collect(), bits))
    }
}

/// The candidates and the embedding's weights at one place.
pub(super) struct Choices {
    pub(super) all: Vec<Candidate>,
    /// Holds the candidates whose signature no other shares.
    candidates: Vec<Candidate>,
    weights: Vec<Ball>,
    is_real: bool,
}

impl Choices {
    pub(super) fn new(
        place: &Place,
        roots: &[Basis],
        signer: &Signer,
        cancel: &Cancel,
    ) -> Result<Self> {
        let size = log2_norm(&place.embedding.weights(32, cancel)?).max(0.0);
        // With a factor for each other conjugate, the proof seldom needs the signatures again.
        let conjugates = (roots.len() * place.model.surface.field().degree()).saturating_sub(1);
        let missing = |signatures: &[Ball]| {
            let others = conjugates as f64 * (log2_norm(signatures).max(0.0) + 1.0);
            log2_radius(signatures) + others + size + FRACTION_BITS
        };
        let (all, bits) = signer.candidates(place, roots, &missing, cancel)?;
        let is_alone = |candidate: &&Candidate| {
            let overlaps = |other: &&Candidate| other.signature.overlaps(&candidate.signature);
            all.iter().filter(overlaps).count() == 1
        };
        Ok(Self {
            candidates: all.iter().filter(is_alone).cloned().collect(),
            all,
            weights: place.embedding.weights(bits, cancel)?,
            is_real: place.embedding.is_real,
        })
    }
}

/// If `value` at the matched candidates is an integer of K: its coordinates, times their denominator.
fn recognize(places: &[Choices], matching: &[&Candidate], value: Value) -> Option<Vec<Integer>> {
    let values: Vec<_> = matching.iter().map(|candidate| value(candidate)).collect();
    let pairs = || places.iter().zip(&values);
    pairs()
        .all(|(place, value)| !place.is_real || value.imaginary().contains_zero())
        .then_some(())?;
    let coordinate = |j: usize| {
        pairs()
            .map(|(place, value)| (value * &place.weights[j]).real())
            .sum::<Ball>()
            .unique_integer()
    };
    (0..places[0].weights.len()).map(coordinate).collect()
}

fn matchings(places: &[Choices]) -> impl Iterator<Item = Vec<&Candidate>> {
    let count = places.iter().try_fold(1usize, |count, place| {
        count.checked_mul(place.candidates.len())
    });
    (0..count.filter(|&count| count <= MOST_MATCHINGS).unwrap_or(0)).map(move |mut digits| {
        let mut matching = Vec::new();
        for Choices { candidates, .. } in places {
            matching.push(&candidates[digits % candidates.len()]);
            digits /= candidates.len();
        }
        matching
    })
}

/// Picks the matching with the greatest integers, among those whose definition is `recognized`.
fn greatest(
    places: &[Choices],
    recognized: impl Fn(&[&Candidate]) -> Option<Definition>,
) -> Option<Matching> {
    let with_definition = |matching: Vec<&Candidate>| {
        Some(Matching {
            definition: recognized(&matching)?,
            chosen: matching.into_iter().cloned().collect(),
        })
    };
    matchings(places)
        .filter_map(with_definition)
        .max_by(|a, b| a.definition.cmp(&b.definition))
}

/// The greatest endomorphism over K.
pub(super) fn match_over_field(places: &[Choices]) -> Option<Matching> {
    greatest(places, |matching| {
        let signature = recognize(places, matching, SIGNATURE)?;
        Some(Definition::OverField { signature })
    })
}

/// The greatest pair ±√Δ over K, by one of the two at each place.
pub(super) fn match_over_extension(places: &[Choices]) -> Option<Matching> {
    greatest(places, |matching| {
        Some(Definition::OverExtension {
            sum: recognize(places, matching, SUM)?,
            square: recognize(places, matching, SQUARE)?,
        })
    })
}
