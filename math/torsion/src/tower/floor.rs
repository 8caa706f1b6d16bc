//! The arithmetic of one floor, F_q\[y\]/m(y^N).

use std::sync::Arc;

use g2euler_finite::{Extension, Field, Poly, Quotient, Ring};

use super::Automorphism;

/// Up to this many terms in the modulus, long division beats Barrett's two products.
const SPARSE_TERMS: usize = 12;

/// A field of the tower. An element is a trimmed polynomial in y.
pub(crate) struct Floor<'a, F: Field> {
    /// Holds K, in a type that suits many short products.
    pub(super) ground: Arc<Extension<F>>,
    ground_ring: Arc<Quotient<'a, F>>,
    /// Holds N, the degree over K.
    pub(super) width: usize,
    height: usize,
    reduction: Reduction<'a, F>,
    /// The floor below, and y ↦ ζ·y, which fixes it.
    below: Option<(Arc<Self>, Automorphism<F>)>,
}

enum Reduction<'a, F: Field> {
    /// The powers of z and the coefficients in `z^d − m`.
    Sparse(Vec<(usize, F::Elem)>),
    Dense(Box<Quotient<'a, F>>),
}

impl<'a, F: Field> Floor<'a, F> {
    /// Makes the lowest floor, unless the modulus is constant. It must be irreducible.
    pub(crate) fn ground(k: &'a F, modulus: &[F::Elem]) -> Option<Self> {
        let ring = Quotient::new(k, modulus)?;
        let ground = Extension::new(k.clone(), ring.modulus());
        Some(Self::new(Arc::new(ground), Arc::new(ring), 1, 0))
    }

    pub(super) fn above(below: Arc<Self>, ell: usize, root_of_unity: &Poly<F>) -> Self {
        let (ground, ring) = (below.ground.clone(), below.ground_ring.clone());
        let mut floor = Self::new(ground, ring, below.width * ell, below.height + 1);
        floor.below = Some((below, Automorphism::new(&floor, root_of_unity, 1)));
        floor
    }

    fn new(
        ground: Arc<Extension<F>>,
        ground_ring: Arc<Quotient<'a, F>>,
        width: usize,
        height: usize,
    ) -> Self {
        let (k, modulus) = (ground_ring.field(), ground_ring.modulus());
        let terms = modulus[..modulus.len() - 1]
            .iter()
            .map(|c| k.neg(c))
            .enumerate();
        let terms = Vec::from_iter(terms.filter(|(_, c)| !k.is_zero(c)));
        let dense =
            (terms.len() > SPARSE_TERMS).then(|| Quotient::new(k, &spread(k, modulus, width)));
        Self {
            reduction: dense
                .flatten()
                .map(Box::new)
                .map_or(Reduction::Sparse(terms), Reduction::Dense),
            ground,
            ground_ring,
            width,
            height,
            below: None,
        }
    }

