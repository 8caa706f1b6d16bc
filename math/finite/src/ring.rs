use std::fmt::Debug;

use rug::Integer;

/// A commutative ring, in which each element has one representation.
pub trait Ring {
    /// An element. It means nothing without its ring.
    type Elem: Clone + PartialEq + Debug + Send + Sync + 'static;

    fn zero(&self) -> Self::Elem;
    #[allow(clippy::wrong_self_convention)]
    fn from_i64(&self, n: i64) -> Self::Elem;
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// Returns the inverse of `a`, if that is a unit.
    fn inv(&self, a: &Self::Elem) -> Option<Self::Elem>;

    #[inline]
    fn one(&self) -> Self::Elem {
        self.from_i64(1)
    }

    #[inline]
    fn is_zero(&self, a: &Self::Elem) -> bool {
        *a == self.zero()
    }

    #[inline]
    fn neg(&self, a: &Self::Elem) -> Self::Elem {
        self.sub(&self.zero(), a)
    }

    #[inline]
    fn double(&self, a: &Self::Elem) -> Self::Elem {
        self.add(a, a)
    }

    #[inline]
    fn sqr(&self, a: &Self::Elem) -> Self::Elem {
        self.mul(a, a)
    }

    /// Returns `a/b`, if `b` is a unit.
    fn div(&self, a: &Self::Elem, b: &Self::Elem) -> Option<Self::Elem> {
        Some(self.mul(a, &self.inv(b)?))
    }

    /// The sum of the products of the pairs. Rings that can, reduce only once.
    #[inline]
    fn dot<'a>(
        &self,
        pairs: impl IntoIterator<Item = (&'a Self::Elem, &'a Self::Elem)>,
    ) -> Self::Elem {
        pairs
            .into_iter()
            .fold(self.zero(), |sum, (a, b)| self.add(&sum, &self.mul(a, b)))
    }

    /// Returns `a` to the power of the absolute value of `exponent`, by sliding windows.
    fn pow(&self, a: &Self::Elem, exponent: &Integer) -> Self::Elem {
        let exponent = exponent.as_abs();
        let mut remaining = exponent.significant_bits();
        let width = match remaining {
            0..12 => 1,
            12..80 => 3,
            _ => 5,
        };
        let mut odd_powers = vec![a.clone()];
        if width > 1 {
            let square = self.sqr(a);
            for index in 1..1 << (width - 1) {
                odd_powers.push(self.mul(&odd_powers[index - 1], &square));
            }
        }
        let mut result = self.one();
        while remaining > 0 {
            let mut window = remaining.saturating_sub(width)..remaining;
            window.start = window
                .clone()
                .find(|&bit| exponent.get_bit(bit))
                .unwrap_or(remaining - 1);
            if !exponent.get_bit(remaining - 1) {
                window.start = remaining - 1;
            }
            let mut digit = 0;
            for bit in window.clone().rev() {
                result = self.sqr(&result);
                digit = 2 * digit + usize::from(exponent.get_bit(bit));
            }
            if digit > 0 {
                result = self.mul(&result, &odd_powers[digit / 2]);
            }
            remaining = window.start;
        }
        result
    }

    /// The inverses of all the elements, for one inversion (Montgomery's trick). `None` unless all
    /// are units.
    fn inv_all(&self, elements: &[Self::Elem]) -> Option<Vec<Self::Elem>> {
        let Some((first, rest)) = elements.split_first() else {
            return Some(Vec::new());
        };
        let mut result = Vec::with_capacity(elements.len());
        result.push(first.clone());
        for (index, element) in rest.iter().enumerate() {
            result.push(self.mul(&result[index], element));
        }
        let mut inverse = self.inv(&result[rest.len()])?;
        for index in (1..elements.len()).rev() {
            result[index] = self.mul(&inverse, &result[index - 1]);
            inverse = self.mul(&inverse, &elements[index]);
        }
        result[0] = inverse;
        Some(result)
    }
}

/// Pairs of rows, or of polynomials.
pub(crate) type Pairs<'a, E> = [(&'a [E], &'a [E])];
