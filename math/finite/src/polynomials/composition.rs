use super::{Poly, Quotient};
use crate::{Field, Ring};

/// Substitutes one element of a quotient ring into polynomials (Brent and Kung's method).
pub struct Composer<'r, 'a, F: Field> {
    ring: &'r Quotient<'a, F>,
    /// The first powers of the element, from 1 on.
    powers: Vec<Poly<F>>,
    /// The power that follows them.
    giant: Poly<F>,
}

/// The table of powers holds at most this many bytes.
const TABLE_BYTES: usize = 256 << 20;

impl<'r, 'a, F: Field> Composer<'r, 'a, F> {
    /// Tables the powers of `element`, as many as suits about `uses` substitutions.
    pub fn new(ring: &'r Quotient<'a, F>, element: &Poly<F>, uses: usize) -> Self {
        let n = ring.dimension();
        let count = (n * uses)
            .isqrt()
            .min(n)
            .min(TABLE_BYTES / (n * size_of::<F::Elem>()))
            .max(1);
        let mut powers = vec![ring.one(), element.clone()];
        for index in 2..=count {
            powers.push(if index % 2 == 0 {
                ring.sqr(&powers[index / 2])
            } else {
                ring.mul(&powers[index - 1], element)
            });
        }
        let giant = powers.remove(count);
        Self {
            ring,
            powers,
            giant,
        }
    }

    /// `poly(element)`.
    pub fn substitute(&self, poly: &[F::Elem]) -> Poly<F> {
        let (ring, k) = (self.ring, self.ring.field());
        poly.chunks(self.powers.len())
            .rev()
            .fold(Vec::new(), |value, chunk| {
                let block =
                    k.polynomials()
                        .trimmed(k.combine(chunk, &self.powers, ring.dimension()));
                ring.add(&ring.mul(&value, &self.giant), &block)
            })
    }
}
