//! Finding the real multiplication, and its field of definition (docs/method.md, section 3).
//!
//! Humbert's relations give the candidates for √Δ at each embedding. To match them up, each gets a
//! signature: a sum over the isogenous lattices of one small level. The signatures of an
//! endomorphism over K are the images of an integer of K. Those of ±√Δ over a quadratic extension
//! have a sum, and a square of their difference, that are. The integers also order the candidates
//! in a way that depends on no choice of basis. Stored equations rely on that order, so a change to
//! the signature needs a new version of their format.

mod levels;
mod relations;

use g2euler_flint::balls::Ball;
use g2euler_flint::exact::factor_partially;
use g2euler_genus2::Cancel;
use rug::Integer;

pub use levels::RealMultiplication;

use crate::Level;
use crate::embeddings::common_denominator;
use crate::error::{EvaluationError, Result};
use crate::family::Family;
use crate::kernels::hilbert_kernels;
use crate::lattice::Basis;
use crate::matrix::{log2_norm, log2_radius};
use crate::periods::accurately;
use crate::place::Place;
use crate::shape::Shape;

/// The least precision at which a relation is believed.
const RELATION_BITS: u32 = 200;
/// How many discriminants are tried, on a surface with several.
const MOST_DISCRIMINANTS: usize = 4;
/// How many ways to match the embeddings are tried.
const MOST_MATCHINGS: usize = 1 << 14;
/// A wrong matching looks integral about once in 2 to this power.
const FRACTION_BITS: f64 = 64.0;
const MOST_BITS: u32 = 1 << 24;

/// A real multiplication, with its action at each place.
pub(crate) struct Action {
    pub(crate) multiplication: RealMultiplication,
    /// The matrix of √Δ.
    roots: Vec<Basis>,
    /// Over K(√d): a positive multiple of the √d that goes with that matrix.
    radicals: Vec<Ball>,
}

/// A candidate for √Δ at one place.
struct Candidate {
    root: Basis,
    signature: Ball,
    /// The signature minus that of −√Δ.
    difference: Ball,
}

/// The candidates and the embedding's weights at one place.
struct Choices {
    candidates: Vec<Candidate>,
    weights: Vec<Ball>,
    is_real: bool,
}