    pub(crate) fn field(&self) -> &'a F {
        self.ground_ring.field()
    }

    /// K = F_q\[z\]/m.
    pub(crate) fn ground_ring(&self) -> &Quotient<'a, F> {
        &self.ground_ring
    }

    /// The number of floors below.
    pub(crate) fn height(&self) -> usize {
        self.height
    }

    /// The degree over F_q.
    pub(crate) fn dimension(&self) -> usize {
        self.width * self.ground_ring.dimension()
    }

    /// The degree over the prime field, by which the work of a product goes.
    pub(crate) fn coordinates(&self) -> usize {
        self.width * self.ground_ring.coordinates()
    }

    /// An element of F_q.
    pub(crate) fn constant(&self, c: &F::Elem) -> Poly<F> {
        self.field().polynomials().trimmed(vec![c.clone()])
    }

    /// The value of a polynomial over F_q.
    pub(crate) fn evaluate(&self, poly: &[F::Elem], x: &Poly<F>) -> Poly<F> {
        let step = |value, c| self.add(&self.mul(&value, x), &self.constant(c));
        poly.iter().rev().fold(self.zero(), step)
    }

    /// An element of a floor that is no higher.
    pub(crate) fn lift(&self, a: &[F::Elem], from: &Self) -> Poly<F> {
        spread(self.field(), a, self.width / from.width)
    }

    /// Returns `a·y^exponent`.
    pub(crate) fn shifted(&self, a: &[F::Elem], exponent: usize) -> Poly<F> {
        self.reduce([&vec![self.field().zero(); exponent], a].concat())
    }

    /// The class of a polynomial.
    pub(crate) fn reduce(&self, mut a: Vec<F::Elem>) -> Poly<F> {
        let (k, dimension) = (self.field(), self.dimension());
        let terms = match &self.reduction {
            Reduction::Dense(ring) => return ring.reduce(&a),
            Reduction::Sparse(terms) => terms,
        };
        // No term of a block this long falls back into it.
        let block = dimension - terms.last().map_or(0, |(power, _)| power * self.width);
        while a.len() > dimension {
            let start = dimension.max(a.len() - block);
            let (low, high) = a.split_at_mut(start);
            for (power, c) in terms {
                let targets = &mut low[start - dimension + power * self.width..];
                for (target, x) in targets.iter_mut().zip(&*high) {
                    *target = k.add(target, &k.mul(x, c));
                }
            }
            a.truncate(start);
        }
        k.polynomials().trimmed(a)
    }

    /// The norm to the ground.
    pub(super) fn norm(&self, a: &Poly<F>) -> Poly<F> {
        match self.step_down(a) {
            Some((below, norm, _)) => below.norm(&norm),
            None => a.clone(),
        }
    }

    /// The floor below, the norm to it, and that norm over `a`.
    fn step_down(&self, a: &Poly<F>) -> Option<(&Self, Poly<F>, Poly<F>)> {
        let (below, conjugation) = self.below.as_ref()?;
        let ell = self.width / below.width;
        let mut cofactor = conjugation.apply(self, a);
        for _ in 2..ell {
            cofactor = conjugation.apply(self, &self.mul(&cofactor, a));
        }
        let norm = self.mul(a, &cofactor).into_iter().step_by(ell).collect();
        Some((below, norm, cofactor))
    }
}

/// Returns `a(y^stride)`.
fn spread<F: Field>(k: &F, a: &[F::Elem], stride: usize) -> Poly<F> {
    let mut result = Vec::with_capacity(a.len() * stride);
    for (index, c) in a.iter().enumerate() {
        result.resize(index * stride, k.zero());
        result.push(c.clone());
    }
    result
}

impl<F: Field> Ring for Floor<'_, F> {
    type Elem = Poly<F>;

    fn zero(&self) -> Poly<F> {
        Vec::new()
    }

    fn from_i64(&self, n: i64) -> Poly<F> {
        self.ground_ring.from_i64(n)
    }

    fn add(&self, a: &Poly<F>, b: &Poly<F>) -> Poly<F> {
        self.ground_ring.add(a, b)
    }

    fn sub(&self, a: &Poly<F>, b: &Poly<F>) -> Poly<F> {
        self.ground_ring.sub(a, b)
    }

    fn mul(&self, a: &Poly<F>, b: &Poly<F>) -> Poly<F> {
        match &self.reduction {
            Reduction::Dense(ring) => ring.mul(a, b),
            Reduction::Sparse(_) => self.reduce(self.field().polynomials().mul(a, b)),
        }
    }

    fn inv(&self, a: &Poly<F>) -> Option<Poly<F>> {
        match self.step_down(a) {
            Some((below, norm, cofactor)) => {
                Some(self.mul(&cofactor, &self.lift(&below.inv(&norm)?, below)))
            }
            None => self.ground_ring.inv(a),
        }
    }

    fn dot<'e>(&self, pairs: impl IntoIterator<Item = (&'e Poly<F>, &'e Poly<F>)>) -> Poly<F> {
        let polys = self.field().polynomials();
        match &self.reduction {
            Reduction::Dense(ring) => ring.dot(pairs),
            Reduction::Sparse(_) => {
                let pairs = pairs.into_iter().map(|(a, b)| (&a[..], &b[..]));
                self.reduce(polys.dot(&Vec::from_iter(pairs)))
            }
        }
    }
}
