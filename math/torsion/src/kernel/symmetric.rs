//! From ordered nodes (a, b) to the symmetric functions of a kernel point.

use fastrand::Rng;
use g2euler_finite::{Composer, Field, Poly, Quotient, Ring, threads};
use g2euler_genus2::Cancel;

use super::nodes::OrderedNodes;
use crate::failure::{Failure, OrDegenerate};
use crate::space_curve::{Sextic, SpaceCurve, random_combination};

/// Room for the false nodes that two resultants can share by chance in a small field.
const SPARE_NODES: usize = 1;

/// The kernel points P₁ + P₂ − K.
pub(super) struct Pairs<'a, F: Field> {
    pub ring: Quotient<'a, F>,
    /// Holds `x₁ + x₂`.
    pub sum: Poly<F>,
    /// Holds `x₁·x₂`.
    pub product: Poly<F>,
    /// Holds `y₁·y₂`.
    pub ordinates: Poly<F>,
}

/// Takes s as the generator, by power projection.
pub(super) fn pairs<'a, F: Field>(
    nodes: &OrderedNodes<'a, F>,
    sextic: &Sextic<F>,
    curve: &SpaceCurve<F>,
    points: usize,
    rng: &mut Rng,
    cancel: &Cancel,
) -> Result<Pairs<'a, F>, Failure> {
    let (ring, k) = (&nodes.ring, nodes.ring.field());
    let (a, b) = (ring.generator(), &nodes.partner);
    // The denominator goes into the linear form.
    let random = k.polynomials().random(ring.dimension(), rng);
    let [numerator, denominator] =
        ordinates(nodes, sextic, curve, rng).map(|c| ring.mul(&c, &random));
    cancel.check()?;

    let bound = ring.dimension().min(points + SPARE_NODES);
    let with_product = ring.mul(&denominator, &ring.mul(&a, b));
    let requests = [
        (&denominator, 2 * bound),
        (&with_product, bound),
        (&numerator, bound),
    ];
    let sequences = ring.power_projections(&ring.add(&a, b), &requests);
    cancel.check()?;
    let (ring, [product, ordinates]) =
        Quotient::from_projections(k, &sequences[0], [&sequences[1], &sequences[2]])
            .or_degenerate()?;
    Ok(Pairs {
        sum: ring.generator(),
        ring,
        product,
        ordinates,
    })
}

/// Keeps a as the generator, so that each point stands at two roots.
pub(super) fn ordered_pairs<'a, F: Field>(
    nodes: OrderedNodes<'a, F>,
    sextic: &Sextic<F>,
    curve: &SpaceCurve<F>,
    rng: &mut Rng,
) -> Result<Pairs<'a, F>, Failure> {
    let [numerator, denominator] = ordinates(&nodes, sextic, curve, rng);
    let OrderedNodes { mut ring, partner } = nodes;
    let inverse = ring.invert_where_possible(&denominator).or_degenerate()?;
    let (a, b) = (ring.generator(), ring.reduce(&partner));
    Ok(Pairs {
        sum: ring.add(&a, &b),
        product: ring.mul(&a, &b),
        ordinates: ring.mul(&ring.reduce(&numerator), &inverse),
        ring,
    })
}

/// Returns y₁·y₂ as a fraction. The odd function y·ρ/v² takes opposite values at P₁ and P₂, so it
/// is `−F(a)·ρ(a)·v(b)² / (ρ(b)·v(a)²)`.
fn ordinates<F: Field>(
    nodes: &OrderedNodes<F>,
    sextic: &Sextic<F>,
    curve: &SpaceCurve<F>,
    rng: &mut Rng,
) -> [Poly<F>; 2] {
    let (ring, polys) = (&nodes.ring, nodes.ring.field().polynomials());
    let v = random_combination(ring.field(), &curve.coordinates, rng);
    let at_b = Composer::with_steps(ring, &nodes.partner, (3 * curve.degree).isqrt());
    let product = |of_a: Poly<F>, of_b: Poly<F>| ring.mul(&ring.reduce(&of_a), &of_b);
    let (numerator, denominator) = threads::both(
        ring.coordinates(),
        || {
            product(
                polys.mul(&polys.neg(sextic), &curve.odd),
                ring.sqr(&at_b.substitute(&v)),
            )
        },
        || product(polys.mul(&v, &v), at_b.substitute(&curve.odd)),
    );
    [numerator, denominator]
}
