//! Sums of products of long balls, from the spectra of their centres.

use super::buffer::Spectrum;
use super::float::{Float, propagated_error, set_part};
use super::spectrum::{COLUMNS, Layout, MOST_LAZY_PRODUCTS};
use crate::balls::Ball;
use crate::balls::bounds::Magnitude;
use crate::balls::factors::Term;

/// The real and imaginary parts of some centres, as fractions of 2^`exponent`.
pub(in crate::balls) struct Spectra {
    layout: Layout,
    exponent: i64,
    /// Holds the spectra of the two parts of each ball. A part that is zero has none.
    parts: Vec<[Option<Spectrum>; 2]>,
}

impl Spectra {
    /// Transforms the balls, unless the vector unit does not suit them.
    pub(in crate::balls) fn new(balls: &[&Ball], bits: u32) -> Option<Self> {
        let layout = Layout::new(bits)?;
        let floats: Vec<_> = balls
            .iter()
            .map(|ball| Float::parts(ball))
            .collect::<Option<_>>()?;
        let exponent = floats.iter().flatten().map(|part| part.exponent).max()?;
        let spectrum = |part: Float| {
            (!part.limbs.is_empty())
                .then(|| layout.forward(part.limbs, part.is_negative, part.top(exponent)))
        };
        Some(Self {
            layout,
            exponent,
            parts: floats
                .into_iter()
                .map(|parts| parts.map(spectrum))
                .collect(),
        })
    }

    /// The sum of the `terms`, where `balls` are those from which these spectra and the `other` were made.
    pub(in crate::balls) fn dot(
        &self,
        other: &Self,
        balls: [&[&Ball]; 2],
        terms: &[Term],
        bits: u32,
    ) -> Option<Ball> {
        let (layout, exponent) = (&self.layout, self.exponent + other.exponent);
        (layout.digits == other.layout.digits).then_some(())?;
        // Each part of a term is two products, of two fractions that were cut.
        let mut error = Magnitude::new(4 * terms.len() + 1, exponent + layout.log2_error());
        let (mut products, mut is_used) = ([Vec::new(), Vec::new()], [false; 2]);
        for &(left, right, turns) in terms {
            let factors = [balls[0][left], balls[1][right]];
            error = error.plus(&propagated_error(factors[0], factors[1]));
            for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let power = i + j + usize::from(turns);
                is_used[power % 2] |=
                    (i == 0 || !factors[0].is_real()) && (j == 0 || !factors[1].is_real());
                if let (Some(a), Some(b)) = (&self.parts[left][i], &other.parts[right][j]) {
                    products[power % 2].push((a, b, power & 2 != 0));
                }
            }
        }
        let (mut result, mut limbs) = (Ball::zero(bits), Vec::new());
        for index in (0..2).filter(|&index| is_used[index]) {
            let values = layout.ifma.enter(
                #[inline(always)]
                || sum_of_products(layout, &products[index]),
            );
            let is_negative = layout.inverse(&values, 0, &mut limbs);
            set_part(
                &mut result,
                index,
                (&limbs, is_negative),
                exponent + layout.log2_unit(),
                &error,
            );
        }
        Some(result)
    }
}

#[inline(always)]
fn sum_of_products(layout: &Layout, products: &[(&Spectrum, &Spectrum, bool)]) -> Spectrum {
    let (k, mut values) = (&layout.moduli, Spectrum::zeros(layout.points));
    for products in products.chunks(MOST_LAZY_PRODUCTS) {
        for (position, cell) in values.as_chunks_mut::<COLUMNS>().0.iter_mut().enumerate() {
            let terms = products.iter().map(|&(a, b, is_negated)| {
                std::iter::once((
                    &a.as_chunks().0[position],
                    &b.as_chunks().0[position],
                    is_negated,
                ))
            });
            for (value, more) in cell.iter_mut().zip(layout.dot(terms)) {
                *value = k.fold(k.add(*value, more));
            }
        }
    }
    values
}
