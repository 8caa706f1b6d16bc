//! Complex multiplication: whether a curve has it, and the traces that it allows.

use g2euler_cancel::Cancel;
use g2euler_finite::{BigField, Field, ResidueField};
use g2euler_flint::balls::hilbert_class_polynomial;
use g2euler_flint::exact::gauss_reduced;
use rug::Integer;
use rug::ops::RemRounding;

use crate::Curve;
use crate::equations::periods::lattices;

impl Curve {
    /// The discriminant of the curve's endomorphisms over C, unless they are Z. It is proven, by an
    /// exact evaluation of its Hilbert class polynomial at j.
    pub fn cm_discriminant(&self) -> Option<i64> {
        // Some conjugate of j belongs to the principal form, whose τ is the highest, at √|D|/2.
        let places = lattices(self, 64, &Cancel::default()).ok()?;
        let height = |(real, imaginary): (f64, f64)| {
            let norm = (real - real.round()).powi(2) + imaginary.powi(2);
            imaginary / norm.min(1.0)
        };
        let heights = places.iter().map(|(_, l)| height(l.tau.to_parts()));
        let size = 4.0 * heights.fold(0.0, f64::max).powi(2);
        let discriminant = -size.round() as i32;
        let is_possible = (size + f64::from(discriminant)).abs() < 1e-6
            && reduced_forms(discriminant.into())
                .nth(self.degree())
                .is_none();
        let polynomial = is_possible.then(|| hilbert_class_polynomial(discriminant))??;
        let [numerator, denominator] = self.j_fraction();
        let (mut value, mut power) = (Vec::new(), vec![Integer::from(1)]);
        for c in polynomial.iter().rev() {
            value = self.product(&value, &numerator);
            for (sum, term) in value.iter_mut().zip(&power) {
                *sum += c * term;
            }
            power = self.product(&power, &denominator);
        }
        (value.iter().all(Integer::is_zero)).then_some(discriminant.into())
    }
}

/// One item for each class of primitive forms.
fn reduced_forms(discriminant: i64) -> impl Iterator<Item = (i64, i64)> {
    let pairs = (1..=(-discriminant / 3).isqrt()).flat_map(|a| (1 - a..=a).map(move |b| (a, b)));
    pairs.filter(move |&(a, b)| {
        let (c, remainder) = (
            (b * b - discriminant) / (4 * a),
            (b * b - discriminant) % (4 * a),
        );
        remainder == 0
            && (c > a || c == a && b >= 0)
            && Integer::from(a).gcd(&b.into()).gcd(&c.into()) == 1
    })
}

/// The traces of the twists of a curve that has the order of this discriminant among its endomorphisms.
/// The discriminant is negative.
pub(crate) fn traces(field: &ResidueField, discriminant: i64) -> Vec<Integer> {
    let (p, q, mut d) = (&field.p, field.order(), Integer::from(discriminant));
    // The curve may have a larger order than this one, and in characteristic p it is maximal at p.
    let small = (2..=discriminant.unsigned_abs().isqrt().min(1 << 16)).map(Integer::from);
    for square in small.chain([p.clone()]).map(Integer::square) {
        while d.is_divisible(&square) && Integer::from(&d / &square).mod_u(4) < 2 {
            d /= &square;
        }
    }
    if d.jacobi(p) != 1 {
        return supersingular_traces(field);
    }
    let Some([t, v]) = generator(p, &q, &d) else {
        return Vec::new();
    };
    with_negatives(match d.to_i32() {
        Some(-3) => vec![(v.clone() * 3 + &t) / 2, (v * 3 - &t) / 2, t],
        Some(-4) => vec![v * 2, t],
        _ => vec![t],
    })
}

/// Waterhouse's list: t² is 0, q, 3q or 4q.
pub(crate) fn supersingular_traces(field: &ResidueField) -> Vec<Integer> {
    let squares = [0u32, 1, 3, 4].map(|n| field.order() * n).into_iter();
    let roots = squares
        .filter(Integer::is_perfect_square)
        .map(Integer::sqrt);
    with_negatives(roots.collect())
}

fn with_negatives(traces: Vec<Integer>) -> Vec<Integer> {
    let mut all = Vec::from_iter(traces.into_iter().flat_map(|t| [-t.clone(), t]));
    all.dedup();
    all
}

/// The generator (t + v·√d)/2 of the ideal of norm q that is a power of a prime above p, which splits.
/// It is the shortest vector, as in Cornacchia's method. `None` if the ideal is not principal.
fn generator(p: &Integer, q: &Integer, d: &Integer) -> Option<[Integer; 2]> {
    let mut root = BigField::new(p.clone()).sqrt(&d.clone().rem_euc(p))?;
    while !(root.clone().square() - d).is_divisible(q) {
        let correction = (root.clone().square() - d) * (root.clone() * 2u32).invert(q).ok()?;
        root = (root - correction).rem_euc(q);
    }
    if root.is_odd() != d.is_odd() {
        root += q;
    }
    let inner =
        |a: &[Integer; 2], b: &[Integer; 2]| a[0].clone() * &b[0] - a[1].clone() * &b[1] * d;
    let [short, _] = gauss_reduced(
        [[root, 1.into()], [q.clone() * 2u32, Integer::new()]],
        inner,
    );
    (inner(&short, &short) == q.clone() * 4u32).then_some(short)
}
