//! Mumford's coordinates of a divisor class.

use g2euler_finite::Ring;

/// The class of the two points with x² + u1·x + u0 = 0 and y = v1·x + v0, less the canonical divisor.
#[derive(Clone, Debug, PartialEq)]
pub struct Mumford<E> {
    pub u1: E,
    pub u0: E,
    pub v1: E,
    pub v0: E,
}

impl<E: Clone> Mumford<E> {
    /// The class of the point (x1, y1) and the point above x2 on the line through it with this slope.
    pub fn on_line(r: &impl Ring<Elem = E>, [x1, y1]: [&E; 2], x2: &E, slope: E) -> Self {
        Self {
            u1: r.neg(&r.add(x1, x2)),
            u0: r.mul(x1, x2),
            v0: r.sub(y1, &r.mul(&slope, x1)),
            v1: slope,
        }
    }

    /// The class of two points (x, y). It is `None` unless their abscissas differ by a unit.
    pub fn through(r: &impl Ring<Elem = E>, [x1, y1]: &[E; 2], [x2, y2]: &[E; 2]) -> Option<Self> {
        let slope = r.div(&r.sub(y2, y1), &r.sub(x2, x1))?;
        Some(Self::on_line(r, [x1, y1], x2, slope))
    }

    /// Lists u1, u0, v1 and v0.
    pub fn coordinates(&self) -> [&E; 4] {
        [&self.u1, &self.u0, &self.v1, &self.v0]
    }

    pub fn map<T>(&self, image: impl Fn(&E) -> T) -> Mumford<T> {
        let [u1, u0, v1, v0] = self.coordinates().map(image);
        Mumford { u1, u0, v1, v0 }
    }

    #[inline]
    pub fn neg(&self, r: &impl Ring<Elem = E>) -> Self {
        Self {
            u1: self.u1.clone(),
            u0: self.u0.clone(),
            v1: r.neg(&self.v1),
            v0: r.neg(&self.v0),
        }
    }
}

/// The remainder `[r0, r1]` of a polynomial with two coefficients or more, modulo x² + u1·x + u0.
pub fn remainder<R: Ring>(r: &R, poly: &[R::Elem], [u0, u1]: [&R::Elem; 2]) -> [R::Elem; 2] {
    let mut work = poly.to_vec();
    for index in (0..work.len() - 1).rev() {
        // The entries from 2 on become the quotient's.
        let terms = [(index + 1, u1), (index + 2, u0)].into_iter();
        let known = terms.filter(|(at, _)| (2..work.len()).contains(at));
        let taken = r.dot(known.map(|(at, factor)| (&work[at], factor)));
        work[index] = r.sub(&work[index], &taken);
    }
    [work[0].clone(), work[1].clone()]
}
