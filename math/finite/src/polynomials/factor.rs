use fastrand::Rng;
use rug::Integer;
use rug::ops::Pow;

use super::{Composer, Poly, Polynomials, Quotient};
use crate::{Field, Ring};

impl<F: Field> Quotient<'_, F> {
    /// The distinct roots of the modulus, in a reproducible order, given [`Self::frobenius`].
    pub fn roots(&self, frobenius: &Poly<F>) -> Vec<F::Elem> {
        let (k, polys) = (self.field(), self.field().polynomials());
        let split = polys.gcd(self.modulus(), &polys.sub(frobenius, &polys.x()));
        let factors = polys.equal_degree_factors(&split, 1);
        factors.iter().map(|factor| k.neg(&factor[0])).collect()
    }
}

impl<F: Field> Polynomials<'_, F> {
    /// The distinct roots in the field, in a reproducible order. The zero polynomial has none.
    pub fn roots(&self, a: &[F::Elem]) -> Vec<F::Elem> {
        Quotient::new(self.field, a).map_or_else(Vec::new, |ring| ring.roots(&ring.frobenius()))
    }

    /// One root of a monic product of distinct linear factors.
    pub fn some_root(&self, a: &[F::Elem]) -> Option<F::Elem> {
        let (mut rng, mut piece) = (Rng::with_seed(0), a.to_vec());
        while piece.len() > 2 {
            let part = self.gcd(
                &piece,
                &self.vanishing_at_half(&Quotient::new(self.field, &piece)?, 1, &mut rng),
            );
            if part.len() > 1 && part.len() < piece.len() {
                piece = std::cmp::min_by_key(self.div(&piece, &part), part, Vec::len);
            }
        }
        (piece.len() == 2).then(|| self.field.neg(&piece[0]))
    }

    pub fn is_squarefree(&self, a: &[F::Elem]) -> bool {
        self.gcd(a, &self.derivative(a)).len() == 1
    }

    /// The monic irreducible factors with their multiplicities, by increasing degree.
    pub fn factor(&self, a: &[F::Elem]) -> Vec<(Poly<F>, usize)> {
        if a.len() == 2 {
            return vec![(self.monic(a), 1)];
        }
        let mut factors = Vec::new();
        for (degree, product) in self.distinct_degree_factors(a) {
            for factor in self.equal_degree_factors(&product, degree) {
                let quotients = std::iter::successors(Some(a.to_vec()), |rest| {
                    let (quotient, remainder) = self.div_rem(rest, &factor);
                    remainder.is_empty().then_some(quotient)
                });
                let multiplicity = quotients.count() - 1;
                factors.push((factor, multiplicity));
            }
        }
        factors
    }

    /// Returns, for each degree that occurs, in increasing order, the product of the distinct monic
    /// irreducible factors of that degree.
    pub fn distinct_degree_factors(&self, a: &[F::Elem]) -> Vec<(usize, Poly<F>)> {
        let Some(ring) = Quotient::new(self.field, a) else {
            return Vec::new();
        };
        let mut power = ring.frobenius();
        let frobenius = Composer::new(&ring, &power, a.len() / 2);
        let (mut rest, mut products) = (self.monic(a), Vec::new());
        let mut degree = 1;
        while rest.len() > 2 * degree {
            let product = self.gcd(&rest, &self.sub(&power, &self.x()));
            let mut common = product.clone();
            while common.len() > 1 {
                rest = self.div(&rest, &common);
                common = self.gcd(&rest, &common);
            }
            if product.len() > 1 {
                products.push((degree, product));
            }
            power = frobenius.substitute(&power);
            degree += 1;
        }
        if rest.len() > 1 {
            products.push((rest.len() - 1, rest));
        }
        products
    }

    /// Splits a monic product of distinct irreducibles of one degree (Cantor and Zassenhaus).
    pub fn equal_degree_factors(&self, product: &[F::Elem], degree: usize) -> Vec<Poly<F>> {
        let mut rng = Rng::with_seed(0);
        let (mut pending, mut factors) = (vec![product.to_vec()], Vec::new());
        while let Some(piece) = pending.pop() {
            if piece.len() == degree + 1 {
                factors.push(piece);
            } else if let Some(ring) = Quotient::new(self.field, &piece) {
                let part = self.gcd(&piece, &self.vanishing_at_half(&ring, degree, &mut rng));
                pending.extend([self.div(&piece, &part), part]);
            }
        }
        factors
    }

    /// An element that is zero in about half of the fields of which `ring` is the product.
    fn vanishing_at_half(&self, ring: &Quotient<F>, degree: usize, rng: &mut Rng) -> Poly<F> {
        let order: Integer = self.field.order().pow(degree as u32);
        let element = self.random(ring.dimension(), rng);
        if order.is_odd() {
            return ring.sub(&ring.pow(&element, &(order >> 1)), &ring.one());
        }
        let conjugates = std::iter::successors(Some(element), |a| Some(ring.sqr(a)));
        conjugates
            .take(degree * self.field.degree())
            .fold(Vec::new(), |trace, a| ring.add(&trace, &a))
    }
}
