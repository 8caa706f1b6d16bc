//! One set of seeded law tests for every type of field.

mod field_laws;
mod packed;
mod polynomial_laws;
mod threads;
mod wide_products;

use g2euler_finite::{Field, FieldVisitor, FlatExtension, ResidueField, Ring};
use rug::Integer;

/// Prime fields at the edges of each type, and extensions of several degrees.
fn sample_fields() -> Vec<ResidueField> {
    let above = |bits: u32| (Integer::from(1) << bits).next_prime();
    let below = |bits: u32| (Integer::from(1) << bits).prev_prime();
    let mut primes = vec![Integer::from(3), Integer::from(17), Integer::from(65537)];
    primes.extend([32, 51, 52, 62, 63, 64, 128, 256, 576].map(below));
    primes.extend([51, 64, 128, 400].map(above));
    let mut fields: Vec<_> = primes.into_iter().map(ResidueField::prime).collect();
    for (p, degree) in [
        (Integer::from(3), 2),
        (Integer::from(5), 7),
        (above(20), 3),
        (below(64), 2),
        (above(70), 2),
        (above(70), 3),
    ] {
        fields.push(extension(p, degree));
    }
    fields
}

fn extension(p: Integer, degree: usize) -> ResidueField {
    let base = g2euler_finite::BigField::new(p.clone());
    let polys = base.polynomials();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut candidates =
        std::iter::repeat_with(|| polys.monic(&polys.random(degree + 1, &mut rng)));
    let irreducible = |f: &Vec<Integer>| {
        polys
            .factor(f)
            .first()
            .is_some_and(|(g, _)| g.len() == degree + 1)
    };
    ResidueField {
        p,
        modulus: candidates.find(irreducible).unwrap(),
    }
}

/// Runs a check on every sample field, and in characteristic 2.
fn on_every_field<V: FieldVisitor<Output = ()>>(visitor: impl Fn(&ResidueField) -> V) {
    for field in sample_fields() {
        field.visit(visitor(&field)).unwrap();
    }
    for field in [ResidueField::prime(2.into()), extension(2.into(), 4)] {
        visitor(&field).visit(&field.general());
    }
}

#[test]
fn a_field_embeds_in_its_quadratic_extension() {
    let rng = &mut fastrand::Rng::with_seed(5);
    for base in sample_fields() {
        let extension = FlatExtension::quadratic(&base);
        let (small, large) = (base.general(), extension.field().general());
        let image = |a| large.from_coordinates(&extension.embed(&small.coordinates(&a)));
        let [a, b, c] = [(); 3].map(|()| small.random(rng));
        assert_eq!(large.order(), small.order().square());
        assert_eq!(
            image(small.add(&small.mul(&a, &b), &c)),
            large.add(&large.mul(&image(a), &image(b)), &image(c))
        );
        let non_square = image(small.non_square().unwrap());
        assert!(!large.is_zero(&non_square) && large.is_square(&non_square));
    }
}

/// The smallest fields have few shifts that give a generator.
#[test]
fn an_adjoined_root_is_a_root_and_the_projection_is_linear() {
    let rng = &mut fastrand::Rng::with_seed(6);
    let sizes = [(2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (5, 4), (65537, 2)];
    for ((p, base_degree), degree) in sizes.iter().flat_map(|&s| (1..=6).map(move |n| (s, n))) {
        let k = extension(p.into(), base_degree).general();
        let polys = k.polynomials();
        let mut tries = std::iter::repeat_with(|| polys.monic(&polys.random(degree + 1, rng)));
        let minimal = tries
            .find(|f| f.len() > degree && polys.factor(f)[0].0 == *f)
            .unwrap();
        let flat = FlatExtension::adjoining(&k, &minimal);
        let large = flat.arithmetic();
        assert_eq!(large.degree(), base_degree * degree);
        assert_eq!(
            large.base().polynomials().factor(large.modulus()),
            [(large.modulus().to_vec(), 1)]
        );
        let at_root = |poly: &[_]| {
            let embedded = poly.iter().map(|c| flat.embed_in(large, &k.coordinates(c)));
            large
                .polynomials()
                .evaluate(&Vec::from_iter(embedded), &flat.root())
        };
        assert!(large.is_zero(&at_root(&minimal)));
        let element = polys.random(degree, rng);
        let projected = flat.project(&k, &[large.coordinates(&at_root(&element))]);
        assert_eq!(
            polys.coefficient(&projected, 0),
            polys.coefficient(&element, 0)
        );
    }
}
