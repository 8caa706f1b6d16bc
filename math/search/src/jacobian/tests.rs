//! The laws of the group, and each fast path against Cantor's algorithm.

use g2euler_finite::{Extension, Quadratic, Ring, WideField, WordField};
use g2euler_jacobian::{Mumford, cantor};
use rug::Integer;

use super::*;

fn plain_sum<F: Field>(jacobian: &Jacobian<F>, a: &Point<F>, b: &Point<F>) -> Point<F> {
    match (a, b) {
        (Some(a), Some(b)) => cantor::add(&jacobian.field, &jacobian.sextic, a, b),
        _ => a.clone().or(b.clone()),
    }
}

fn is_on_curve<F: Field>(jacobian: &Jacobian<F>, point: &Point<F>) -> bool {
    let (k, ring) = (&jacobian.field, jacobian.field.polynomials());
    point.clone().is_none_or(|Mumford { u1, u0, v1, v0 }| {
        let v = ring.trimmed(vec![v0, v1]);
        ring.rem(
            &ring.sub(&jacobian.sextic, &ring.mul(&v, &v)),
            &[u0, u1, k.one()],
        )
        .is_empty()
    })
}

fn check_laws<F: Field>(jacobian: &Jacobian<F>, points: &[Point<F>], rng: &mut Rng) {
    for _ in 0..200 {
        let [a, b, c] = [(); 3].map(|()| &points[rng.usize(..points.len())]);
        let sum = jacobian.add(a, b);
        assert!(is_on_curve(jacobian, &sum));
        assert_eq!(sum, plain_sum(jacobian, a, b));
        assert_eq!(sum, jacobian.add(b, a));
        assert_eq!(jacobian.add(&sum, c), jacobian.add(a, &jacobian.add(b, c)));
        assert_eq!(jacobian.add(&sum, &jacobian.neg(b)), *a);
    }
    let scalars: Vec<Integer> = (-40..=40).map(Integer::from).collect();
    let multiples = Multiples::new(jacobian, points[1].clone()).times_each(&scalars);
    assert_eq!(multiples[40], None);
    assert!(
        multiples
            .windows(2)
            .all(|w| plain_sum(jacobian, &w[0], &points[1]) == w[1])
    );
}

fn check_inner_loops<F: Field>(jacobian: &Jacobian<F>, points: &[Point<F>], rng: &mut Rng) {
    let mut pick = |count| -> Vec<_> {
        (0..count)
            .map(|_| points[rng.usize(..points.len())].clone())
            .collect()
    };
    let (mut sums, terms) = (pick(603), pick(603));
    let expected: Vec<_> = sums
        .iter()
        .zip(&terms)
        .map(|(a, b)| jacobian.add(a, b))
        .collect();
    jacobian.add_all(&mut sums, &terms);
    assert_eq!(sums, expected);

    // The first point is zero. Both lists of jumps hold a walk's position, and its negative.
    for jumps in [points, &points[1..]] {
        let mut positions = pick(43);
        positions.retain(Option::is_some);
        let mut walkers = jacobian.inner_loops().walkers(&positions, jumps);
        walkers.swap_remove(3);
        positions.swap_remove(3);
        let choices = Vec::from_iter((0..positions.len()).map(|i| (i % jumps.len()) as u8));
        walkers.jump(&choices);
        let moved = positions.iter().zip(&choices);
        let moved = Vec::from_iter(moved.map(|(a, &i)| jacobian.add(a, &jumps[usize::from(i)])));
        let (mut hashes, mut expected) = (Vec::new(), Vec::new());
        walkers.hashes(&mut hashes);
        let portable = inner_loops(jacobian, Instructions::Portable);
        portable.walkers(&moved, jumps).hashes(&mut expected);
        assert_eq!(hashes, expected);
    }

    // A stencil with no offsets gives the keys of the centres themselves.
    let plain = jacobian.inner_loops().stencil(Vec::new());
    for count in [1, 8, 29] {
        let stencil = jacobian.inner_loops().stencil(pick(count));
        let sums = |centre| {
            (0..stencil.slots())
                .map(|slot| jacobian.add(centre, &stencil.offset(slot)))
                .collect::<Vec<_>>()
        };
        let (mut keys, mut expected) = (Vec::new(), Vec::new());
        stencil.keys(points, &mut keys, Default::default());
        plain.keys(
            &points.iter().flat_map(sums).collect::<Vec<_>>(),
            &mut expected,
            Default::default(),
        );
        assert_eq!(keys, expected);
    }
}

fn check_field<F: Field>(field: &F) {
    let mut rng = Rng::with_seed(3);
    let bits = field.characteristic().significant_bits();
    for instructions in Instructions::ALL
        .into_iter()
        .filter(|kind| kind.serves(bits, field.degree()))
    {
        for (side, degree) in [(Side::Curve, 6), (Side::Twist, 5)] {
            let ring = field.polynomials();
            let mut polynomials = std::iter::repeat_with(|| ring.random(degree + 1, &mut rng));
            let smooth = polynomials
                .find(|f| f.len() >= 6 && ring.is_squarefree(f))
                .unwrap();
            let sextic = std::array::from_fn(|i| ring.coefficient(&smooth, i));
            let jacobian = Jacobian::new(field, &sextic, side, instructions, &mut rng).unwrap();
            let mut points = vec![None];
            for _ in 0..12 {
                let point = jacobian.random(&mut rng);
                points.extend([jacobian.neg(&point), jacobian.add(&point, &point), point]);
            }
            check_laws(&jacobian, &points, &mut rng);
            check_inner_loops(&jacobian, &points, &mut rng);
        }
    }
}

fn prime_below(bits: u32) -> Integer {
    (Integer::from(1) << bits).prev_prime()
}

fn word_field(bits: u32) -> WordField {
    WordField::new(prime_below(bits).to_u64_wrapping()).unwrap()
}

/// Small fields make the exceptions common. The other sizes are the limits of the lanes.
#[test]
fn prime_fields_of_one_word() {
    for bits in [6, 7, 25, 26, 50, 51, 52, 64] {
        check_field(&word_field(bits));
    }
}

#[test]
fn prime_fields_of_two_words() {
    for bits in [65, 101, 102, 104, 105, 128] {
        check_field(&WideField::<2>::new(&prime_below(bits)).unwrap());
    }
}

#[test]
fn extension_fields() {
    for base in [4, 25, 50].map(word_field) {
        let constant = base.neg(&base.non_square().unwrap());
        check_field(&Quadratic::new(base, constant, base.zero()));
    }
    // The largest primes for sums of one limb and of two, and the next.
    let sizes = [
        (2, 5),
        (3, 3),
        (24, 3),
        (25, 3),
        (47, 3),
        (24, 4),
        (47, 4),
        (23, 6),
        (46, 8),
        (2, 18),
    ];
    for (bits, degree) in sizes {
        let (base, rng) = (word_field(bits), &mut Rng::with_seed(1));
        let polys = base.polynomials();
        let mut candidates = std::iter::repeat_with(|| polys.monic(&polys.random(degree + 1, rng)));
        let modulus = candidates.find(|m| m.len() > degree && polys.factor(m)[0].0 == *m);
        check_field(&Extension::new(base, &modulus.unwrap()));
    }
}
