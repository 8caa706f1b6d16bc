//! Frobenius on a quotient ring. In an extension, compositions take the place of most squarings.

use g2euler_finite::{Composer, Field, Poly, Quotient, Ring};
use rug::Integer;
use rug::ops::Pow;

use super::Model;
use crate::Error;

/// The image of the generic point (x, y) under a power of Frobenius.
pub(super) struct Image<F: Field> {
    pub(super) abscissa: Poly<F>,
    /// The ordinate over y, or nothing if it was not asked for.
    pub(super) ratio: Poly<F>,
}

impl<F: Field> Model<'_, F> {
    /// The image under the q-th power.
    pub(super) fn frobenius(
        &self,
        ring: &Quotient<F>,
        with_ratio: bool,
    ) -> Result<Image<F>, Error> {
        self.iterate(ring, self.k.degree(), with_ratio)
    }

    /// The image under the p-th power, taken `count` times.
    fn iterate(
        &self,
        ring: &Quotient<F>,
        count: usize,
        with_ratio: bool,
    ) -> Result<Image<F>, Error> {
        let exponent = self.k.characteristic().pow(count as u32);
        // A composition costs about 3√n squarings, and saves half of them.
        if count == 1 || exponent.significant_bits() as usize <= 6 * ring.dimension().isqrt() {
            let ratio = with_ratio.then(|| self.power(ring, &self.cubic, &(exponent.clone() >> 1)));
            return Ok(Image {
                abscissa: self.power(ring, &self.k.polynomials().x(), &exponent)?,
                ratio: ratio.transpose()?.unwrap_or_default(),
            });
        }
        let half = self.iterate(ring, count / 2, with_ratio)?;
        let even = self.compose(ring, &half, &half, count / 2);
        Ok(match count {
            _ if count.is_multiple_of(2) => even,
            3 => self.compose(ring, &even, &half, 1),
            _ => self.compose(ring, &even, &self.iterate(ring, 1, with_ratio)?, 1),
        })
    }

    /// Applies `first`, and then `second`, which takes the p-th power `count` times.
    pub(super) fn compose(
        &self,
        ring: &Quotient<F>,
        first: &Image<F>,
        second: &Image<F>,
        count: usize,
    ) -> Image<F> {
        let composer = Composer::new(
            ring,
            &second.abscissa,
            2 - usize::from(first.ratio.is_empty()),
        );
        let conjugate = |c: &F::Elem| self.k.frobenius_power(c, count);
        let raise = |a: &Poly<F>| composer.substitute(&Vec::from_iter(a.iter().map(conjugate)));
        Image {
            abscissa: raise(&first.abscissa),
            ratio: ring.mul(&raise(&first.ratio), &second.ratio),
        }
    }

    /// A power of a short polynomial, for little more than the squarings.
    fn power(
        &self,
        ring: &Quotient<F>,
        base: &[F::Elem],
        exponent: &Integer,
    ) -> Result<Poly<F>, Error> {
        let (polynomials, mut power) = (self.k.polynomials(), ring.one());
        for bit in (0..exponent.significant_bits()).rev() {
            self.cancel.check()?;
            power = match exponent.get_bit(bit) {
                false => ring.sqr(&power),
                true if base == polynomials.x() => {
                    ring.reduce(&[&base[..1], &polynomials.mul(&power, &power)].concat())
                }
                true => ring.reduce(&polynomials.mul(&ring.sqr(&power), base)),
            };
        }
        Ok(power)
    }
}
