//! What is known of a surface at one prime.

use std::str::FromStr;

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::field::PrimeIdeal;
use g2euler_input::{InputError, malformed, quoted};

/// An enum whose variants have names in results and in the store.
macro_rules! named_enum {
    ($(#[$doc:meta])* $name:ident, $what:literal, { $($variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum $name {
            $(#[serde(rename = $text)] $variant,)*
        }

        impl $name {
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl FromStr for $name {
            type Err = InputError;

            fn from_str(text: &str) -> Result<Self, InputError> {
                match text {
                    $($text => Ok(Self::$variant),)*
                    _ => malformed(format!("{} is not {}", quoted(text), $what)),
                }
            }
        }
    };
}

named_enum!(
    /// The reduction of the Jacobian, which may be good where that of the curve is bad.
    Reduction, "a kind of reduction", {
        Good = "good",
        Bad = "bad",
        Unknown = "unknown",
    }
);

named_enum!(
    /// The method that gave a congruence.
    LevelSource, "a source of congruences", {
        TwoTorsion = "two_torsion",
        Siegel = "siegel",
        Hilbert = "hilbert",
        Schoof = "schoof",
        Atkin = "atkin",
        CartierManin = "cartier_manin",
    }
);

/// A level that gave a congruence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct LevelUsed {
    pub ell: u32,
    pub source: LevelSource,
}

/// One row of results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalFactor {
    pub p: Integer,
    pub norm: Integer,
    /// The i of the label N.i.
    pub index: u32,
    pub reduction: Reduction,
    /// The coefficients, ascending and without trailing zeros, or `None` where they are not known.
    pub euler_factor: Option<Vec<Integer>>,
    /// Why the factor is not known.
    pub reason: Option<String>,
    /// Exact arguments left one candidate.
    pub proven: bool,
    pub levels: Vec<LevelUsed>,
    /// Only invariants were given, so this is the factor of one of the twists.
    pub up_to_twist: bool,
    pub user_supplied: bool,
}

impl LocalFactor {
    /// The proven factor 1 + a1·T + a2·T² + q·a1·T³ + q²·T⁴.
    pub fn good(prime: &PrimeIdeal, a1: Integer, a2: Integer) -> Self {
        let q = prime.norm();
        let a3 = Integer::from(q * &a1);
        Self::proven(prime, vec![1.into(), a1, a2, a3, q.square_ref().into()])
    }

    /// A proven factor of any degree. The reduction is good exactly when the degree is 4.
    pub fn proven(prime: &PrimeIdeal, euler_factor: Vec<Integer>) -> Self {
        Self {
            reduction: Reduction::of_factor(&euler_factor),
            euler_factor: Some(euler_factor),
            proven: true,
            ..Self::blank(prime)
        }
    }

    /// A row with no factor.
    pub fn unknown(prime: &PrimeIdeal, reason: impl Into<String>) -> Self {
        Self {
            reason: Some(reason.into()),
            ..Self::blank(prime)
        }
    }

    fn blank(prime: &PrimeIdeal) -> Self {
        Self {
            p: prime.p().clone(),
            norm: prime.norm().clone(),
            index: prime.index(),
            reduction: Reduction::Unknown,
            euler_factor: None,
            reason: None,
            proven: false,
            levels: Vec::new(),
            up_to_twist: false,
            user_supplied: false,
        }
    }

    pub fn label(&self) -> String {
        format!("{}.{}", crate::Decimal(&self.norm), self.index)
    }

    /// Whether an abelian surface with this reduction can have this factor, as far as the absolute
    /// values of the roots tell. A row without a factor passes.
    pub fn satisfies_weil_bounds(&self) -> bool {
        self.euler_factor.as_ref().is_none_or(|factor| {
            self.reduction == Reduction::of_factor(factor) && has_weil_shape(factor, &self.norm)
        })
    }
}

impl Reduction {
    pub(crate) fn of_factor(factor: &[Integer]) -> Self {
        match factor.len() {
            5 => Self::Good,
            _ => Self::Bad,
        }
    }
}

/// Whether the factor is that of an abelian variety over F_q times that of a torus, with
/// dimensions that add up to 2 at most.
pub(crate) fn has_weil_shape(factor: &[Integer], q: &Integer) -> bool {
    let square = |n: &Integer| Integer::from(n.square_ref());
    let elliptic = |a: &Integer| square(a) <= Integer::from(4 * q);
    match factor {
        [one, ..] if *one != 1 => false,
        [_] => true,
        [_, c1] => square(c1) == 1,
        [_, c1, c2] => {
            (c2 == q && elliptic(c1)) || (*c2 == 1 && square(c1) <= 4) || (*c2 == -1 && *c1 == 0)
        }
        [_, c1, c2, c3] => [1, -1].into_iter().any(|sign: i32| {
            let a = Integer::from(c1 - sign);
            elliptic(&a) && *c3 == Integer::from(q * sign) && *c2 == a * sign + q
        }),
        [_, a1, a2, a3, a4] => {
            // X² + a1·X + (a2 − 2q) has two real roots, and is not negative at ±2√q.
            let s2 = a2 - Integer::from(2 * q);
            let at_ends = a2 + Integer::from(2 * q);
            *a3 == Integer::from(a1 * q)
                && *a4 == square(q)
                && square(a1) <= Integer::from(16 * q)
                && square(a1) >= 4 * s2
                && at_ends >= 0
                && square(&at_ends) >= square(a1) * q * 4
        }
        _ => false,
    }
}
