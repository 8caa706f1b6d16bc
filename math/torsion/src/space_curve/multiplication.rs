//! The expansion of ℓ·(P − W) at a random point, by the group law over power series.

use fastrand::Rng;
use g2euler_finite::{Field, Ring, Series};
use g2euler_jacobian::{GenericLaw, Mumford, positive_multiple};

use super::{Expansion, Sextic, kummer_correction};

/// Expands ℓ·(P − W) at a random point, unless that is special.
pub(super) fn expand<L: Field>(
    k: &L,
    sextic: &Sextic<L>,
    ell: u32,
    w: &L::Elem,
    precision: usize,
    rng: &mut Rng,
) -> Option<Expansion<L>> {
    let (polys, series) = (k.polynomials(), Series::new(k, precision));
    let constant = |c: &L::Elem| series.reduce(std::slice::from_ref(c));
    let center = k.random(rng);
    let (x, w) = (vec![center.clone(), k.one()], constant(w));

    // On the twist of the curve by F(x), the point P is (x, 1).
    let value = polys.shift(&polys.trimmed(sextic.to_vec()), &center);
    let twist = series.inv(&value)?;
    let law = GenericLaw {
        ring: &series,
        sextic: sextic.each_ref().map(|c| polys.scale(&twist, c)),
    };
    let through_p = |other, slope| Mumford::on_line(&series, [&x, &series.one()], other, slope);
    let once = through_p(&w, series.inv(&series.sub(&x, &w))?);
    let twice = through_p(
        &x,
        series.div(&polys.derivative(&value), &series.double(&value))?,
    );

    // ℓ = 2m ± 1 with m even, so that no sum below has P on both sides.
    let half = (ell + 1) / 4 * 2;
    let multiple = positive_multiple(&twice, &half.into(), |a, b| law.add(a, b)).ok()?;
    let last = if ell % 4 == 1 {
        once
    } else {
        once.neg(&series)
    };
    let Mumford {
        u1,
        u0: product,
        v1: slope,
        ..
    } = law.add(&multiple, &last).ok()?;

    let sum = series.neg(&u1);
    let correction = kummer_correction(&series, sextic, &sum, &product);
    let k4 = series.sub(&series.mul(&value, &series.sqr(&slope)), &correction);
    Some(Expansion {
        center,
        scale: k.one(),
        kummer: [series.one(), sum, product, k4],
        odd: slope,
    })
}
