//! Tate's algorithm, in any residue characteristic.
//!
//! Each step reads a polynomial over the residue field from the model. If its roots are distinct the
//! type is found; otherwise the repeated root is moved to zero, which makes some coefficients more
//! divisible. The conductor exponent is then v(Δ) + 1 − m for a fibre of m components, by Ogg's formula.

use g2euler_finite::{Field, Ring};
use g2euler_genus2::{Cancel, WEIERSTRASS_WEIGHTS, weierstrass_discriminant};

use super::place::{Element, Place};
use crate::{Residue, Stop};

/// The work grows with the cube of the valuation of the discriminant, so that is bounded.
const MOST_VALUATION: usize = 10_000;

// Where these coefficients stand in a model.
const A2: usize = 1;
const A3: usize = 2;
const A4: usize = 3;
const A6: usize = 4;

/// The reduction of a minimal model.
pub(super) enum Type {
    Good,
    Multiplicative,
    Additive {
        /// The conductor exponent. It is 2 exactly if the reduction is tame.
        exponent: u32,
        /// Where it is tame, the order of the eigenvalues of inertia.
        inertia: usize,
    },
}

impl Place<'_> {
    /// Makes the model minimal.
    pub(super) fn minimize(&mut self, cancel: &Cancel) -> Result<Type, Stop> {
        let mut known_valuation = None;
        loop {
            cancel.check()?;
            let ring = self.ring.clone();
            let k = ring.residue_field();
            let residues = self.curve.each_ref().map(|c| self.residue(c));
            if !k.is_zero(&weierstrass_discriminant(k, &residues)) {
                return Ok(Type::Good);
            }
            self.centre_singular_point()?;
            let [a1, a2, ..] = self.curve.each_ref().map(|c| self.residue(c));
            let Some((slope, _)) = self.repeated_root(&[k.neg(&a2), a1, k.one()], 0) else {
                return Ok(Type::Multiplicative);
            };
            self.move_y(&slope, &self.algebra.zero());
            let valuation =
                known_valuation.map_or_else(|| self.discriminant_valuation(cancel), Ok)?;
            if let Some((components, inertia)) = self.additive_type(cancel)? {
                let exponent = (valuation + 1).checked_sub(components).filter(|f| *f >= 2);
                let exponent = exponent.ok_or_else(|| Stop::impossible("Ogg's formula fails"))?;
                let exponent = exponent as u32;
                return Ok(Type::Additive { exponent, inertia });
            }
            self.curve = std::array::from_fn(|i| {
                self.scaled(&self.curve[i], -i64::from(WEIERSTRASS_WEIGHTS[i]))
            });
            known_valuation = valuation.checked_sub(12);
        }
    }

    /// Moves the singular point of the reduction to the origin.
    fn centre_singular_point(&mut self) -> Result<(), Stop> {
        let polynomials = self.ring.residue_field().polynomials();
        let below = match self.reduced() {
            (a, _) if !a.is_empty() => polynomials.mul(&a, &a),
            (_, b) if self.ring.description().p.is_even() => polynomials.derivative(&b),
            (_, b) => b,
        };
        let missing = || Stop::impossible("a singular cubic has no singular point");
        let (x, _) = self.repeated_root(&below, 0).ok_or_else(missing)?;
        self.move_x(&x);
        self.centre_y(0).ok_or_else(missing)
    }

    /// The number of components and the order of inertia, or `None` if the model is not minimal. The
    /// reduction must be y² = x³.
    fn additive_type(&mut self, cancel: &Cancel) -> Result<Option<(usize, usize)>, Stop> {
        // The types II, III and IV.
        if self.has_digit(A6, 1) {
            return Ok(Some((1, 6)));
        } else if self.has_digit(A4, 1) {
            return Ok(Some((2, 4)));
        } else if self.centre_y(1).is_none() {
            return Ok(Some((3, 3)));
        }
        let one = self.ring.residue_field().one();
        let cubic = [self.digit(A6, 3), self.digit(A4, 2), self.digit(A2, 1), one];
        // The type I₀*.
        let Some((root, multiplicity)) = self.repeated_root(&cubic, 1) else {
            return Ok(Some((5, 2)));
        };
        self.move_x(&root);
        if multiplicity == 2 {
            return Ok(Some((5 + self.chain_length(cancel)?, 2)));
        }
        // The types IV*, III* and II*.
        Ok(if self.centre_y(2).is_none() {
            Some((7, 3))
        } else if self.has_digit(A4, 3) {
            Some((8, 4))
        } else {
            self.has_digit(A6, 5).then_some((9, 6))
        })
    }

    /// The n of the type Iₙ*. It is below the valuation of the discriminant.
    fn chain_length(&mut self, cancel: &Cancel) -> Result<usize, Stop> {
        for depth in 2..MOST_VALUATION as i64 {
            cancel.check()?;
            if self.centre_y(depth).is_none() {
                return Ok(2 * depth as usize - 3);
            }
            let quadratic = [(A6, 2 * depth + 1), (A4, depth + 1), (A2, 1)];
            match self.repeated_root(&quadratic.map(|(a, level)| self.digit(a, level)), depth) {
                Some((root, _)) => self.move_x(&root),
                None => return Ok(2 * depth as usize - 2),
            }
        }
        Err(Stop::impossible("a chain of components has no end"))
    }

    /// Moves a double root of y² + a3·y − a6 to zero, with y in units of π^`depth`. It is `None` if
    /// the roots are distinct.
    fn centre_y(&mut self, depth: i64) -> Option<()> {
        let k = self.ring.residue_field();
        let [a3, a6] = [self.digit(A3, depth), self.digit(A6, 2 * depth)];
        let (root, _) = self.repeated_root(&[k.neg(&a6), a3, k.one()], depth)?;
        self.move_y(&self.algebra.zero(), &root);
        Some(())
    }

    /// A lift of a repeated root times π^`depth`, and its multiplicity.
    fn repeated_root(&self, polynomial: &[Residue], depth: i64) -> Option<(Element, usize)> {
        let k = self.ring.residue_field();
        let mut factors = k.polynomials().factor(polynomial).into_iter();
        let (factor, multiplicity) = factors.find(|(_, multiplicity)| *multiplicity > 1)?;
        let root = self.lift(&k.neg(&factor[0]));
        Some((self.scaled(&root, depth), multiplicity))
    }

    /// Puts x + r for x.
    fn move_x(&mut self, r: &Element) {
        let ring = &self.algebra;
        let [a1, a2, a3, a4, a6] = &mut self.curve;
        *a3 = ring.add(a3, &ring.mul(a1, r));
        let cubic = [a6, a4, a2, &mut ring.one()];
        for i in [2, 1, 0, 2, 1, 2] {
            *cubic[i] = ring.add(cubic[i], &ring.mul(cubic[i + 1], r));
        }
    }

    /// Puts y + s·x + t for y.
    fn move_y(&mut self, s: &Element, t: &Element) {
        let ring = &self.algebra;
        let [a1, a2, a3, a4, a6] = &self.curve;
        let [linear, constant] = [ring.add(a1, s), ring.add(a3, t)];
        self.curve = [
            ring.add(&linear, s),
            ring.sub(a2, &ring.mul(s, &linear)),
            ring.add(&constant, t),
            ring.sub(a4, &ring.dot([(s, &constant), (t, &linear)])),
            ring.sub(a6, &ring.mul(t, &constant)),
        ];
    }

    /// The residue of the coefficient at `index` over π^`level`, which must divide it.
    fn digit(&self, index: usize, level: i64) -> Residue {
        self.residue(&self.scaled(&self.curve[index], -level))
    }

    fn has_digit(&self, index: usize, level: i64) -> bool {
        !self.ring.residue_field().is_zero(&self.digit(index, level))
    }

    fn discriminant_valuation(&self, cancel: &Cancel) -> Result<usize, Stop> {
        let inverse = self.scaled(&self.algebra.one(), -1);
        let mut rest = weierstrass_discriminant(&self.algebra, &self.curve);
        for valuation in 0..MOST_VALUATION {
            cancel.check()?;
            if !self.ring.residue_field().is_zero(&self.residue(&rest)) {
                return Ok(valuation);
            }
            rest = self.algebra.mul(&rest, &inverse);
        }
        Err(Stop::too_deep())
    }
}
