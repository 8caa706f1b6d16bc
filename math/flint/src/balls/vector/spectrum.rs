//! Long fractions as Fourier transforms, where a sum of products is a sum of products of values.
//!
//! A fraction is a polynomial in 2¹⁸⁴, taken modulo eight primes of 50 bits, one in each lane.

use std::array::from_fn;
use std::cell::RefCell;
use std::sync::LazyLock;

use g2euler_simd::multimodular::moduli::{Constant, Moduli, Sum};
use g2euler_simd::multimodular::primes::{GROUPS, MOST_LAYERS, PRIME_BITS, power};
use g2euler_simd::multimodular::transform::Transform;
use g2euler_simd::{Ifma, LANES, Vector, ZERO};
use rug::Integer;

use super::buffer::Spectrum;
use super::digits::to_absolute_value;

/// A digit is four pieces, and a whole number of bytes.
pub(super) const DIGIT_BITS: usize = 4 * PIECE_BITS;
const DIGIT_BYTES: usize = DIGIT_BITS / 8;
const PIECE_BITS: usize = 46;
const PIECE_MASK: u64 = (1 << PIECE_BITS) - 1;
/// The primes hold a sum of this many products of digits, with bits to spare for its sign.
pub(super) const MOST_PRODUCTS: usize = 1 << 29;
/// So many products of values can be summed before they are reduced.
pub(super) const MOST_LAZY_PRODUCTS: usize = 58;
/// The number of values is a multiple of this.
pub(super) const COLUMNS: usize = 4;
/// These bits cover the truncation of the factors, in a sum of a few products.
const GUARD_BITS: usize = 16;

/// The constants of the Chinese remainder theorem. M is the product of the primes q.
struct Tables {
    /// The weight of each piece times 2⁵², and its negative.
    weights: [[Vector; 4]; 2],
    /// Entry k is 2^(52 − k)/(M/q) mod q.
    scales: Vec<Constant>,
    /// The pieces of each M/q, shifted so that a product splits after one piece.
    cofactors: [Vector; LANES],
    /// Holds the pieces of each −k·M, as the low and high halves of a product.
    multiples: [Sum; 2 * LANES + 1],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let primes = GROUPS[0].primes;
    let product: Integer = primes.iter().map(|&q| Integer::from(q)).product();
    let piece = |n: &Integer, index: usize| {
        Integer::from(n >> (PIECE_BITS * index) as u32).to_u64_wrapping() & PIECE_MASK
    };
    let pieces = |n: &Integer| from_fn(|index| piece(n, index) << (52 - PIECE_BITS));
    let weight = |index: usize, q: u64| power(2, (PIECE_BITS * index + 52) as u64, q);
    let inverses = primes.map(|q| power(Integer::from(&product / q), q - 2, q));
    let scale = |layers: usize| {
        let value =
            |i: usize| ((u128::from(inverses[i]) << (52 - layers)) % u128::from(primes[i])) as u64;
        Constant::new(from_fn(value), &primes)
    };
    let multiple = |k: usize| {
        let multiple = Integer::from(&product * k);
        let top = from_fn(|lane| {
            if lane == LANES - 1 {
                piece(&multiple, LANES)
            } else {
                0
            }
        });
        let [low, high] =
            [pieces(&multiple), top].map(|lanes| Vector(lanes.map(u64::wrapping_neg)));
        Sum { low, high }
    };
    Tables {
        weights: [
            from_fn(|index| Vector(primes.map(|q| weight(index, q)))),
            from_fn(|index| Vector(primes.map(|q| q - weight(index, q)))),
        ],
        scales: (0..=2 * MOST_LAYERS).map(scale).collect(),
        cofactors: primes.map(|q| Vector(pieces(&Integer::from(&product / q)))),
        multiples: from_fn(multiple),
    }
});

thread_local! {
    static SCRATCH: RefCell<(Vec<Vector>, Vec<u8>)> = const { RefCell::new((Vec::new(), Vec::new())) };
}

