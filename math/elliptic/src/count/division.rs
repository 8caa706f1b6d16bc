//! Division polynomials in a quotient ring, each computed when it is first needed.
//!
//! Let gₙ be ψₙ for odd n and ψₙ/2y for even n. The recurrences share sₙ = gₙ² and tₙ = gₙ₋₁·gₙ₊₁, which
//! also give the multiples of the generic point P: with F = 4y², x(nP) is x − F·tₙ/sₙ for odd n, and
//! x − tₙ/(F·sₙ) for even n.

use std::collections::HashMap;

use g2euler_finite::{Field, Poly, Quotient, Ring};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Term {
    G(u32),
    S(u32),
    T(u32),
}

pub(super) struct Division<'r, 'a, F: Field> {
    ring: &'r Quotient<'a, F>,
    /// Holds F².
    pub(super) weight: Poly<F>,
    known: HashMap<Term, Poly<F>>,
}

impl<'r, 'a, F: Field> Division<'r, 'a, F> {
    pub(super) fn new(ring: &'r Quotient<'a, F>, cubic: &[F::Elem; 4]) -> Self {
        let (k, [a6, a4, a2, one]) = (ring.field(), cubic);
        let times = |n: i64, c: &F::Elem| k.mul(&k.from_i64(n), c);
        let (b2, b4, b6) = (times(4, a2), times(2, a4), times(4, a6));
        let b8 = k.sub(&k.mul(&b2, a6), &k.sqr(a4));
        let third = [
            b8.clone(),
            times(3, &b6),
            times(3, &b4),
            b2.clone(),
            times(3, one),
        ];
        let fourth = [
            k.sub(&k.mul(&b4, &b8), &k.sqr(&b6)),
            k.sub(&k.mul(&b2, &b8), &k.mul(&b4, &b6)),
            times(10, &b8),
            times(10, &b6),
            times(5, &b4),
            b2,
            times(2, one),
        ];
        let first = [
            ring.zero(),
            ring.one(),
            ring.one(),
            ring.reduce(&third),
            ring.reduce(&fourth),
        ];
        Self {
            ring,
            weight: ring.sqr(&ring.reduce(&cubic.each_ref().map(|c| times(4, c)))),
            known: (0..).map(Term::G).zip(first).collect(),
        }
    }

    pub(super) fn get(&mut self, term: Term) -> Poly<F> {
        use Term::{G, S, T};
        if let Some(value) = self.known.get(&term) {
            return value.clone();
        }
        let ring = self.ring;
        let value = match term {
            S(n) => ring.sqr(&self.get(G(n))),
            T(n) => ring.mul(&self.get(G(n - 1)), &self.get(G(n + 1))),
            G(n) => {
                let (high, low) = (n / 2 + 1, (n - 1) / 2);
                let mut squares = [low, high].map(|m| self.get(S(m)));
                if n % 2 == 1 {
                    let even = &mut squares[low as usize % 2];
                    *even = ring.mul(even, &self.weight);
                }
                let products = [self.get(T(high)), ring.neg(&self.get(T(low)))];
                ring.dot(products.iter().zip(&squares))
            }
        };
        self.known.insert(term, value.clone());
        value
    }
}
