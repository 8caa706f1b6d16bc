//! The functions and constants that L-functions need.

use std::ptr;

use super::ball::{Ball, computed};

impl Ball {
    /// An exact integer, with a working precision.
    pub fn from_word(value: i64, bits: u32) -> Self {
        computed!(bits, acb_set_si(value))
    }

    /// The sum of the products, rounded once. For short balls it is far quicker than the operators.
    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Self, &'a Self)>) -> Self {
        let pairs = pairs.into_iter();
        let (mut bits, mut views) = (0, Vec::with_capacity(pairs.size_hint().0));
        pairs.for_each(|(a, b)| {
            bits = bits.max(a.bits()).max(b.bits());
            // SAFETY: the copies share the limbs of balls that outlive them, and are only read.
            views.push(unsafe { [ptr::read(&a.raw), ptr::read(&b.raw)] });
        });
        let (left, length) = (views.as_flattened().as_ptr(), views.len() as i64);
        let (right, precision) = (left.wrapping_add(1), Self::zero(bits).precision());
        computed!(
            bits,
            acb_dot(ptr::null(), 0, left, 2, right, 2, length, precision)
        )
    }

    pub fn exp(&self) -> Self {
        computed!(self.bits(), acb_exp(&self.raw, self.precision()))
    }

    /// The branch of log Γ that is continuous to the right of 0.
    pub fn ln_gamma(&self) -> Self {
        computed!(self.bits(), acb_lgamma(&self.raw, self.precision()))
    }

    /// Returns ζ(n) for n > 1, and Euler's constant for n = 1.
    pub fn zeta_or_gamma(n: u32, bits: u32) -> Self {
        let mut result = Self::zero(bits);
        let (precision, real) = (result.precision(), &raw mut result.raw.real);
        // SAFETY: the ball is initialized, and ζ is not asked for at its pole.
        unsafe {
            match n {
                1 => flint3_sys::arb_const_euler(real, precision),
                _ => flint3_sys::arb_zeta_ui(real, n.into(), precision),
            }
        }
        result
    }
}
