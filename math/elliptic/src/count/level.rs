//! What the equations of one level say of the trace.

use g2euler_finite::{Field, Poly, Quotient, Ring};

use super::{Fact, Model, Source};
use crate::{Equations, Error};

impl<F: Field> Model<'_, F> {
    /// Learns what one level says of the trace. It says nothing if two subgroups have the same
    /// root, and no other serves.
    pub(super) fn level(&self, ell: u32, source: &Source) -> Result<Option<Fact>, Error> {
        let (k, polynomials) = (self.k, self.k.polynomials());
        let evaluated;
        let equations = match source.stored(ell) {
            Some(equations) => equations,
            None => {
                evaluated = Equations::evaluate(source.curve, ell, self.cancel)?;
                &evaluated
            }
        };
        let theta = k.from_coordinates(source.theta);
        let reduced = |index: usize| -> Poly<F> {
            let coefficients = equations.polynomials[index].chunks(source.curve.degree());
            let value = |coordinates: &[_]| {
                let terms = coordinates.iter().rev().map(|c| k.from_integer(c));
                (terms.reduce(|sum, c| k.add(&k.mul(&sum, &theta), &c))).unwrap_or(k.zero())
            };
            coefficients.map(value).collect()
        };
        let u = [reduced(0), vec![k.one()]].concat();
        let Some(ring) = Quotient::new(k, &u) else {
            return Ok(None);
        };
        let image = self.frobenius(&ring, false)?.abscissa;
        let split = polynomials.gcd(&u, &ring.sub(&image, &ring.generator()));
        let fact = |traces| Fact {
            prime: ell,
            modulus: ell,
            traces,
        };
        if k.characteristic() > ell
            && let Some(root) = self.root_of(&split)
            && let Some(scale) = k.inv(&polynomials.evaluate(&polynomials.derivative(&u), &root))
        {
            let codomain = [1, 2].map(|i| k.mul(&polynomials.evaluate(&reduced(i), &root), &scale));
            return Ok(Some(fact(vec![self.elkies(ell, &root, &codomain)?])));
        }
        if !polynomials.is_squarefree(&u) {
            return Ok(None);
        }
        Ok(Some(fact(self.atkin(
            ell,
            &ring,
            &image,
            split.len() - 1,
        )?)))
    }

    /// A root of a monic product of distinct linear factors.
    fn root_of(&self, split: &[F::Elem]) -> Option<F::Elem> {
        let k = self.k;
        let [constant, linear, _] = split else {
            return k.polynomials().some_root(split);
        };
        let middle = k.div(linear, &k.from_i64(-2))?;
        Some(k.add(&middle, &k.sqrt(&k.sub(&k.sqr(&middle), constant))?))
    }
}
