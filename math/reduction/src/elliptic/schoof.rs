//! Schoof's method, at as many small levels as leave a short search.

use g2euler_finite::{Composer, Field, Poly, Quotient, Ring};
use g2euler_genus2::Cancel;
use rug::Integer;

use super::Congruence;
use super::group::{Curve, ZeroDivisor};
use crate::Stop;

pub(super) fn congruence<F: Field>(
    k: &F,
    cubic: &[F::Elem; 4],
    cancel: &Cancel,
) -> Result<Congruence, Stop> {
    let width = (k.order() * 16u32).sqrt();
    // A level costs more in a larger field, so more is left to the search.
    let left_bits = (22 + width.significant_bits() / 8).min(40);
    let has_two_torsion = !k.polynomials().roots(cubic).is_empty();
    let mut known = Congruence {
        residue: u8::from(!has_two_torsion).into(),
        modulus: 2.into(),
    };
    let mut ell = Integer::from(2);
    while Integer::from(&width / &known.modulus).significant_bits() > left_bits {
        ell.next_prime_mut();
        if ell != k.characteristic() {
            let trace = trace_modulo(k, cubic, ell.to_u32_wrapping(), cancel)?;
            while known.residue.mod_u(ell.to_u32_wrapping()) != trace {
                known.residue += &known.modulus;
            }
            known.modulus *= &ell;
        }
    }
    Ok(known)
}

/// One point of order ℓ decides, so a zero divisor only shortens the modulus.
fn trace_modulo<F: Field>(
    k: &F,
    cubic: &[F::Elem; 4],
    ell: u32,
    cancel: &Cancel,
) -> Result<u32, Stop> {
    let polynomials = k.polynomials();
    let mut modulus = division_polynomial(k, cubic, ell as usize);
    while let Some(ring) = Quotient::new(k, &modulus) {
        cancel.check()?;
        let outcome = relation(&ring, cubic, ell, cancel);
        cancel.check()?;
        match outcome {
            Ok(Some(trace)) => return Ok(trace),
            Ok(None) => break,
            Err(ZeroDivisor(divisor)) => modulus = polynomials.gcd(&modulus, &divisor),
        }
    }
    Err(Stop::impossible(
        "Frobenius has no trace on the torsion of an elliptic curve",
    ))
}

/// The t with π²·P + q·P = t·π·P at the generic point P above the ring. `None` if cancelled.
fn relation<'a, F: Field>(
    ring: &Quotient<'a, F>,
    cubic: &[F::Elem; 4],
    ell: u32,
    cancel: &Cancel,
) -> Result<Option<u32>, ZeroDivisor<Quotient<'a, F>>> {
    let (q, d) = (ring.field().order(), ring.reduce(cubic));
    let constant = |c: &F::Elem| ring.reduce(&ring.field().polynomials().trimmed(vec![c.clone()]));
    let curve = Curve::twist(ring, &constant(&cubic[2]), &constant(&cubic[1]), &d);
    // The image of P whose abscissa is x, and whose ordinate is that of P times `ratio`.
    let point =
        |x: &Poly<F>, ratio: &Poly<F>| Some([ring.mul(&d, x), ring.mul(&ring.sqr(&d), ratio)]);
    let (x1, mut ratio1) = (ring.frobenius(), ring.one());
    for bit in (1..q.significant_bits()).rev() {
        if cancel.check().is_err() {
            return Ok(None);
        }
        ratio1 = ring.sqr(&ratio1);
        if q.get_bit(bit) {
            ratio1 = ring.mul(&ratio1, &d);
        }
    }
    let frobenius = Composer::new(ring, &x1, 2);
    let twice = point(
        &frobenius.substitute(&x1),
        &ring.mul(&ratio1, &frobenius.substitute(&ratio1)),
    );
    let scaled = curve.multiple(&point(&ring.generator(), &ring.one()), &q.mod_u(ell).into())?;
    let (target, once) = (curve.add(&twice, &scaled)?, point(&x1, &ratio1));
    let (negative, mut multiple) = (curve.neg(&target), None);
    for t in (0..=ell / 2).take_while(|_| cancel.check().is_ok()) {
        if multiple == target {
            return Ok(Some(t));
        } else if multiple == negative {
            return Ok(Some(ell - t));
        }
        multiple = curve.add(&multiple, &once)?;
    }
    Ok(None)
}

/// ψₙ for odd n. The table holds ψₙ/2y at even n.
fn division_polynomial<F: Field>(k: &F, cubic: &[F::Elem; 4], n: usize) -> Poly<F> {
    let r = k.polynomials();
    let times = |n: i64, c: &F::Elem| k.mul(&k.from_i64(n), c);
    let (b2, b4, b6) = (
        times(4, &cubic[2]),
        times(2, &cubic[1]),
        times(4, &cubic[0]),
    );
    let b8 = k.sub(&k.mul(&b2, &cubic[0]), &k.sqr(&cubic[1]));
    let third = vec![
        b8.clone(),
        times(3, &b6),
        times(3, &b4),
        b2.clone(),
        k.from_i64(3),
    ];
    let fourth = vec![
        k.sub(&k.mul(&b4, &b8), &k.sqr(&b6)),
        k.sub(&k.mul(&b2, &b8), &k.mul(&b4, &b6)),
        times(10, &b8),
        times(10, &b6),
        times(5, &b4),
        b2,
        k.from_i64(2),
    ];
    let mut table = vec![
        Vec::new(),
        vec![k.one()],
        vec![k.one()],
        r.trimmed(third),
        fourth,
    ];
    let sixteen_y4 = r.scale(&r.mul(cubic, cubic), &k.from_i64(16));
    // ψₙ needs only the entries around n/2.
    for index in (5..=n / 2 + 2).chain((n >= 5).then_some(n)) {
        let (m, f) = (index / 2, &table);
        let next = if index % 2 == 0 {
            let term = |a: usize, b: usize| r.mul(&f[a], &r.pow(&f[b], 2));
            r.mul(&f[m], &r.sub(&term(m + 2, m - 1), &term(m - 2, m + 1)))
        } else {
            let term = |a: usize, b: usize| {
                let product = r.mul(&f[a], &r.pow(&f[b], 3));
                if b.is_multiple_of(2) {
                    r.mul(&product, &sixteen_y4)
                } else {
                    product
                }
            };
            r.sub(&term(m + 2, m), &term(m - 1, m + 1))
        };
        table.push(next);
    }
    table.swap_remove(if n < 5 { n } else { table.len() - 1 })
}
