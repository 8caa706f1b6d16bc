//! The expansion of an isogeny at a Weierstrass point, by Newton's method on its differential system.
//!
//! Both curves are moved so that the point is at x = 0. With x = z²·F′(0)/G(0), the image of P − W
//! is the pair x₁(z), x₂ = x₁(−z), where x₁ = z + … and Y = √(G/G(0)) satisfy
//! `∫ from x₂ to x₁ of ξᵏ dξ/Y = 2 ∫ xᵏ dz/h`, for k = 0, 1 and h = √(F(x)/(F′(0)·x)).

use g2euler_finite::{Field, Poly, Ring, Series};

use super::{Expansion, Sextic, kummer_correction};

/// Expands the isogeny as series. It fails if the characteristic is too small, or `w` is not a
/// simple root of `domain` alone.
pub(super) fn expand<L: Field>(
    k: &L,
    domain: &Sextic<L>,
    codomain: &Sextic<L>,
    w: &L::Elem,
    precision: usize,
) -> Option<Expansion<L>> {
    let polys = k.polynomials();
    let [f, g] = [domain, codomain].map(|sextic| polys.shift(&polys.trimmed(sextic.to_vec()), w));
    let scale = k.div(g.first()?, f.get(1)?)?;
    let in_t = Series::new(k, precision + 1);
    let x = vec![k.zero(), k.inv(&scale)?];
    let inverse_h = in_t.inv_sqrt(&substitute(
        &in_t,
        &polys.scale(&f[1..], &k.inv(&f[1])?),
        &x,
    ))?;
    let system = System {
        field: k,
        codomain: polys.scale(&g, &k.inv(&g[0])?),
        targets: [inverse_h.clone(), in_t.mul(&inverse_h, &x)],
        inverses: k.inv_all(
            &(0..=precision as i64)
                .map(|i| k.from_i64(2 * i + 1))
                .collect::<Vec<_>>(),
        )?,
    };
    let x1 = system.solve(2 * precision)?;

    let in_z = Series::new(k, 2 * precision);
    let (_, y1) = system.ordinate(&in_z, &x1)?;
    let series = Series::new(k, precision);
    let [even, odd] = polys.even_and_odd(&x1);
    let t = polys.x();
    let sum = series.double(&even);
    let product = series.sub(&series.sqr(&even), &series.mul(&t, &series.sqr(&odd)));
    // The line through the two points has slope v₁ = √G(0)·slope/z.
    let slope = series.div(&polys.even_and_odd(&y1)[0], &odd)?;
    let shifted = std::array::from_fn(|i| polys.coefficient(&g, i));
    let correction = series.mul(&t, &kummer_correction(&series, &shifted, &sum, &product));
    let k4 = series.sub(&polys.scale(&series.sqr(&slope), &g[0]), &correction);
    Some(Expansion {
        center: w.clone(),
        scale,
        odd: series.mul(&t, &series.mul(&slope, &inverse_h)),
        kummer: [
            t.clone(),
            series.mul(&t, &sum),
            series.mul(&t, &product),
            k4,
        ],
    })
}

struct System<'a, L: Field> {
    field: &'a L,
    /// Holds `G/G(0)`.
    codomain: Poly<L>,
    /// Holds `xᵏ/h`, in t = z².
    targets: [Poly<L>; 2],
    /// The inverses of the odd numbers.
    inverses: Vec<L::Elem>,
}

impl<L: Field> System<'_, L> {
    /// Returns x₁ modulo `z^len`. A step takes the known terms from m to 2m − 1.
    fn solve(&self, len: usize) -> Option<Poly<L>> {
        let (k, polys) = (self.field, self.field.polynomials());
        if len <= 2 {
            return Some(polys.x());
        }
        let x1 = self.solve(len / 2 + 1)?;
        let series = Series::new(k, len);
        let (inverse_y, y) = self.ordinate(&series, &x1)?;
        let integrand = series.mul(&polys.derivative(&x1), &inverse_y);
        let residuals = [
            self.residual(&integrand, 0, len),
            self.residual(&series.mul(&integrand, &x1), 1, len),
        ];

        // With x₁ = even + z·odd and residuals 2z·r₀, 2z·r₁, the step is Y·((even·r₀ − r₁)/odd − z·r₀).
        let in_t = Series::new(k, len.div_ceil(2));
        let [even, odd] = polys.even_and_odd(&x1);
        let step_even = in_t.div(
            &in_t.sub(&in_t.mul(&even, &residuals[0]), &residuals[1]),
            &odd,
        )?;
        let step_odd = polys.neg(&residuals[0]);
        let step = (0..len).map(|i| polys.coefficient([&step_even, &step_odd][i % 2], i / 2));
        Some(series.add(&x1, &series.mul(&y, &polys.trimmed(step.collect()))))
    }

    /// Returns `1/Y` and `Y` at x₁.
    fn ordinate(&self, series: &Series<L>, x1: &Poly<L>) -> Option<(Poly<L>, Poly<L>)> {
        let square = substitute(series, &self.codomain, x1);
        let inverse = series.inv_sqrt(&square)?;
        let root = series.mul(&square, &inverse);
        Some((inverse, root))
    }

    /// The difference of the two sides of one equation, over 2z, in t.
    fn residual(&self, integrand: &[L::Elem], equation: usize, len: usize) -> Poly<L> {
        let (k, polys) = (self.field, self.field.polynomials());
        let term = |i: usize| {
            k.sub(
                &polys.coefficient(integrand, 2 * i),
                &polys.coefficient(&self.targets[equation], i),
            )
        };
        polys.trimmed(
            (0..len.div_ceil(2))
                .map(|i| k.mul(&term(i), &self.inverses[i]))
                .collect(),
        )
    }
}

/// Returns `poly(x)`, by Horner's rule.
fn substitute<L: Field>(series: &Series<L>, poly: &[L::Elem], x: &Poly<L>) -> Poly<L> {
    let constant = |c| series.reduce(std::slice::from_ref(c));
    poly.iter().rev().fold(series.zero(), |value, c| {
        series.add(&series.mul(&value, x), &constant(c))
    })
}
