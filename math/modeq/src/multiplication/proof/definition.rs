//! A proof of the field of definition of α = √Δ, which is known to act at the first place.
//!
//! Each conjugate of α is in the complete list of its place. So for a value z of the signatures of ±α,
//! and the element c of K that it seems to equal, z − c has all its conjugates among the differences
//! that the lists give. Times the denominator of c it is an algebraic integer. It is therefore zero, if
//! its absolute value times the product of those above 1 is less than 1.
//!
//! A conjugate of α at any place then has the image of c as its value. If only the matrix that was
//! chosen there can have it, Galois fixes α. If only that and its negative can, Galois moves α as it
//! moves the difference of their signatures.

use g2euler_flint::balls::Ball;
use g2euler_genus2::Cancel;
use rug::Integer;

use crate::error::{EvaluationError, Result};
use crate::lattice::Basis;
use crate::multiplication::signatures::{Candidate, Choices, Definition, Value};
use crate::multiplication::{Endomorphism, negated};
use crate::numerics::accurately;
use crate::numerics::matrix::log2_radius;
use crate::surface::embeddings::common_denominator;
use crate::surface::place::Place;

/// The difference of signatures gives the sign of √d, so it must have this many correct bits.
const SIGN_BITS: f64 = 4.0;
/// A signature that is computed again gets this many more bits than it seems to need.
const GUARD_BITS: f64 = 16.0;

/// Whether the matching of `found` and its definition are proven. `lists` must hold every root that
/// acts at each place.
pub(super) fn prove(
    places: &[Place],
    found: &Endomorphism,
    lists: &[Vec<Basis>],
    cancel: &Cancel,
) -> Result<bool> {
    let proof = Proof {
        places,
        found,
        cancel,
    };
    match proof.holds(lists) {
        Err(EvaluationError::Cancelled) => Err(EvaluationError::Cancelled),
        // A rival whose signature cannot be computed refutes nothing.
        result => Ok(result == Ok(true)),
    }
}

/// A value of the signatures, and the coordinates of the element that it should equal.
type Claim<'a> = (Value, &'a Vec<Integer>);

struct Proof<'a> {
    places: &'a [Place],
    found: &'a Endomorphism,
    cancel: &'a Cancel,
}

impl Proof<'_> {
    fn holds(&self, lists: &[Vec<Basis>]) -> Result<bool> {
        let mut rivals = Vec::new();
        for (index, list) in lists.iter().enumerate() {
            rivals.push(self.candidates(index, list)?);
            if !self.singles_out_the_chosen(index, &rivals[index])? {
                return Ok(false);
            }
        }
        for claim in self.found.matching.definition.claims() {
            if !self.is_exact(claim, &rivals)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The signatures of `list`. They are already known, unless LLL's list was another.
    fn candidates(&self, index: usize, list: &[Basis]) -> Result<Vec<Candidate>> {
        let known = &self.found.choices[index].all;
        if known.iter().map(|candidate| &candidate.root).eq(list) {
            return Ok(known.clone());
        }
        Ok(Choices::new(&self.places[index], list, &self.found.signer, self.cancel)?.all)
    }

    /// Returns z − c at one place, times the denominator of c.
    fn defect(&self, index: usize, claim: Claim, candidate: &Candidate) -> Result<Ball> {
        let (value, coordinates) = claim;
        let place = &self.places[index];
        let denominator = common_denominator(place.model.polynomial());
        let scaled = value(candidate) * Ball::from_integer(&denominator, 0);
        let image = accurately(scaled.bits(), self.cancel, |bits| {
            let mut images = (place.embedding).images(std::slice::from_ref(coordinates), bits);
            images.pop_if(|image| image.log2_radius() <= scaled.log2_radius())
        })?;
        Ok(scaled - image)
    }

    /// Whether the claims can hold only for the chosen matrix, and over an extension for its negative.
    fn singles_out_the_chosen(&self, index: usize, rivals: &[Candidate]) -> Result<bool> {
        let definition = &self.found.matching.definition;
        let chosen = &self.found.matching.chosen[index];
        let mut expected = vec![chosen.root];
        if matches!(definition, Definition::OverExtension { .. }) {
            if chosen.difference.log2_upper() - chosen.difference.log2_radius() < SIGN_BITS {
                return Ok(false);
            }
            expected.push(negated(&chosen.root));
            expected.sort();
        }
        let mut possible = Vec::new();
        for rival in rivals {
            let mut fits = true;
            for claim in definition.claims() {
                fits &= self.defect(index, claim, rival)?.contains_zero();
            }
            possible.extend(fits.then_some(rival.root));
        }
        Ok(possible == expected)
    }

    /// Whether Liouville's inequality shows that the claim holds exactly at the first place.
    fn is_exact(&self, claim: Claim, rivals: &[Vec<Candidate>]) -> Result<bool> {
        let mut log2_product = 1.0;
        for (index, here) in rivals.iter().enumerate() {
            let embeddings = if self.places[index].embedding.is_real {
                1.0
            } else {
                2.0
            };
            for rival in here {
                log2_product +=
                    embeddings * self.defect(index, claim, rival)?.log2_upper().max(0.0);
            }
        }
        let excess = |own: &Candidate| -> Result<f64> {
            Ok(self.defect(0, claim, own)?.log2_upper() + log2_product)
        };
        let own = &self.found.matching.chosen[0];
        let missing = excess(own)?;
        Ok(missing < 0.0 || excess(&self.sharpened(own, missing + GUARD_BITS)?)? < 0.0)
    }

    /// Returns the same candidate at the first place, with so many more bits of accuracy.
    fn sharpened(&self, own: &Candidate, bits: f64) -> Result<Candidate> {
        let goal = log2_radius([&own.signature, &own.difference]) - bits;
        let missing = |signatures: &[Ball]| log2_radius(signatures) - goal;
        let pair = [own.root, negated(&own.root)];
        let (mut both, _) =
            (self.found.signer).candidates(&self.places[0], &pair, &missing, self.cancel)?;
        Ok(both.swap_remove(0))
    }
}
