use fastrand::Rng;
use g2euler_finite::{Field, FieldVisitor, ResidueField, Ring, UnsupportedField};
use rug::Integer;

use crate::on_every_field;

struct AgreesWithPlainArithmetic(ResidueField);

impl FieldVisitor for AgreesWithPlainArithmetic {
    type Output = ();

    fn visit<F: Field>(self, k: &F) {
        let plain = self.0.general();
        let image = |a: &F::Elem| plain.from_coordinates(&k.coordinates(a));
        let mut rng = Rng::with_seed(2);
        let mut elements = vec![k.zero(), k.one(), k.from_i64(-1), k.from_i64(i64::MIN)];
        elements.extend((0..12).map(|_| k.random(&mut rng)));
        assert_eq!(k.order(), self.0.order());
        assert_eq!(image(&elements[3]), plain.from_i64(i64::MIN));
        for a in &elements {
            assert_eq!(k.from_coordinates(&k.coordinates(a)), *a);
            assert_eq!(k.inv(a).map(|x| image(&x)), plain.inv(&image(a)));
            for b in &elements {
                assert_eq!(image(&k.add(a, b)), plain.add(&image(a), &image(b)));
                assert_eq!(image(&k.sub(a, b)), plain.sub(&image(a), &image(b)));
                assert_eq!(image(&k.mul(a, b)), plain.mul(&image(a), &image(b)));
            }
        }
        let long: Vec<_> = (0..5000).map(|_| k.random(&mut rng)).collect();
        assert_eq!(
            k.inner_product(&long, &long[9..]),
            k.dot(long.iter().zip(&long[9..]))
        );
        let images: Vec<_> = elements.iter().map(image).collect();
        let long_sum = k.dot(elements.iter().zip(&elements).cycle().take(999));
        assert_eq!(
            image(&long_sum),
            plain.dot(images.iter().zip(&images).cycle().take(999))
        );
    }
}

#[test]
fn every_field_agrees_with_plain_arithmetic() {
    on_every_field(|field| AgreesWithPlainArithmetic(field.clone()));
}

struct PowersAndRoots;

impl FieldVisitor for PowersAndRoots {
    type Output = ();

    fn visit<F: Field>(self, k: &F) {
        let mut rng = Rng::with_seed(3);
        let elements: Vec<_> = (0..20)
            .map(|_| k.random(&mut rng))
            .filter(|a| !k.is_zero(a))
            .collect();
        for (a, inverse) in elements.iter().zip(k.inv_all(&elements).unwrap()) {
            assert_eq!(k.mul(a, &inverse), k.one());
            assert_eq!(k.pow(a, &k.order()), *a);
            assert_eq!(k.pow(a, &Integer::from(5)), k.mul(a, &k.sqr(&k.sqr(a))));
            assert_eq!(
                k.sqrt(a).map(|root| k.sqr(&root)),
                k.is_square(a).then(|| a.clone())
            );
            assert!(k.is_square(&k.sqr(a)));
        }
        assert_eq!(k.sqrt(&k.zero()), Some(k.zero()));
        assert!(k.is_square(&k.zero()));
        assert_eq!(k.inv_all(&[k.one(), k.zero()]), None);
    }
}

#[test]
fn powers_inverses_and_square_roots_obey_their_laws() {
    on_every_field(|_| PowersAndRoots);
}

#[test]
fn even_and_huge_characteristics_are_refused() {
    for p in [Integer::from(2), (Integer::from(1) << 576u32).next_prime()] {
        assert_eq!(
            ResidueField::prime(p).visit(PowersAndRoots),
            Err(UnsupportedField)
        );
    }
}
