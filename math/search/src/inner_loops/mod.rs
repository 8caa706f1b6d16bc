//! The inner loops, each written once over [`Lanes`].

mod choice;
mod keys;
mod spare;
mod sums;
mod walkers;

pub(crate) use choice::{Instructions, inner_loops};
use g2euler_finite::{Field, Ring};
use g2euler_jacobian::{Group, Mumford, Point};
pub(crate) use keys::Stencil;
use spare::Spare;
pub(crate) use walkers::Walkers;

use crate::lanes::{Elem, Lanes};

/// Batched operations in one Jacobian.
pub(crate) trait InnerLoops<F: Field>: Send + Sync {
    /// Adds each term to its sum. Returns the indices that it left as they were, since the
    /// formulas do not apply there.
    fn add_all(&self, sums: &mut [Point<F>], terms: &[Point<F>]) -> Vec<usize>;

    fn stencil(&self, offsets: Vec<Point<F>>) -> Box<dyn Stencil<F> + '_>;

    fn walkers<'a>(
        &'a self,
        starts: &[Point<F>],
        jumps: &'a [Point<F>],
    ) -> Box<dyn Walkers<F> + 'a>;
}

/// A curve, loaded into lanes.
struct LoadedCurve<L: Lanes> {
    lanes: L,
    group: Group<L::Field>,
    f: [L::Vector; 7],
    one: L::Vector,
    /// Stands in for the zero class, and fills the last vector.
    blank: Mumford<Elem<L>>,
}

impl<L: Lanes> InnerLoops<L::Field> for LoadedCurve<L> {
    fn add_all(&self, sums: &mut [Point<L::Field>], terms: &[Point<L::Field>]) -> Vec<usize> {
        self.add_points(sums, terms)
    }

    fn stencil(&self, offsets: Vec<Point<L::Field>>) -> Box<dyn Stencil<L::Field> + '_> {
        Box::new(keys::LoadedStencil::new(self, offsets))
    }

    fn walkers<'a>(
        &'a self,
        starts: &[Point<L::Field>],
        jumps: &'a [Point<L::Field>],
    ) -> Box<dyn Walkers<L::Field> + 'a> {
        Box::new(walkers::LoadedWalkers::new(self, starts, jumps))
    }
}

impl<L: Lanes> LoadedCurve<L> {
    fn boxed(lanes: L, group: &Group<L::Field>) -> Box<dyn InnerLoops<L::Field>> {
        let zero = group.field.zero();
        Box::new(Self {
            f: group.sextic.each_ref().map(|c| lanes.splat(c)),
            one: lanes.splat(&group.field.one()),
            blank: Mumford {
                u1: zero.clone(),
                u0: zero.clone(),
                v1: zero.clone(),
                v0: zero,
            },
            group: group.clone(),
            lanes,
        })
    }

    fn load_all(&self, points: &[Point<L::Field>]) -> Spare<Mumford<L::Vector>> {
        self.lanes.enter(
            #[inline(always)]
            || {
                let mut vectors = Spare::with_capacity(points.len().div_ceil(L::WIDTH));
                for points in points.chunks(L::WIDTH) {
                    vectors.push(self.load(points));
                }
                vectors
            },
        )
    }

    /// Writes each lane that has a target.
    #[inline(always)]
    fn store(&self, vector: &Mumford<L::Vector>, targets: &mut [Option<&mut Mumford<Elem<L>>>; 8]) {
        macro_rules! store {
            ($($part:ident)*) => {$(
                self.lanes.store(&vector.$part, |lane, value| {
                    if let Some(target) = &mut targets[lane] {
                        target.$part = value;
                    }
                });
            )*};
        }
        store!(u1 u0 v1 v0);
    }

    #[inline(always)]
    fn copy_lane(
        &self,
        from: &Mumford<L::Vector>,
        source: usize,
        to: &mut Mumford<L::Vector>,
        target: usize,
    ) {
        self.lanes.copy_lane(&from.u1, source, &mut to.u1, target);
        self.lanes.copy_lane(&from.u0, source, &mut to.u0, target);
        self.lanes.copy_lane(&from.v1, source, &mut to.v1, target);
        self.lanes.copy_lane(&from.v0, source, &mut to.v0, target);
    }

    /// Loads up to `WIDTH` points into one vector.
    #[inline(always)]
    fn load(&self, points: &[Point<L::Field>]) -> Mumford<L::Vector> {
        let mut lanes = [&self.blank; 8];
        for (lane, point) in lanes[..L::WIDTH].iter_mut().zip(points) {
            *lane = point.as_ref().unwrap_or(&self.blank);
        }
        Mumford {
            u1: self.lanes.load(|i| &lanes[i].u1),
            u0: self.lanes.load(|i| &lanes[i].u0),
            v1: self.lanes.load(|i| &lanes[i].v1),
            v0: self.lanes.load(|i| &lanes[i].v0),
        }
    }

    /// Returns `a`, with 1 in the lanes of the mask, which must be zero.
    #[inline(always)]
    fn fill_zeros(&self, a: &L::Vector, mask: u32) -> L::Vector {
        let values = [self.group.field.zero(), self.group.field.one()];
        self.lanes
            .add(a, &self.lanes.load(|i| &values[(mask >> i & 1) as usize]))
    }

    /// The inverse of a vector with no zero.
    #[inline(always)]
    fn invert(&self, a: &L::Vector) -> L::Vector {
        let mut elements = Vec::with_capacity(L::WIDTH);
        self.lanes.store(a, |_, element| elements.push(element));
        let inverses = self.group.field.inv_all(&elements).unwrap_or(elements);
        self.lanes.load(|i| &inverses[i])
    }
}
