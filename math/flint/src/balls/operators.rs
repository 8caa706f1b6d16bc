//! The arithmetic operators, on balls and on references to them.

use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::ball::{Ball, computed};
use super::vector;

macro_rules! by_reference {
    ($operator:ident, $method:ident, $left:ty, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        impl $operator<$right> for $left {
            type Output = Ball;
            fn $method(self, $b: $right) -> Ball {
                let $a = self;
                $body
            }
        }
    };
}

macro_rules! operator {
    ($operator:ident, $method:ident, $with_ball:ident, $with_word:ident, $quicker:expr) => {
        impl $operator<&Ball> for &Ball {
            type Output = Ball;
            fn $method(self, other: &Ball) -> Ball {
                let bits = self.bits().max(other.bits());
                let quicker: fn(&Ball, &Ball, u32) -> Option<Ball> = $quicker;
                quicker(self, other, bits).unwrap_or_else(|| {
                    computed!(bits, $with_ball(&self.raw, &other.raw, bits.into()))
                })
            }
        }

        impl $operator<i64> for &Ball {
            type Output = Ball;
            fn $method(self, other: i64) -> Ball {
                computed!(self.bits(), $with_word(&self.raw, other, self.precision()))
            }
        }

        by_reference!($operator, $method, &Ball, Ball, |a, b| a.$method(&b));
        by_reference!($operator, $method, Ball, Ball, |a, b| (&a).$method(&b));
        by_reference!($operator, $method, Ball, &Ball, |a, b| (&a).$method(b));
        by_reference!($operator, $method, Ball, i64, |a, b| (&a).$method(b));
    };
}

operator!(Add, add, acb_add, acb_add_si, |_, _, _| None);
operator!(Sub, sub, acb_sub, acb_sub_si, |_, _, _| None);
operator!(Mul, mul, acb_mul, acb_mul_si, vector::product);
operator!(Div, div, acb_div, acb_div_si, |a, b, bits| (b.bits()
    == bits)
    .then(|| Some(a * b.newton_inverse()?))?);

impl Neg for &Ball {
    type Output = Ball;
    fn neg(self) -> Ball {
        computed!(self.bits(), acb_neg(&self.raw))
    }
}

impl Neg for Ball {
    type Output = Ball;
    fn neg(self) -> Ball {
        -&self
    }
}

impl Sum for Ball {
    fn sum<I: Iterator<Item = Ball>>(terms: I) -> Ball {
        terms.reduce(|a, b| a + b).unwrap_or_else(|| 0.into())
    }
}

impl Product for Ball {
    fn product<I: Iterator<Item = Ball>>(factors: I) -> Ball {
        factors.reduce(|a, b| a * b).unwrap_or_else(|| 1.into())
    }
}
