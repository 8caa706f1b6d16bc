//! How Frobenius permutes the roots of a polynomial of small degree, modulo a small prime.
//!
//! Everything is a vector times a matrix, in fixed-size loops that the compiler vectorizes.

use g2euler_simd::vectorized;

use super::small_field::{Doubles, Montgomery, SmallField};
use crate::restrictions::Cycles;

pub const MOST_BITS: u32 = Montgomery::MOST_BITS;

/// No element of PGSp₄(F₃) or of S₆ has a larger order.
const LARGEST_ORDER: u32 = 12;

/// Aligned, so that no vector of a row lies across two cache lines.
#[repr(align(64))]
struct Matrix<K: SmallField, const N: usize>([[K::Word; N]; N]);

impl<K: SmallField, const N: usize> Matrix<K, N> {
    /// Sets the rows to `a`, `a·x`, `a·x²`, …, where x^N = `top`.
    #[inline(always)]
    fn set_shifts(&mut self, k: &K, a: &[K::Word; N], top: &[K::Word; N]) {
        self.0[0] = *a;
        for i in 1..N {
            let (earlier, later) = self.0.split_at_mut(i);
            let (before, row) = (&earlier[i - 1], &mut later[0]);
            let leading = before[N - 1];
            row[0] = k.reduce(K::product(leading, top[0]));
            for j in 1..N {
                row[j] = k.reduce(K::product(before[j - 1], k.one()) + K::product(leading, top[j]));
            }
        }
    }

    /// Returns `sums` plus the rows times their weights.
    #[inline(always)]
    fn combine(&self, mut sums: [K::Word; N], weights: &[K::Word; N]) -> [K::Word; N] {
        for (weight, row) in weights.iter().zip(&self.0) {
            add_row::<K, N>(&mut sums, *weight, row);
        }
        sums
    }
}

#[inline(always)]
fn add_row<K: SmallField, const N: usize>(
    sums: &mut [K::Word; N],
    weight: K::Word,
    row: &[K::Word],
) {
    for (sum, entry) in sums.iter_mut().zip(&row[..N]) {
        *sum = *sum + K::product(weight, *entry);
    }
}

/// The cycles of the roots of the monic polynomial of degree `N ≤ 40` with these lower coefficients in
/// `0..p`, for an odd prime `p > N`. `None` if it has a repeated root, or the order is above 12.
pub(super) fn cycles<const N: usize>(lower: &[u64; N], p: u64) -> Option<Cycles> {
    vectorized(
        #[inline(always)]
        || match p >> Doubles::MOST_BITS {
            0 => cycles_in(&Doubles::new(p), lower, p),
            _ => cycles_in(&Montgomery::new(p), lower, p),
        },
    )
}

#[inline(always)]
fn cycles_in<K: SmallField, const N: usize>(k: &K, lower: &[u64; N], p: u64) -> Option<Cycles> {
    let zero = K::ZERO;
    let top = lower.map(|c| k.element(p - c));
    let monomial = |degree| std::array::from_fn(|i| if i == degree { k.one() } else { zero });
    let mut shifts = Matrix::<K, N>([[zero; N]; N]);
    shifts.set_shifts(k, &top, &top);

    let bits = (0..64).find(|bits| p >> bits < N as u64)?;
    let mut power: [K::Word; N] = monomial((p >> bits) as usize);
    let mut padded = [zero; 120];
    for bit in (0..bits).rev() {
        // The square, times x if the bit is set.
        let extra = (p >> bit & 1) as usize;
        (padded[N], padded[2 * N]) = (zero, zero);
        padded[N + extra..][..N].copy_from_slice(&power);
        // One half at a time, so that its sums stay in the registers.
        let (mut low, mut high) = ([zero; N], [zero; N]);
        for (i, weight) in power.iter().enumerate() {
            add_row::<K, N>(&mut low, *weight, &padded[N - i..]);
        }
        for (i, weight) in power.iter().enumerate() {
            add_row::<K, N>(&mut high, *weight, &padded[2 * N - i..]);
        }
        k.reduce_all(&mut power, &high);
        let sums = shifts.combine(low, &power);
        k.reduce_all(&mut power, &sums);
    }

    // The matrix of Frobenius is conjugate to that of the permutation.
    shifts.set_shifts(k, &power, &top);
    let mut frobenius = Matrix::<K, N>([[zero; N]; N]);
    frobenius.0[0][0] = k.one();
    for i in 1..N {
        let sums = shifts.combine([zero; N], &frobenius.0[i - 1]);
        k.reduce_all(&mut frobenius.0[i], &sums);
    }
    let mut traces = [zero; 2];
    for (i, row) in frobenius.0.iter().enumerate() {
        let pairs = row.iter().zip(&frobenius.0);
        let square = pairs.fold(zero, |sum, (a, other)| sum + K::product(*a, other[i]));
        traces = [traces[0] + row[i], traces[1] + k.reduce(square)];
    }
    for order in 1..=LARGEST_ORDER {
        if power == monomial(1) {
            let fixed = traces.map(|trace| k.residue(trace));
            return Some(Cycles { order, fixed });
        }
        let sums = frobenius.combine([zero; N], &power);
        k.reduce_all(&mut power, &sums);
    }
    None
}

#[cfg(test)]
mod tests {
    use g2euler_finite::{Field, WordField};

    use super::*;

    fn check<const N: usize>(p: u64, degrees: &[usize], rng: &mut fastrand::Rng) {
        let field = WordField::new(p).unwrap();
        let ring = field.polynomials();
        let mut irreducible = |degree: usize| {
            let mut tries = std::iter::repeat_with(|| ring.monic(&ring.random(degree + 1, rng)));
            tries
                .find(|f| ring.factor(f)[0].0.len() == degree + 1)
                .unwrap()
        };
        let product = degrees
            .iter()
            .map(|&d| irreducible(d))
            .reduce(|a, b| ring.mul(&a, &b))
            .unwrap();
        let lower: [u64; N] = std::array::from_fn(|i| field.to_u64(product[i]));
        let fixed = |power: usize| {
            degrees
                .iter()
                .filter(|&&d| power.is_multiple_of(d))
                .sum::<usize>() as u32
        };
        let order = (1..=12).find(|&power| fixed(power) == N as u32);
        let expected = order.map(|order| Cycles {
            order: order as u32,
            fixed: [fixed(1), fixed(2)],
        });
        assert_eq!(cycles(&lower, p), expected, "{p} {degrees:?}");
    }

    #[test]
    fn products_of_irreducible_polynomials() {
        let mut rng = fastrand::Rng::with_seed(4);
        for p in [
            10_007,
            1_048_583,
            (1 << 23) - 15,
            (1 << 23) + 9,
            (1 << MOST_BITS) - 57,
        ] {
            check::<6>(p, &[1, 2, 3], &mut rng);
            check::<6>(p, &[1, 5], &mut rng);
            check::<40>(p, &[1, 1, 2, 3, 3, 6, 12, 12], &mut rng);
            check::<40>(p, &[5; 8], &mut rng);
            check::<40>(p, &[5, 5, 5, 5, 5, 5, 7, 3], &mut rng);
        }
        assert_eq!(cycles(&[0, 0, 1, 0, 0, 0], 101), None);
    }
}
