//! From a surface and a level to exact equations.

use std::sync::{Arc, OnceLock};

use g2euler_flint::balls::{Ball, BallPolynomial};
use g2euler_genus2::{Cancel, Surface};
use rayon::prelude::*;
use rug::Integer;

use crate::content::Content;
use crate::embeddings::{cancel_common_factor, common_denominator, round};
use crate::equations::{POLYNOMIALS, Pairing};
use crate::error::{EvaluationError, Result};
use crate::family::Family;
use crate::kernels::siegel_kernels;
use crate::matrix::log2_norm;
use crate::model::Model;
use crate::multiplication::{Action, RealMultiplication};
use crate::place::Place;
use crate::shape::Shape;
use crate::{Equations, IgusaEquations, Level};

/// Coefficients are rounded from balls of a radius below 2 to minus this. One bit would do for a
/// proof; the rest exposes coefficients that are not integers.
const FRACTION_BITS: f64 = 24.0;

/// Evaluates the equations of one surface, on all the threads of the current rayon pool.
///
/// It keeps the periods, and refines them as levels need.
pub struct Evaluator {
    model: Arc<Model>,
    places: OnceLock<Vec<Place>>,
    action: OnceLock<Option<Action>>,
}

/// Flat lists of coordinates, and their denominator.
type Rounded = (Vec<Vec<Integer>>, Integer);

impl Evaluator {
    /// Nothing is computed until it is needed.
    pub fn new(surface: &Surface) -> Self {
        Self {
            model: Arc::new(Model::new(surface)),
            places: OnceLock::new(),
            action: OnceLock::new(),
        }
    }

    fn places(&self, cancel: &Cancel) -> Result<&[Place]> {
        // Blocking on another thread's initialization could stall the pool.
        let places = match self.places.get() {
            Some(places) => places,
            None => {
                let places = Place::all(&self.model, cancel)?;
                self.places.get_or_init(|| places)
            }
        };
        Ok(places)
    }

    fn action(&self, cancel: &Cancel) -> Result<Option<&Action>> {
        let action = match self.action.get() {
            Some(action) => action,
            None => {
                let places = self.places(cancel)?;
                let action = Action::find(places, cancel)?;
                self.action.get_or_init(|| action)
            }
        };
        Ok(action.as_ref())
    }

    /// The real multiplication that the periods show, if any. It is found numerically, and the same
    /// one every time. Of several, it is one defined over the base field, of the least discriminant.
    pub fn real_multiplication(&self, cancel: &Cancel) -> Result<Option<RealMultiplication>> {
        Ok(self
            .action(cancel)?
            .map(|action| action.multiplication.clone()))
    }

    /// The equations of `level`. Each coefficient is rounded from a ball that holds one integer.
    pub fn evaluate(&self, level: &Level, cancel: &Cancel) -> Result<Equations> {
        let places = self.places(cancel)?;
        let action = match level.beta() {
            Some(_) => Some(
                self.action(cancel)?
                    .ok_or(EvaluationError::NoRealMultiplication)?,
            ),
            None => None,
        };
        let radicand = action.and_then(|action| action.radicand(level));
        let families = |index: usize| match action {
            Some(action) => action.families(&places[index], index, level, cancel),
            None => Ok(vec![siegel_family(&places[index], level, cancel)?]),
        };
        let first_shape = Shape::sextic(&places[0], cancel)?;
        let shape = OnceLock::new();
        let (polynomials, mut denominator) =
            self.round_all(level, cancel, &|index, fraction_bits| {
                let mut families = families(index)?;
                // Which roots coincide does not depend on the embedding.
                let shape = match shape.get() {
                    Some(shape) => shape,
                    None => {
                        let separating = families[0].separating(first_shape)?;
                        shape.get_or_init(|| separating)
                    }
                };
                match (&mut families[..], action) {
                    ([plain, conjugate], Some(action)) => {
                        let radical = |bits| action.radical(&places[index], index, bits, cancel);
                        split_by_radical([plain, conjugate], shape, fraction_bits, &radical)
                    }
                    (families, _) => families[0].product(shape, fraction_bits),
                }
            })?;
        let field_degree = self.model.surface.field().degree();
        let mut polynomials = match radicand {
            Some(_) => interleave(polynomials, field_degree),
            None => polynomials,
        };
        denominator <<= u32::from(radicand.is_some());
        cancel_common_factor(&mut polynomials, &mut denominator);
        let pairing = first_shape.monomials().map(|monomials| Pairing {
            invariants: self.model.surface.invariants().clone(),
            monomials,
        });
        Ok(Equations {
            level: level.clone(),
            field_degree,
            denominator,
            polynomials,
            radicand: radicand.cloned(),
            pairing,
        })
    }

