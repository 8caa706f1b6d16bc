//! The Hilbert levels of a real quadratic order.

use rug::Integer;

use crate::level::{Beta, LARGEST_COFACTOR, Level};

/// A real quadratic order that acts on a surface (docs/method.md, section 3).
#[derive(Clone, Debug, PartialEq)]
pub struct RealMultiplication {
    pub(super) discriminant: u32,
    pub(super) radicand: Option<Vec<Integer>>,
    pub(super) proof_seconds: Option<f64>,
}

impl RealMultiplication {
    pub fn discriminant(&self) -> u32 {
        self.discriminant
    }

    /// `None` if the multiplication is defined over the surface's field K. Otherwise it is defined
    /// over K(√d), and these are the coordinates of d. Where d is not a square, the trace of
    /// Frobenius is zero, and [`crate::Equations::reduce`] gives nothing for a β outside Z.
    pub fn radicand(&self) -> Option<&[Integer]> {
        self.radicand.as_deref()
    }

    /// The CPU time that an evaluator spends once, with its first Hilbert level, to prove the
    /// multiplication. `None` if that would take too long: see [`crate::Equations::is_proven`].
    pub fn proof_seconds(&self) -> Option<f64> {
        self.proof_seconds
    }

    /// See [`Level::all_above`].
    pub fn levels(&self, ell: u32) -> Vec<Level> {
        Level::all_above(ell, self.discriminant)
    }

    /// A level above `ell` whose equations are over the surface's own field. If the multiplication
    /// is not, it has the isogenies of both β and its conjugate. It is for printing: a root does not
    /// tell which of the two it belongs to.
    pub fn rational_level(&self, ell: u32) -> Option<Level> {
        let level = self.levels(ell).into_iter().next()?;
        Some(if self.radicand.is_some() {
            level.symmetric()
        } else {
            level
        })
    }
}

/// The totally positive element of this norm with the least trace.
fn shortest(discriminant: u32, norm: u64, largest_trace: u64) -> Option<Beta> {
    (1..i32::MAX)
        .map(|multiple| {
            (
                multiple,
                4 * norm + u64::from(discriminant) * (multiple as u64).pow(2),
            )
        })
        .take_while(|(_, square)| square.isqrt() <= largest_trace)
        .find(|(_, square)| square.isqrt().pow(2) == *square)
        .map(|(root_multiple, square)| Beta {
            discriminant,
            trace: square.isqrt() as u32,
            root_multiple,
        })
}

impl Level {
    /// The Hilbert levels of the order of this discriminant that lie above `ell`: two if it splits,
    /// and one if it is ramified or inert. There are none if `ell` is not prime, or divides the
    /// conductor, or if every generator has a trace above 6ℓ + 24.
    pub fn all_above(ell: u32, discriminant: u32) -> Vec<Level> {
        if ell >= 1 << 18 || discriminant == 0 {
            return Vec::new();
        }
        if Integer::from(discriminant).kronecker(&ell.into()) == -1 {
            return Level::hilbert(
                ell,
                Beta {
                    discriminant,
                    trace: 2 * ell,
                    root_multiple: 0,
                },
            )
            .into_iter()
            .collect();
        }
        let with_cofactor = |cofactor: u32| {
            let beta = shortest(
                discriminant,
                u64::from(ell * cofactor),
                6 * u64::from(ell) + 24,
            )?;
            let both = [
                Level::hilbert(ell, beta).ok()?,
                Level::hilbert(ell, beta.conjugate()).ok()?,
            ];
            Some(
                both[..if discriminant.is_multiple_of(ell) {
                    1
                } else {
                    2
                }]
                    .to_vec(),
            )
        };
        (1..=LARGEST_COFACTOR)
            .find_map(with_cofactor)
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(discriminant: u32, ell: u32) -> Vec<String> {
        let name = |level: &Level| {
            assert_eq!(level.to_string().parse().as_ref(), Ok(level));
            format!("{level} of degree {}", level.degree())
        };
        Level::all_above(ell, discriminant)
            .iter()
            .map(name)
            .collect()
    }

    #[test]
    fn each_kind_of_prime_has_its_levels() {
        assert_eq!(
            names(5, 11),
            [
                "hilbert-11:5,7,1 of degree 12",
                "hilbert-11:5,7,-1 of degree 12"
            ]
        );
        assert_eq!(names(5, 5), ["hilbert-5:5,5,1 of degree 6"]);
        assert_eq!(names(5, 7), ["hilbert-7:5,14,0 of degree 50"]);
        // 1 + 2√3 has the norm −11, and Z[√3] has no unit of norm −1.
        assert_eq!(names(12, 11)[0], "hilbert-11:12,10,1 of degree 36");
        assert!(names(45, 3).is_empty() && names(5, 9).is_empty() && names(5, 0).is_empty());
    }
}