impl Choices {
    fn new(
        place: &Place,
        roots: &[Basis],
        level: &Level,
        shape: &Shape,
        cancel: &Cancel,
    ) -> Result<Self> {
        let family = |root| Family::new(place, &kernels(root, level)?, false, cancel);
        let mut families: Vec<_> = roots.iter().map(family).collect::<Result<_>>()?;
        let size = log2_norm(&place.embedding.weights(32, cancel)?).max(0.0);
        let mut bits = 128;
        let signatures = loop {
            let signature = |family: &mut Family| {
                family.survey_at(bits)?;
                Ok(family
                    .leaves(shape)?
                    .into_iter()
                    .map(|leaf| leaf.root)
                    .sum())
            };
            let signatures: Vec<Ball> =
                families.iter_mut().map(signature).collect::<Result<_>>()?;
            // Their squares must be accurate too.
            let missing =
                log2_radius(&signatures) + log2_norm(&signatures).max(0.0) + size + FRACTION_BITS;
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
        // The roots are sorted, so the negative of each is at the opposite index.
        let candidates = roots.iter().zip(&signatures).zip(signatures.iter().rev());
        let candidates = candidates.map(|((&root, own), opposite)| Candidate {
            root,
            signature: own.clone(),
            difference: own - opposite,
        });
        Ok(Self {
            candidates: candidates
                .filter(|candidate| !candidate.difference.contains_zero())
                .collect(),
            weights: place.embedding.weights(bits, cancel)?,
            is_real: place.embedding.is_real,
        })
    }
}

fn kernels(root: &Basis, level: &Level) -> Result<Vec<crate::lattice::Kernel>> {
    let mut betas = Vec::from_iter(level.beta());
    if level.is_symmetric() {
        betas.push(betas[0].conjugate());
    }
    let kernels: Option<Vec<_>> = betas
        .iter()
        .map(|beta| hilbert_kernels(root, level.ell(), beta))
        .collect();
    Ok(kernels
        .ok_or(EvaluationError::NoRealMultiplication)?
        .concat())
}

/// If `value` at the matched candidates is an integer of K: its coordinates, times their denominator.
fn recognize(
    places: &[Choices],
    matching: &[&Candidate],
    value: fn(&Candidate) -> Ball,
) -> Option<Vec<Integer>> {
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

/// The same element up to squares, with those that are easy to find removed from its content.
fn without_squares(element: &[Integer]) -> Vec<Integer> {
    let content = element.iter().fold(Integer::new(), |gcd, c| gcd.gcd(c));
    let factors = factor_partially(&content, 16);
    let mut square = Integer::from(1);
    for (factor, exponent) in factors.primes.iter().chain(&factors.composites) {
        let even = if factor.is_perfect_square() {
            *exponent
        } else {
            exponent & !1
        };
        (0..even).for_each(|_| square *= factor);
    }
    element.iter().map(|c| Integer::from(c / &square)).collect()
}

fn square_roots(place: &Place, cancel: &Cancel) -> Result<Vec<(u32, Basis)>> {
    let at = |bits| {
        Ok(relations::square_roots(
            &place.lattice(bits, cancel)?.tau,
            bits,
        ))
    };
    // A surface of great height can be very near one that has more endomorphisms.
    let coordinates = place.model.surface.invariants().iter().flatten();
    let height = coordinates
        .map(Integer::significant_bits)
        .max()
        .unwrap_or(0);
    match at(RELATION_BITS) {
        Ok(roots) if !roots.is_empty() => at(RELATION_BITS + height + place.conditioning()),
        result => result,
    }
}

impl Action {
    pub(crate) fn find(places: &[Place], cancel: &Cancel) -> Result<Option<Self>> {
        let roots = places.iter().map(|place| square_roots(place, cancel));
        let roots: Vec<_> = roots.collect::<Result<_>>()?;
        let mut discriminants: Vec<u32> = roots[0]
            .iter()
            .map(|(discriminant, _)| *discriminant)
            .collect();
        discriminants.dedup();
        let mut over_extension = None;
        for &discriminant in discriminants.iter().take(MOST_DISCRIMINANTS) {
            let split = (2..200)
                .map(|ell| levels::levels(discriminant, ell))
                .filter(|levels| levels.len() == 2);
            let Some(level) = split
                .map(|levels| levels[0].clone())
                .min_by_key(Level::degree)
            else {
                continue;
            };
            let shape = Shape::sextic(&places[0], cancel)?.signature();
            let choices = |(place, roots): (&Place, &Vec<(u32, Basis)>)| {
                let roots: Vec<_> = roots
                    .iter()
                    .filter(|root| root.0 == discriminant)
                    .map(|root| root.1)
                    .collect();
                Choices::new(place, &roots, &level, &shape, cancel)
            };
            let choices: Vec<_> = places
                .iter()
                .zip(&roots)
                .map(choices)
                .collect::<Result<_>>()?;
            let rational = matchings(&choices)
                .filter_map(|m| Some((recognize(&choices, &m, |c| c.signature.clone())?, m)));
            if let Some((_, matching)) = rational.max_by(|a, b| a.0.cmp(&b.0)) {
                return Ok(Some(Self::new(discriminant, None, &matching)));
            }
            let quadratic = matchings(&choices).filter_map(|matching| {
                let sum = recognize(&choices, &matching, |c| {
                    c.signature.shifted(1) - &c.difference
                })?;
                Some((
                    (
                        sum,
                        recognize(&choices, &matching, |c| c.difference.square())?,
                    ),
                    matching,
                ))
            });
            if over_extension.is_none()
                && let Some(((_, square), matching)) = quadratic.max_by(|a, b| a.0.cmp(&b.0))
            {
                let denominator = common_denominator(places[0].model.polynomial());
                let square: Vec<_> = square.into_iter().map(|c| c * &denominator).collect();
                over_extension = Some(Self::new(
                    discriminant,
                    Some(without_squares(&square)),
                    &matching,
                ));
            }
        }
        Ok(over_extension)
    }

    fn new(discriminant: u32, radicand: Option<Vec<Integer>>, matching: &[&Candidate]) -> Self {
        Self {
            multiplication: RealMultiplication {
                discriminant,
                radicand,
            },
            roots: matching.iter().map(|candidate| candidate.root).collect(),
            radicals: matching
                .iter()
                .map(|candidate| candidate.difference.clone())
                .collect(),
        }
    }

    /// The d such that the equations of `level` are over K(√d), if they are not over K.
    pub(crate) fn radicand(&self, level: &Level) -> Option<&Vec<Integer>> {
        let is_one_sided =
            !level.is_symmetric() && level.beta().is_some_and(|beta| beta.root_multiple != 0);
        self.multiplication
            .radicand
            .as_ref()
            .filter(|_| is_one_sided)
    }

    /// √d at the place of `index`.
    pub(crate) fn radical(
        &self,
        place: &Place,
        index: usize,
        bits: u32,
        cancel: &Cancel,
    ) -> Result<Ball> {
        let radicand = Vec::from_iter(self.multiplication.radicand.clone());
        accurately(bits, cancel, |working| {
            let root = place.embedding.images(&radicand, working).pop()?.sqrt();
            let is_opposite = (&root / &self.radicals[index])
                .to_parts()
                .0
                .is_sign_negative();
            (root.log2_upper() - root.log2_radius() > f64::from(bits))
                .then(|| if is_opposite { -&root } else { root })
        })
    }

    /// The lattices of `level` at the place of `index`; then, over K(√d), those of the conjugate.
    pub(crate) fn families<'a>(
        &self,
        place: &'a Place,
        index: usize,
        level: &Level,
        cancel: &'a Cancel,
    ) -> Result<Vec<Family<'a>>> {
        if level
            .beta()
            .is_none_or(|beta| beta.discriminant != self.multiplication.discriminant)
        {
            return Err(EvaluationError::NoRealMultiplication);
        }
        let (mut roots, mut is_real) = (vec![self.roots[index]], place.embedding.is_real);
        if self.radicand(level).is_some() {
            roots.push(roots[0].map(|row| row.map(|entry| -entry)));
            is_real &= self.radicals[index].imaginary().contains_zero();
        }
        roots
            .iter()
            .map(|root| Family::new(place, &kernels(root, level)?, is_real, cancel))
            .collect()
    }
}
