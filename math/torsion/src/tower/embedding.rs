//! A root in the ground K of an irreducible polynomial f over F_q.
//!
//! K\[x\]/f is a product of copies of K, one for each root. A trace t to F_q takes a value of F_q in
//! each. The minimal polynomial of t, without one of its factors, then vanishes in all copies but one.

use fastrand::Rng;
use g2euler_finite::{Composer, Field, Poly, Quotient, Ring};

use super::{Automorphism, Floor};

/// Two copies give the same trace about once in q.
const ATTEMPTS: usize = 8;

/// Finds a root of the monic `factor` in K. There is none unless its degree divides that of K.
pub(crate) fn root_in<F: Field>(
    ground: &Floor<F>,
    factor: &[F::Elem],
    rng: &mut Rng,
) -> Option<Poly<F>> {
    let (k, polys) = (ground.field(), ground.field().polynomials());
    if let [constant, _] = factor {
        return Some(ground.constant(&k.neg(constant)));
    }
    let small = Quotient::new(k, factor)?;
    let conjugation = Composer::new(&small, &small.frobenius(), ground.dimension());
    let frobenius = Automorphism::frobenius(ground);
    (0..ATTEMPTS).find_map(|_| {
        let mut trace = vec![ground.zero(); small.dimension()];
        let (mut c, mut x) = (polys.random(ground.dimension(), rng), small.generator());
        for _ in 0..ground.dimension() {
            for (sum, scalar) in trace.iter_mut().zip(&x) {
                *sum = polys.add(sum, &polys.scale(&c, scalar));
            }
            (c, x) = (frobenius.apply(ground, &c), conjugation.substitute(&x));
        }
        let start = (0..small.dimension()).map(|_| polys.random(ground.dimension(), rng));
        let powers = std::iter::successors(Some(start.collect::<Vec<_>>()), |power| {
            Some(product(ground, factor, power, &trace))
        });
        let powers = Vec::from_iter(powers.take(2 * small.dimension()));
        let values = Vec::from_iter(powers.iter().map(|power| polys.coefficient(&power[0], 0)));
        let (minimal, []) = Quotient::from_projections(k, &values, [])?;
        let value = polys.some_root(minimal.modulus())?;
        let others = polys.div(minimal.modulus(), &[k.neg(&value), k.one()]);

        // That leaves a multiple of f/(x − w), whose two top coefficients give w.
        let coefficient = |from_top: usize| {
            let terms = others.iter().zip(&powers);
            terms.fold(Vec::new(), |sum, (c, power)| {
                polys.add(&sum, &polys.scale(&power[power.len() - from_top], c))
            })
        };
        let ratio = ground.div(&coefficient(2), &coefficient(1))?;
        let root = ground.sub(&ratio, &ground.constant(&factor[factor.len() - 2]));
        ground.evaluate(factor, &root).is_empty().then_some(root)
    })
}

/// Multiplies in K\[x\]/f, by Kronecker's substitution.
fn product<F: Field>(
    ground: &Floor<F>,
    factor: &[F::Elem],
    a: &[Poly<F>],
    b: &[Poly<F>],
) -> Vec<Poly<F>> {
    let (k, polys) = (ground.field(), ground.field().polynomials());
    let (stride, degree) = (2 * ground.dimension() - 1, a.len());
    let pack = |poly: &[Poly<F>]| {
        Vec::from_iter(
            poly.iter()
                .flat_map(|c| (0..stride).map(|index| polys.coefficient(c, index))),
        )
    };
    let packed = k.convolve(&pack(a), &pack(b), 0..(2 * degree - 1) * stride);
    let mut result = Vec::from_iter(packed.chunks(stride).map(|c| ground.reduce(c.to_vec())));
    for start in (0..degree - 1).rev() {
        let top = result.remove(start + degree);
        for (c, scalar) in result[start..].iter_mut().zip(factor) {
            *c = polys.sub(c, &polys.scale(&top, scalar));
        }
    }
    result
}
