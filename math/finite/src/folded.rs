//! Products in an extension, with one reduction in the base for each power of the generator.

use crate::Ring;
use crate::ring::Pairs;

/// Sums of products that are reduced only at the end.
pub(crate) trait Accumulator {
    type Elem: Clone;
    type Sum;

    fn start(&self) -> Self::Sum;
    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem);
    fn finish(&self, sum: Self::Sum) -> Self::Elem;
}

/// This accumulator serves any ring, by reducing each product at once.
struct Eager<'a, R>(&'a R);

impl<R: Ring> Accumulator for Eager<'_, R> {
    type Elem = R::Elem;
    type Sum = R::Elem;

    fn start(&self) -> R::Elem {
        self.0.zero()
    }

    fn add_product(&self, sum: &mut R::Elem, a: &R::Elem, b: &R::Elem) {
        *sum = self.0.add(sum, &self.0.mul(a, b));
    }

    fn finish(&self, sum: R::Elem) -> R::Elem {
        sum
    }
}

pub(crate) fn eager_sum<R: Ring>(
    ring: &R,
    pairs: &Pairs<R::Elem>,
    folding: &[R::Elem],
    out: &mut [R::Elem],
) {
    folded_sum(&Eager(ring), pairs, folding, &mut out.to_vec(), out);
}

/// Sets `out` to the sum of the products of the pairs, each of as many coefficients as `out`.
/// `folding` has, for each j, the coefficients of x^j in x^r, …, x^(2r−2). `high` is working space
/// for r − 1 elements.
#[inline(always)]
pub(crate) fn folded_sum<A: Accumulator>(
    k: &A,
    pairs: &Pairs<A::Elem>,
    folding: &[A::Elem],
    high: &mut [A::Elem],
    out: &mut [A::Elem],
) {
    let r = out.len();
    let (high, folding) = (&mut high[..r - 1], &folding[..r * (r - 1)]);
    for (index, high) in high.iter_mut().enumerate() {
        *high = k.finish(terms(k, pairs, index + 1..r));
    }
    for (j, out) in out.iter_mut().enumerate() {
        let mut sum = terms(k, pairs, 0..j + 1);
        for (c, weight) in high.iter().zip(&folding[j * (r - 1)..][..r - 1]) {
            k.add_product(&mut sum, c, weight);
        }
        *out = k.finish(sum);
    }
}

/// The coefficient of a product to which the indices of `both` contribute.
#[inline(always)]
fn terms<A: Accumulator>(k: &A, pairs: &Pairs<A::Elem>, both: std::ops::Range<usize>) -> A::Sum {
    let mut sum = k.start();
    for (a, b) in pairs {
        for (a, b) in a[both.clone()].iter().zip(b[both.clone()].iter().rev()) {
            k.add_product(&mut sum, a, b);
        }
    }
    sum
}
