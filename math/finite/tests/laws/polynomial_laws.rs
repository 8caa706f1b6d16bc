use fastrand::Rng;
use g2euler_finite::{Composer, Field, FieldVisitor, Progression, Quotient, Ring, Series};

use crate::on_every_field;

struct PolynomialLaws;

impl FieldVisitor for PolynomialLaws {
    type Output = ();

    fn visit<F: Field>(self, k: &F) {
        let rng = &mut Rng::with_seed(4);
        let quick = k.degree() == 1 && k.order().significant_bits() <= 64 && k.order() > 2;
        for len in [1, 2, 5, 40, if quick { 700 } else { 70 }] {
            products(k, len, rng);
            euclid(k, len, rng);
            quotient_and_series(k, len, rng);
            projections(k, len, rng);
            interpolation(k, len, rng);
        }
        factorization(k, rng);
    }
}

#[test]
fn polynomials_obey_their_laws() {
    on_every_field(|_| PolynomialLaws);
}

fn monic<F: Field>(k: &F, degree: usize, rng: &mut Rng) -> Vec<F::Elem> {
    (0..degree)
        .map(|_| k.random(rng))
        .chain([k.one()])
        .collect()
}

fn products<F: Field>(k: &F, len: usize, rng: &mut Rng) {
    let polys = k.polynomials();
    let (a, b) = (monic(k, len, rng), monic(k, rng.usize(..=len), rng));
    let mut schoolbook = vec![k.zero(); 2 * len + 5];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            schoolbook[i + j] = k.add(&schoolbook[i + j], &k.mul(x, y));
        }
    }
    for _ in 0..6 {
        let start = rng.usize(..schoolbook.len());
        let range = start..rng.usize(start..=schoolbook.len());
        assert_eq!(k.convolve(&a, &b, range.clone()), schoolbook[range]);
    }
    assert_eq!(polys.mul(&a, &b), polys.trimmed(schoolbook));
    let (x, shift) = (k.random(rng), k.random(rng));
    assert_eq!(
        polys.evaluate(&polys.shift(&a, &shift), &x),
        polys.evaluate(&a, &k.add(&x, &shift))
    );
    assert_eq!(
        polys.transform(&a, len, &[k.one(), shift.clone(), k.zero(), k.one()]),
        polys.shift(&a, &shift)
    );
}

fn euclid<F: Field>(k: &F, len: usize, rng: &mut Rng) {
    let polys = k.polynomials();
    let common = monic(k, len / 3, rng);
    let (a, b) = (monic(k, len, rng), monic(k, rng.usize(len / 2..=len), rng));
    let (quotient, remainder) = polys.div_rem(&a, &common);
    assert!(remainder.len() < common.len());
    assert_eq!(polys.add(&polys.mul(&quotient, &common), &remainder), a);
    let product = k.mul(&polys.resultant(&a, &b), &polys.resultant(&a, &common));
    assert_eq!(polys.resultant(&a, &polys.mul(&b, &common)), product);

    let (a, b) = (polys.mul(&a, &common), polys.mul(&b, &common));
    let (gcd, s, t) = polys.xgcd(&a, &b);
    assert_eq!(polys.add(&polys.mul(&s, &a), &polys.mul(&t, &b)), gcd);
    assert!(polys.rem(&a, &gcd).is_empty() && polys.rem(&b, &gcd).is_empty());
    assert_eq!(polys.gcd(&b, &a), gcd);
}

fn quotient_and_series<F: Field>(k: &F, len: usize, rng: &mut Rng) {
    let polys = k.polynomials();
    let modulus = monic(k, len, rng);
    let ring = Quotient::new(k, &modulus).unwrap();
    let (a, b, long) = (
        polys.random(len, rng),
        polys.random(len.min(50), rng),
        polys.random(5 * len, rng),
    );
    assert_eq!(ring.reduce(&long), polys.rem(&long, &modulus));
    let horner = b.iter().rev().fold(ring.zero(), |value, c| {
        ring.add(&ring.mul(&value, &a), &ring.reduce(std::slice::from_ref(c)))
    });
    assert_eq!(Composer::new(&ring, &a, 1).substitute(&b), horner);

    let series = Series::new(k, 2 * len + 1);
    let unit = polys.trimmed([vec![k.one()], a].concat());
    let fraction = series.div(&b, &unit).unwrap();
    let power = polys.pow(&polys.x(), 2 * len + 1);
    let denominator = polys.denominator(&fraction, &power, len);
    assert_eq!(
        polys.monic(&denominator),
        polys.monic(&polys.div(&unit, &polys.gcd(&b, &unit)))
    );
    if k.characteristic().is_odd() {
        assert_eq!(
            series.mul(&series.sqr(&series.inv_sqrt(&unit).unwrap()), &unit),
            series.one()
        );
    }
}

fn factorization<F: Field>(k: &F, rng: &mut Rng) {
    let polys = k.polynomials();
    let root = k.random(rng);
    let repeated = polys.pow(&[k.neg(&root), k.one()], 3);
    let a = polys.mul(
        &polys.mul(&repeated, &polys.pow(&monic(k, 2, rng), 2)),
        &monic(k, 5, rng),
    );
    let factors = polys.factor(&a);
    let product = factors.iter().fold(vec![k.one()], |product, (f, e)| {
        polys.mul(&product, &polys.pow(f, *e))
    });
    assert_eq!(product, a);
    let roots = polys.roots(&a);
    assert!(roots.contains(&root) && roots.iter().all(|x| k.is_zero(&polys.evaluate(&a, x))));
    assert_eq!(
        roots.len(),
        factors.iter().filter(|(f, _)| f.len() == 2).count()
    );
}

fn projections<F: Field>(k: &F, len: usize, rng: &mut Rng) {
    let polys = k.polynomials();
    let ring = Quotient::new(k, &monic(k, len, rng)).unwrap();
    let (element, weight) = (polys.random(len, rng), polys.random(len, rng));
    let terms = std::iter::successors(Some(weight.clone()), |a| Some(ring.mul(a, &element)));
    let expected: Vec<_> = terms
        .take(11)
        .map(|a| polys.coefficient(&a, len - 1))
        .collect();
    assert_eq!(
        ring.power_projections(&element, &[(&weight, 11)]),
        [expected]
    );
}

fn interpolation<F: Field>(k: &F, len: usize, rng: &mut Rng) {
    let polys = k.polynomials();
    assert!(Progression::new(k, &k.one(), len).is_none());
    let Some(progression) = Progression::new(k, &k.random(rng), len) else {
        return assert!(k.order() < 1 << 20);
    };
    let poly = polys.random(len, rng);
    let values: Vec<_> = progression
        .points()
        .iter()
        .map(|x| polys.evaluate(&poly, x))
        .collect();
    assert_eq!(progression.evaluate(&poly), values);
    assert_eq!(progression.interpolate(&values), poly);
}