    /// The equations of `level` in the Igusa invariants.
    pub fn evaluate_igusa(&self, level: &Level, cancel: &Cancel) -> Result<IgusaEquations> {
        // Each lattice contributes a form of weight 20.
        let divisor = Content::new(&self.model.surface).divisor(10 * level.degree());
        let divisor = Ball::from_integer(&divisor, 0);
        let places = self.places(cancel)?;
        let (polynomials, _) = self.round_all(level, cancel, &|index, fraction_bits| {
            let mut family = match level.beta() {
                None => siegel_family(&places[index], level, cancel)?,
                Some(_) => {
                    let action = self
                        .action(cancel)?
                        .ok_or(EvaluationError::NoRealMultiplication)?;
                    let [family] = action
                        .families(&places[index], index, level, cancel)?
                        .try_into()
                        .map_err(|_| EvaluationError::NotIntegral)?;
                    family
                }
            };
            let (polynomials, bits) =
                family.product(&Shape::Igusa, fraction_bits - divisor.log2_upper())?;
            let scale = BallPolynomial::new(&[divisor.with_bits(bits).inverse()], bits);
            Ok((
                polynomials
                    .iter()
                    .map(|polynomial| polynomial.mul(&scale, bits))
                    .collect(),
                bits,
            ))
        })?;
        Ok(IgusaEquations::new(
            polynomials,
            self.model.surface.field().degree(),
        ))
    }

    /// `at_place` gives sets of polynomials that each start with U, to so many fractional bits, and
    /// the precision that it used.
    fn round_all(
        &self,
        level: &Level,
        cancel: &Cancel,
        at_place: &dyn Fn(usize, f64) -> Result<(Vec<BallPolynomial>, u32)>,
    ) -> Result<Rounded> {
        let mut by_polynomial: Vec<Vec<BallPolynomial>> = Vec::new();
        let mut weights = Vec::new();
        for (index, place) in self.places(cancel)?.iter().enumerate() {
            let size = log2_norm(&place.embedding.weights(32, cancel)?).max(0.0);
            let (polynomials, bits) = at_place(index, FRACTION_BITS + size)?;
            weights.push(place.embedding.weights(bits, cancel)?);
            by_polynomial.resize_with(polynomials.len(), Vec::new);
            by_polynomial
                .iter_mut()
                .zip(polynomials)
                .for_each(|(images, image)| images.push(image));
        }
        let rounded = |(index, images): (usize, Vec<BallPolynomial>)| {
            cancel.check()?;
            let images: Vec<_> = images
                .into_iter()
                .zip(weights.iter().map(Vec::as_slice))
                .collect();
            round(
                &images,
                level.degree() + usize::from(index % POLYNOMIALS == 0),
            )
        };
        let polynomials = by_polynomial
            .into_par_iter()
            .enumerate()
            .map(rounded)
            .collect::<Result<_>>()?;
        Ok((polynomials, common_denominator(self.model.polynomial())))
    }
}

fn siegel_family<'a>(place: &'a Place, level: &Level, cancel: &'a Cancel) -> Result<Family<'a>> {
    Family::new(
        place,
        &siegel_kernels(level.ell()),
        place.embedding.is_real,
        cancel,
    )
}

/// The polynomials P of β and P̄ of its conjugate are over K(√d). This gives each P + P̄, and then
/// each (P − P̄)·√d, which are over K.
fn split_by_radical(
    [plain, conjugate]: [&mut Family; 2],
    shape: &Shape,
    fraction_bits: f64,
    radical: &dyn Fn(u32) -> Result<Ball>,
) -> Result<(Vec<BallPolynomial>, u32)> {
    let fraction_bits = fraction_bits + radical(32)?.log2_upper().max(0.0);
    let (plain, plain_bits) = plain.product(shape, fraction_bits)?;
    let (conjugate, conjugate_bits) = conjugate.product(shape, fraction_bits)?;
    let bits = plain_bits.max(conjugate_bits);
    let radical = radical(bits)?;
    let [plus, minus] = [radical.clone(), -radical].map(|root| BallPolynomial::new(&[root], bits));
    let sums = plain.iter().zip(&conjugate).map(|(p, q)| p.add(q, bits));
    let differences = plain
        .iter()
        .zip(&conjugate)
        .map(|(p, q)| p.mul(&plus, bits).add(&q.mul(&minus, bits), bits));
    Ok((sums.chain(differences).collect(), bits))
}

/// Joins each polynomial of the first half to that of the second, coefficient by coefficient.
fn interleave(mut polynomials: Vec<Vec<Integer>>, field_degree: usize) -> Vec<Vec<Integer>> {
    let second_half = polynomials.split_off(polynomials.len() / 2);
    let join = |(a, b): (Vec<Integer>, Vec<Integer>)| {
        a.chunks(field_degree)
            .zip(b.chunks(field_degree))
            .flat_map(|(a, b)| [a, b].concat())
            .collect()
    };
    polynomials.into_iter().zip(second_half).map(join).collect()
}
