//! The Jacobian over a tower. A sum costs what the higher of its two floors costs.

use std::sync::Arc;

use fastrand::Rng;
use g2euler_finite::{Field, Poly};
use g2euler_genus2::Cancel;
use g2euler_jacobian::{GenericLaw, Mumford, curve_points, positive_multiple};

use crate::failure::{Failure, OrDegenerate};
use crate::space_curve::Sextic;
use crate::tower::Floor;

/// A point other than zero, and its floor.
#[derive(Clone)]
pub(super) struct Point<'a, F: Field> {
    pub floor: Arc<Floor<'a, F>>,
    pub divisor: Mumford<Poly<F>>,
}

impl<'a, F: Field> Point<'a, F> {
    pub(super) fn new(floor: Arc<Floor<'a, F>>, divisor: Mumford<Poly<F>>) -> Self {
        Self { floor, divisor }
    }

    /// The coordinates on a floor that is no lower.
    pub(super) fn on(&self, floor: &Floor<F>) -> Mumford<Poly<F>> {
        self.divisor.map(|c| floor.lift(c, &self.floor))
    }

    pub(super) fn neg(&self) -> Self {
        Self::new(self.floor.clone(), self.divisor.neg(&*self.floor))
    }

    /// The higher floor of two points, and both on it.
    fn beside(&self, other: &Self) -> (Arc<Floor<'a, F>>, [Mumford<Poly<F>>; 2]) {
        let floor = std::cmp::max_by_key(&self.floor, &other.floor, |floor| floor.height());
        (floor.clone(), [self.on(floor), other.on(floor)])
    }

    pub(super) fn equals(&self, other: &Self) -> bool {
        let (_, [a, b]) = self.beside(other);
        a == b
    }
}

/// Only the generic case of the law is here. Callers keep to it by adding random points.
pub(super) struct Group<'s, F: Field> {
    pub sextic: &'s Sextic<F>,
    pub cancel: &'s Cancel,
}

impl<F: Field> Clone for Group<'_, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F: Field> Copy for Group<'_, F> {}

impl<F: Field> Group<'_, F> {
    /// The law on one floor.
    pub(super) fn law<'r, 'a>(&self, floor: &'r Floor<'a, F>) -> GenericLaw<'r, Floor<'a, F>> {
        GenericLaw {
            ring: floor,
            sextic: self.sextic.each_ref().map(|c| floor.constant(c)),
        }
    }

    pub(super) fn add<'a>(
        &self,
        a: &Point<'a, F>,
        b: &Point<'a, F>,
    ) -> Result<Point<'a, F>, Failure> {
        self.cancel.check()?;
        let (floor, [a, b]) = a.beside(b);
        let sum = self.law(&floor).add(&a, &b)?;
        Ok(Point::new(floor, sum))
    }

    /// A positive multiple.
    pub(super) fn multiple<'a>(
        &self,
        a: &Point<'a, F>,
        factor: u32,
    ) -> Result<Point<'a, F>, Failure> {
        positive_multiple(a, &factor.into(), |a, b| self.add(a, b))
    }

    pub(super) fn require_on_curve(&self, a: &Point<F>) -> Result<(), Failure> {
        let defect = self.law(&a.floor).defect(&a.divisor);
        defect
            .iter()
            .all(Vec::is_empty)
            .then_some(())
            .or_degenerate()
    }

    /// The sum of two random points of the curve over F_q. Its coordinates serve on any floor.
    pub(super) fn random(&self, k: &F, rng: &mut Rng) -> Result<Mumford<Poly<F>>, Failure> {
        let mut points = curve_points(k, self.sextic, rng);
        let (first, second) = points.next().zip(points.next()).or_degenerate()?;
        let divisor = Mumford::through(k, &first, &second).or_degenerate()?;
        Ok(divisor.map(|c| k.polynomials().trimmed(vec![c.clone()])))
    }
}
