//! The generic case of the group law, over any ring.

use g2euler_finite::Ring;
use rug::Integer;

use crate::law::{self, Pending, Slope};
use crate::mumford::{Mumford, remainder};

/// The formulas needed the inverse of this element.
pub struct NotAUnit<E>(pub E);

/// The Jacobian of y² = `sextic` over a ring.
pub struct GenericLaw<'a, R: Ring> {
    pub ring: &'a R,
    pub sextic: [R::Elem; 7],
}

type Class<R> = Mumford<<R as Ring>::Elem>;

impl<R: Ring> GenericLaw<'_, R> {
    /// Adds two classes with no abscissa in common, or doubles one with no Weierstrass point.
    pub fn add(&self, a: &Class<R>, b: &Class<R>) -> Result<Class<R>, NotAUnit<R::Elem>> {
        let (r, f) = (self.ring, &self.sextic);
        let pending = Pending::new(r, f, law::slope(r, f, [a, b]));
        match r.inv(&pending.denominator) {
            Some(inverse) => Ok(pending.finish(r, f, [a, b], &inverse)),
            None => Err(NotAUnit(pending.denominator)),
        }
    }

    /// Makes many such sums with one inversion. It gives `None` unless all are generic.
    pub fn add_all<'c>(
        &self,
        pairs: impl Iterator<Item = [&'c Class<R>; 2]>,
    ) -> Option<Vec<Class<R>>> {
        self.add_along(pairs.map(|pair| (pair, law::slope(self.ring, &self.sextic, pair))))
    }

    /// Does the rest of [`Self::add_all`], where the slope of each pair is known.
    pub fn add_along<'c>(
        &self,
        pairs: impl Iterator<Item = ([&'c Class<R>; 2], Slope<R::Elem>)>,
    ) -> Option<Vec<Class<R>>> {
        let (r, f) = (self.ring, &self.sextic);
        let sums = Vec::from_iter(pairs.map(|(pair, slope)| (pair, Pending::new(r, f, slope))));
        let denominators = Vec::from_iter(sums.iter().map(|(_, sum)| sum.denominator.clone()));
        let inverses = r.inv_all(&denominators)?;
        let sums = sums.iter().zip(&inverses);
        Some(Vec::from_iter(sums.map(|((pair, sum), inverse)| {
            sum.finish(r, f, *pair, inverse)
        })))
    }

    /// Returns `f − v² mod u`, which is zero for a class on the curve.
    pub fn defect(&self, Mumford { u1, u0, v1, v0 }: &Class<R>) -> [R::Elem; 2] {
        let r = self.ring;
        let square = [r.sqr(v0), r.double(&r.mul(v0, v1)), r.sqr(v1)];
        let mut excess = self.sextic.clone();
        for (c, term) in excess.iter_mut().zip(square) {
            *c = r.sub(c, &term);
        }
        remainder(r, &excess, [u0, u1])
    }
}

/// Doubles and adds, from the top bit of a positive `factor`, in any group whose law may fail.
pub fn positive_multiple<P: Clone, E>(
    point: &P,
    factor: &Integer,
    mut add: impl FnMut(&P, &P) -> Result<P, E>,
) -> Result<P, E> {
    let mut multiple = point.clone();
    for bit in (0..factor.significant_bits()).rev().skip(1) {
        multiple = add(&multiple, &multiple)?;
        if factor.get_bit(bit) {
            multiple = add(&multiple, point)?;
        }
    }
    Ok(multiple)
}