/// The transform for products of fractions of one length.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) ifma: Ifma,
    pub(super) digits: usize,
    pub(super) points: usize,
    pub(super) moduli: Moduli,
    transform: Transform,
}

impl Layout {
    /// Chooses the layout for fractions of this length. It gives `None` without the instructions,
    /// or if they are too long.
    pub(super) fn new(bits: u32) -> Option<Self> {
        let digits = (bits as usize + GUARD_BITS).div_ceil(DIGIT_BITS).max(2);
        let points = (2 * digits - 1).next_multiple_of(COLUMNS);
        let ifma = Ifma::detect().filter(|_| points <= 1 << MOST_LAYERS)?;
        Some(Self {
            ifma,
            digits,
            points,
            moduli: GROUPS[0].moduli,
            transform: Transform::new(ifma, &GROUPS[0], points.next_power_of_two()),
        })
    }

    /// log₂ of a bound on what a fraction loses when it is cut, and on what a sum of products does.
    pub(super) fn log2_error(&self) -> i64 {
        -((DIGIT_BITS * self.digits) as i64)
    }

    /// Returns log₂ of the unit of [`Self::inverse`].
    pub(super) fn log2_unit(&self) -> i64 {
        self.log2_error() - 2 * DIGIT_BITS as i64
    }

    /// The spectrum of ±`limbs`/2^`top`, which is less than 1 in absolute value.
    pub(super) fn forward(&self, limbs: &[u64], is_negative: bool, top: i64) -> Spectrum {
        let bottom = top + self.log2_error();
        SCRATCH.with_borrow_mut(|(block, window)| {
            window.clear();
            window.resize(DIGIT_BYTES * self.digits + 8, 0);
            // SAFETY: the limbs are plain bytes, low first on this processor.
            let (_, bytes, _) = unsafe { limbs.align_to::<u8>() };
            let [below, skipped] = [-(bottom >> 3), bottom >> 3].map(|count| count.max(0) as usize);
            if let (Some(target), Some(source)) = (window.get_mut(below..), bytes.get(skipped..)) {
                let len = target.len().min(source.len());
                target[..len].copy_from_slice(&source[..len]);
            }
            let (block, weights) = (self.block(block), &TABLES.weights[usize::from(is_negative)]);
            self.ifma.enter(
                #[inline(always)]
                || self.transformed(window, (bottom & 7) as usize, weights, block),
            )
        })
    }

