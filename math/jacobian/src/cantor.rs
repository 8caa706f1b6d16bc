//! Cantor's algorithm: slow, and without exceptions.

use g2euler_finite::Field;

use crate::mumford::Mumford;

/// Adds two classes of y² = `f`, whose leading coefficient is not a square. `None` is zero.
pub fn add<F: Field>(
    field: &F,
    f: &[F::Elem; 7],
    a: &Mumford<F::Elem>,
    b: &Mumford<F::Elem>,
) -> Option<Mumford<F::Elem>> {
    let ring = field.polynomials();
    let [(ua, va), (ub, vb)] = [a, b].map(|Mumford { u1, u0, v1, v0 }| {
        let u = vec![u0.clone(), u1.clone(), field.one()];
        (u, ring.trimmed(vec![v0.clone(), v1.clone()]))
    });
    let (common, ea, eb) = ring.xgcd(&ua, &ub);
    let (cancelled, c, e) = ring.xgcd(&common, &ring.add(&va, &vb));
    let mut u = ring.div(&ring.mul(&ua, &ub), &ring.mul(&cancelled, &cancelled));
    let apart = ring.add(
        &ring.mul(&ea, &ring.mul(&ua, &vb)),
        &ring.mul(&eb, &ring.mul(&ub, &va)),
    );
    let together = ring.add(&ring.mul(&va, &vb), f);
    let numerator = ring.add(&ring.mul(&c, &apart), &ring.mul(&e, &together));
    let mut v = ring.rem(&ring.div(&numerator, &cancelled), &u);
    if u.len() > 3 {
        u = ring.monic(&ring.div(&ring.sub(f, &ring.mul(&v, &v)), &u));
        v = ring.rem(&ring.neg(&v), &u);
    }
    (u.len() == 3).then(|| Mumford {
        u1: u[1].clone(),
        u0: u[0].clone(),
        v1: ring.coefficient(&v, 1),
        v0: ring.coefficient(&v, 0),
    })
}
