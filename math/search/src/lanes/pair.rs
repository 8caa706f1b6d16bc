//! F_{p²}, on two vectors over F_p.

use g2euler_finite::{Quadratic, WordField};
use g2euler_jacobian::law::Arithmetic;

use super::Lanes;

/// The widest vector of any type of lanes.
const MOST_LANES: usize = 8;

/// `a + b·√δ` is kept as `[a, b]`.
#[derive(Clone)]
pub(crate) struct Pair<L: Lanes> {
    base: L,
    delta: L::Vector,
}

impl<L: Lanes<Field = WordField>> Pair<L> {
    pub(crate) fn new(base: L, field: &Quadratic<WordField>) -> Self {
        let delta = base.splat(field.delta());
        Self { base, delta }
    }
}

impl<L: Lanes<Field = WordField>> Arithmetic for Pair<L> {
    type Vector = [L::Vector; 2];

    #[inline(always)]
    fn add(&self, [a, b]: &Self::Vector, [c, d]: &Self::Vector) -> Self::Vector {
        [self.base.add(a, c), self.base.add(b, d)]
    }

    #[inline(always)]
    fn sub(&self, [a, b]: &Self::Vector, [c, d]: &Self::Vector) -> Self::Vector {
        [self.base.sub(a, c), self.base.sub(b, d)]
    }

    #[inline(always)]
    fn neg(&self, [a, b]: &Self::Vector) -> Self::Vector {
        [self.base.neg(a), self.base.neg(b)]
    }

    #[inline(always)]
    fn mul(&self, [a, b]: &Self::Vector, [c, d]: &Self::Vector) -> Self::Vector {
        let k = &self.base;
        [
            k.dot([a, c], [b, &k.mul(d, &self.delta)]),
            k.dot([a, d], [b, c]),
        ]
    }

    #[inline(always)]
    fn dot(&self, [a, b]: [&Self::Vector; 2], [c, d]: [&Self::Vector; 2]) -> Self::Vector {
        self.add(&self.mul(a, b), &self.mul(c, d))
    }
}

impl<L: Lanes<Field = WordField>> Lanes for Pair<L> {
    type Field = Quadratic<WordField>;
    const WIDTH: usize = L::WIDTH;

    #[inline(always)]
    fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        self.base.enter(work)
    }

    #[inline(always)]
    fn load<'a>(&self, lane: impl Fn(usize) -> &'a [u64; 2]) -> Self::Vector {
        [
            self.base.load(|i| &lane(i)[0]),
            self.base.load(|i| &lane(i)[1]),
        ]
    }

    #[inline(always)]
    fn store(&self, [a, b]: &Self::Vector, mut lane: impl FnMut(usize, [u64; 2])) {
        let mut first = [0; MOST_LANES];
        self.base.store(a, |i, word| first[i] = word);
        self.base.store(b, |i, word| lane(i, [first[i], word]));
    }

    #[inline(always)]
    fn copy_lane(&self, from: &Self::Vector, source: usize, to: &mut Self::Vector, target: usize) {
        for (from, to) in from.iter().zip(to) {
            self.base.copy_lane(from, source, to, target);
        }
    }

    #[inline(always)]
    fn zeros(&self, [a, b]: &Self::Vector) -> u32 {
        self.base.zeros(a) & self.base.zeros(b)
    }

    #[inline(always)]
    fn fingerprints(&self, [a, b]: &Self::Vector, out: &mut [u64]) {
        let mut second = [0; MOST_LANES];
        self.base.fingerprints(a, out);
        self.base.fingerprints(b, &mut second);
        for (word, other) in out[..L::WIDTH].iter_mut().zip(second) {
            *word ^= other.rotate_left(32);
        }
    }
}