    fn block<'a>(&self, scratch: &'a mut Vec<Vector>) -> &'a mut [Vector] {
        let size = self.points.next_power_of_two();
        scratch.resize(size.max(scratch.len()), ZERO);
        &mut scratch[..size]
    }

    #[inline(always)]
    fn transformed(
        &self,
        window: &[u8],
        first_bit: usize,
        weights: &[Vector; 4],
        block: &mut [Vector],
    ) -> Spectrum {
        for (index, residue) in block[..self.digits].iter_mut().enumerate() {
            let (digit, mut sum) = (&window[DIGIT_BYTES * index..][..DIGIT_BYTES + 8], Sum::ZERO);
            for (piece, weight) in weights.iter().enumerate() {
                let bit = first_bit % 8 + PIECE_BITS * piece;
                let word = digit[bit / 8..]
                    .first_chunk()
                    .map_or(0, |word| u64::from_le_bytes(*word));
                sum = sum.plus_multiple(word >> (bit % 8) & PIECE_MASK, *weight);
            }
            *residue = self.moduli.reduce(sum);
        }
        self.transform.forward(block, 0, self.digits, self.points);
        let mut spectrum = Spectrum::with_capacity(self.points);
        for &value in &block[..self.points] {
            spectrum.push(self.moduli.least(value));
        }
        spectrum
    }

    /// Sets `limbs` to the absolute value of a sum of products, and tells whether it is negative. The
    /// `values` are reduced sums of products of spectra, times 2^`extra_layers`.
    pub(super) fn inverse(
        &self,
        values: &[Vector],
        extra_layers: u32,
        limbs: &mut Vec<u64>,
    ) -> bool {
        SCRATCH.with_borrow_mut(|(block, _)| {
            let block = self.block(block);
            block[..self.points].copy_from_slice(values);
            block[self.points..].fill(ZERO);
            let scale = &TABLES.scales[(block.len().ilog2() + extra_layers) as usize];
            self.transform.inverse(block, 0, self.points);
            let high = &mut block[self.digits - 2..2 * self.digits - 1];
            self.ifma.enter(
                #[inline(always)]
                || self.lift(high, scale, limbs),
            )
        })
    }

    /// The Chinese remainders of the high coefficients, carried into one integer.
    ///
    /// With y = x/(M/q) mod q, x is Σ y·M/q − k·M. It is much less than M, so k is the nearest integer to
    /// Σ y/q, and all the q are near enough to 2⁵⁰ for that.
    #[inline(always)]
    fn lift(&self, residues: &mut [Vector], scale: &Constant, limbs: &mut Vec<u64>) -> bool {
        let (tables, digits) = (&*TABLES, residues.len() + 2);
        for residue in residues.iter_mut() {
            *residue = self.moduli.scale(*residue, scale);
        }
        limbs.clear();
        limbs.resize((DIGIT_BYTES * digits).div_ceil(8) + 1, 0);
        // SAFETY: the limbs are plain bytes, low first on this processor.
        let (_, bytes, _) = unsafe { limbs.align_to_mut::<u8>() };
        let (mut pending, mut carry) = (ZERO, 0i64);
        for index in 0..digits {
            let (mut total, mut ninth) = (pending, ZERO);
            if let Some(residue) = residues.get(index) {
                let lanes = &residue.0;
                let rounded = lanes
                    .iter()
                    .fold(1 << (PRIME_BITS - 1), |sum: u64, &y| sum.wrapping_add(y));
                let mut sum = tables.multiples[(rounded >> PRIME_BITS) as usize];
                for (&y, &cofactor) in lanes.iter().zip(&tables.cofactors) {
                    sum = sum.plus_multiple(y, cofactor);
                }
                let low = sum.low.signed_down(52 - PIECE_BITS);
                total = low + ZERO.slide::<7>(sum.high) + pending;
                ninth = sum.high.slide::<7>(ZERO);
            }
            pending = total.slide::<4>(ninth);
            let mut pieces = [0u64; 4];
            for (piece, column) in pieces.iter_mut().zip(total.0) {
                carry = carry.wrapping_add(column as i64);
                *piece = carry as u64 & PIECE_MASK;
                carry >>= PIECE_BITS;
            }
            let [a, b, c, d] = pieces;
            let target = &mut bytes[DIGIT_BYTES * index..][..24];
            for (target, word) in
                target
                    .chunks_exact_mut(8)
                    .zip([a | b << 46, b >> 18 | c << 28, c >> 36 | d << 10])
            {
                target.copy_from_slice(&word.to_le_bytes());
            }
        }
        bytes[DIGIT_BYTES * digits..].fill(carry as u8);
        to_absolute_value(limbs, carry < 0)
    }

    /// Returns Σ ±a·b over at most [`MOST_LAZY_PRODUCTS`] terms (a, b, is_negated) in all the
    /// `runs`, at [`COLUMNS`] points.
    #[inline(always)]
    pub(super) fn dot<'a>(
        &self,
        runs: impl Iterator<
            Item = impl Iterator<Item = (&'a [Vector; COLUMNS], &'a [Vector; COLUMNS], bool)>,
        >,
    ) -> [Vector; COLUMNS] {
        let (k, mut sums) = (&self.moduli, [Sum::ZERO; COLUMNS]);
        for run in runs {
            for (a, b, is_negated) in run {
                for column in 0..COLUMNS {
                    let a = if is_negated {
                        k.negative(a[column])
                    } else {
                        a[column]
                    };
                    sums[column] = sums[column].plus_product(a, b[column]);
                }
            }
        }
        let mut values = [ZERO; COLUMNS];
        for (value, sum) in values.iter_mut().zip(sums) {
            *value = k.fold(k.reduce(sum));
        }
        values
    }
}
