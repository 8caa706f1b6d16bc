//! The curve over the field of one point of an orbit.

use g2euler_finite::{Field, FlatExtension, Poly, ResidueField, Ring};
use g2euler_genus2::{PrimeIdeal, ReducedCurve};
use g2euler_modeq::Orbit;
use rug::Integer;

use crate::{Elem, Finite};

/// An extension of F_q, described over the prime field.
pub(crate) struct Overfield {
    pub field: ResidueField,
    pub k: Finite,
    /// This is the degree over F_q.
    pub degree: usize,
    /// This root of the defining factor generates the extension.
    pub root: Elem,
    pub sextic: Poly<Finite>,
    embedding: Option<FlatExtension>,
}

impl Overfield {
    /// Adjoins a root of `factor`, which is monic and irreducible over the curve's field.
    pub(crate) fn new(curve: &ReducedCurve, factor: &[Elem]) -> Self {
        let (base, degree) = (curve.field.general(), factor.len() - 1);
        let embedding = (degree > 1).then(|| FlatExtension::adjoining(&base, factor));
        let (field, root) = match &embedding {
            Some(larger) => (larger.field().clone(), larger.root()),
            None => (curve.field.clone(), base.neg(&factor[0])),
        };
        let mut over = Self {
            k: field.general(),
            field,
            degree,
            root,
            sextic: Vec::new(),
            embedding,
        };
        over.sextic = over.polynomial(&curve.sextic);
        over
    }

    pub(crate) fn embed(&self, coordinates: &[Integer]) -> Elem {
        match &self.embedding {
            Some(larger) => larger.embed_in(&self.k, coordinates),
            None => self.k.from_coordinates(coordinates),
        }
    }

    fn polynomial(&self, coefficients: &[Vec<Integer>]) -> Poly<Finite> {
        let embedded = coefficients.iter().map(|c| self.embed(c));
        self.k.polynomials().trimmed(embedded.collect())
    }

    /// Raises `a` to the power q.
    pub(crate) fn conjugate(&self, a: &Elem) -> Elem {
        self.k.frobenius_power(a, self.base_degree())
    }

    /// Returns the degree of F_q over the prime field.
    pub(crate) fn base_degree(&self) -> usize {
        self.field.degree() / self.degree
    }

    /// Writes the seven coefficients of a sextic in coordinates.
    pub(crate) fn written(&self, sextic: &[Elem]) -> [Vec<Integer>; 7] {
        std::array::from_fn(|i| {
            self.k
                .coordinates(&self.k.polynomials().coefficient(sextic, i))
        })
    }
}

/// An orbit modulo a prime.
pub(crate) struct ReducedOrbit<'a> {
    curve: &'a ReducedCurve,
    polynomials: [Vec<Vec<Integer>>; 5],
    /// The simple factors of m, by degree. Each stands for a set of conjugate points.
    factors: Vec<Poly<Finite>>,
}

/// One of an orbit's points.
pub(crate) struct Point {
    pub over: Overfield,
    pub values: [Elem; 4],
}

impl<'a> ReducedOrbit<'a> {
    pub(crate) fn new(orbit: &Orbit, prime: &PrimeIdeal, curve: &'a ReducedCurve) -> Option<Self> {
        let reduce = |polynomial: &&[Vec<Integer>]| -> Option<Vec<_>> {
            polynomial
                .iter()
                .map(|c| prime.reduce(c, Integer::ONE))
                .collect()
        };
        let polynomials: Option<Vec<_>> = orbit.polynomials()?.iter().map(reduce).collect();
        let polynomials: [_; 5] = polynomials?.try_into().ok()?;
        let k = curve.field.general();
        let m = polynomials[0].iter().map(|c| k.from_coordinates(c));
        let m = Some(k.polynomials().trimmed(m.collect())).filter(|m| m.len() > 1)?;
        let factors = k.polynomials().factor(&m).into_iter();
        let simple = factors.filter_map(|(factor, power)| (power == 1).then_some(factor));
        Some(Self {
            curve,
            polynomials,
            factors: simple.collect(),
        })
    }

    /// The least degree of a point over F_q.
    pub(crate) fn least_degree(&self) -> Option<usize> {
        Some(self.factors.first()?.len() - 1)
    }

    /// Yields one point of each set of conjugates, the rational ones first.
    pub(crate) fn points(&self) -> impl Iterator<Item = Point> {
        self.factors.iter().filter_map(|factor| {
            let over = Overfield::new(self.curve, factor);
            let (k, polys) = (&over.k, over.k.polynomials());
            let [m, numerators @ ..] = self.polynomials.each_ref().map(|p| over.polynomial(p));
            let scale = k.inv(&polys.evaluate(&polys.derivative(&m), &over.root))?;
            let values = numerators.map(|n| k.mul(&polys.evaluate(&n, &over.root), &scale));
            Some(Point { over, values })
        })
    }
}
