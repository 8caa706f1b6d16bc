//! Combines what the levels say of the real Frobenius ψ = m + n·ω (docs/method.md, section 3).

use std::collections::BTreeSet;

use g2euler_modeq::{Beta, Level};
use g2euler_search::{Congruence, RealRegion};
use rug::Integer;
use serde::{Deserialize, Serialize};

/// The ring of integers Z\[ω\] of a real quadratic field, with ω = (D mod 2 + √D)/2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RealOrder {
    discriminant: u32,
}

/// The ideal with the basis `least` and `shift + step·ω`.
#[derive(Clone, Copy)]
struct Ideal {
    least: i64,
    shift: i64,
    step: i64,
}

impl Ideal {
    fn reduce(&self, (m, n): (i64, i64)) -> (i64, i64) {
        (
            (m - n / self.step * self.shift).rem_euclid(self.least),
            n % self.step,
        )
    }
}

impl RealOrder {
    /// The maximal order that holds the order of this discriminant. At a prime, the surface may
    /// gain endomorphisms, and ψ may be among them.
    pub(crate) fn containing(discriminant: u32) -> Self {
        let fits = |conductor: &u32| {
            discriminant.is_multiple_of(conductor.pow(2)) && discriminant / conductor.pow(2) % 4 < 2
        };
        let conductor = (1..=discriminant.isqrt()).rev().find(fits).unwrap_or(1);
        Self {
            discriminant: discriminant / conductor.pow(2),
        }
    }

    pub(crate) fn discriminant(self) -> u64 {
        self.discriminant.into()
    }

    /// The trace and the norm of `m + n·ω`.
    fn trace_and_norm(self, (m, n): (i64, i64)) -> (i64, i64) {
        let discriminant = i64::from(self.discriminant);
        let parity = discriminant % 2;
        (
            2 * m + parity * n,
            m * m + parity * m * n - (discriminant - parity) / 4 * n * n,
        )
    }

    /// The values of ω modulo the ideals of degree one above `ell`.
    fn images(self, ell: i64) -> impl Iterator<Item = i64> {
        (0..ell).filter(move |&image| self.trace_and_norm((-image, 1)).1 % ell == 0)
    }

    /// The value of ω modulo the prime above `ell` that divides β.
    fn image_modulo(self, beta: Beta, ell: i64) -> Option<i64> {
        let n = i64::from(beta.root_multiple)
            * i64::from(beta.discriminant.checked_div(self.discriminant)?.isqrt());
        let m = (i64::from(beta.trace) - n * i64::from(self.discriminant % 2)) / 2;
        self.images(ell).find(|image| (m + n * image) % ell == 0)
    }

    /// The classes in which ψ may lie, modulo the ideal that makes the search shortest.
    pub(crate) fn region(
        self,
        q: &Integer,
        congruences: &[Congruence],
        roots: &[(Level, u32)],
    ) -> RealRegion {
        let prime_of = |congruence: &Congruence| {
            if congruence.modulus.is_multiple_of(2) {
                2
            } else {
                congruence.modulus as i64
            }
        };
        let primes: BTreeSet<i64> = congruences
            .iter()
            .map(prime_of)
            .chain(roots.iter().map(|(level, _)| level.ell().into()))
            .collect();
        let [mut least, mut shift, mut step] = [1, 0, 1].map(Integer::from);
        let mut cosets = vec![[Integer::new(), Integer::new()]];
        for ell in primes {
            let above = roots
                .iter()
                .filter(|(level, _)| i64::from(level.ell()) == ell);
            let lines: Vec<_> = above
                .filter_map(|(level, root)| {
                    Some((self.image_modulo(level.beta()?, ell)?, i64::from(*root)))
                })
                .collect();
            let congruence = congruences
                .iter()
                .find(|congruence| prime_of(congruence) == ell);
            let modulus = congruence.map_or(ell, |congruence| congruence.modulus as i64);
            let (ideal, classes) = self.best_ideal(
                ell,
                modulus,
                &self.solutions(q, modulus, congruence, &lines),
            );

            // The Chinese remainder theorem, on each coordinate.
            let inverse = least
                .clone()
                .invert(&ideal.least.into())
                .unwrap_or_default();
            let join = |old: &Integer, new: Integer| {
                ((new - old) * &inverse).modulo(&ideal.least.into()) * &least + old
            };
            cosets = cosets
                .iter()
                .flat_map(|[m, n]| {
                    classes
                        .iter()
                        .map(|class| [join(m, class.0.into()), join(n, class.1.into())])
                })
                .collect();
            shift = join(&(shift * ideal.step), step.clone() * ideal.shift);
            (least, step) = (least * ideal.least, step * ideal.step);
        }
        RealRegion {
            discriminant: self.discriminant(),
            ideal: [[least, Integer::new()], [shift, step]],
            cosets,
        }
    }

    /// The pairs (m, n) modulo a prime power that fit the congruence, and each `m + n·image ≡ root`.
    fn solutions(
        self,
        q: &Integer,
        modulus: i64,
        congruence: Option<&Congruence>,
        lines: &[(i64, i64)],
    ) -> Vec<(i64, i64)> {
        let q = i64::from(q.mod_u(modulus as u32));
        let fits = |&(m, n): &(i64, i64)| {
            let (trace, norm) = self.trace_and_norm((m, n));
            let residue = (
                (-trace).rem_euclid(modulus) as u64,
                (norm + 2 * q).rem_euclid(modulus) as u64,
            );
            lines
                .iter()
                .all(|(image, root)| (m + n * image - root) % modulus == 0)
                && congruence.is_none_or(|c| c.residues.contains(&residue))
        };
        let candidates = |n: i64| match lines.first() {
            Some((image, root)) => {
                (root - n * image).rem_euclid(modulus)..=(root - n * image).rem_euclid(modulus)
            }
            None => 0..=modulus - 1,
        };
        (0..modulus)
            .flat_map(|n| candidates(n).map(move |m| (m, n)))
            .filter(fits)
            .collect()
    }

    /// The search takes a time proportional to the number of classes, over the root of the norm.
    fn best_ideal(
        self,
        ell: i64,
        modulus: i64,
        solutions: &[(i64, i64)],
    ) -> (Ideal, BTreeSet<(i64, i64)>) {
        let mut ideals = Vec::new();
        for step in std::iter::successors(Some(1), |power| (*power < modulus).then(|| power * ell))
        {
            ideals.push(Ideal {
                least: step,
                shift: 0,
                step,
            });
            ideals.extend(
                self.images(ell)
                    .filter(|_| step < modulus)
                    .map(|image| Ideal {
                        least: step * ell,
                        shift: -image * step,
                        step,
                    }),
            );
        }
        let with_classes = |ideal: Ideal| {
            (
                ideal,
                solutions
                    .iter()
                    .map(|&solution| ideal.reduce(solution))
                    .collect::<BTreeSet<_>>(),
            )
        };
        let cost = |(ideal, classes): &(Ideal, BTreeSet<_>)| {
            classes.len() as f64 / ((ideal.least * ideal.step) as f64).sqrt()
        };
        let unit = with_classes(ideals[0]);
        ideals
            .into_iter()
            .map(with_classes)
            .fold(unit, |best, next| {
                if cost(&next) < cost(&best) {
                    next
                } else {
                    best
                }
            })
    }
}
