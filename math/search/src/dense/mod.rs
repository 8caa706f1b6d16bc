//! Many small primes of one curve over Q, as an L-function needs them.
//!
//! Primes of up to 24 bits are searched eight at a time, with χ mod 4 known. A larger prime, or one
//! where that leaves a doubt, gets a search of its own, with χ mod 2. Atkin's restriction at level 3
//! and the rational torsion narrow both. These two only say where to look first. No proof rests on
//! them, so false ones cost time and nothing else.

mod cycles;
mod eight;
mod floats;
mod groups;
mod keys;
mod layout;
mod meeting;
mod modulo_four;
mod orders;
mod small_field;
mod table;

pub use cycles::MOST_BITS;
use cycles::cycles;
use floats::LANES;
use g2euler_cancel::{Cancel, Cancelled};
use g2euler_finite::{Field, ResidueField, Ring, WordField};
use g2euler_prices::{NANOSECOND, prices};
use rayon::prelude::*;
use rug::Integer;

use crate::candidates::{Cosets, Side};
use crate::cost::Speed;
use crate::curve::{context, find_over_word};
use crate::restrictions::{Cycles, level_three, two_torsion};
use crate::{Congruence, Found, Limits, direct};

/// This limit is well above the table of any search here.
const MEMORY_BYTES: u64 = 64 << 20;

/// Up to this size, the restriction at level 3 costs more than it saves.
pub const MOST_BITS_WITHOUT_ATKIN: u32 = 18;

/// Rational torsion of order t divides the steps by √t. An estimate does not know the curve, so it
/// takes this share of them, between those for t = 1 and t = 15.
const TYPICAL_SHARE: f64 = 0.55;

/// A proven Euler factor `1 + a1·T + a2·T² + p·a1·T³ + p²·T⁴`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Factor {
    pub a1: i64,
    pub a2: i64,
    /// Whether the 2-torsion was used. At the smallest primes the points are counted instead.
    pub two_torsion: bool,
    /// Whether the equation of level 3 gave a restriction, which held.
    pub atkin: bool,
}

/// The factors of y² = `sextic` at `primes`, in their order, on the current rayon pool.
///
/// `level_three` is the monic polynomial of degree 40 whose roots stand for the (3,3)-isogenies.
/// A factor is `None` where the prime is 2, has more than [`MOST_BITS`] bits, or makes the curve
/// singular; and where the search ends in an error, which [`crate::find`] would name.
pub fn find_all(
    sextic: &[Integer; 7],
    level_three: Option<&[Integer]>,
    primes: &[u64],
    cancel: &Cancel,
) -> Result<Vec<Option<Factor>>, Cancelled> {
    let level_three = level_three
        .and_then(|u| u.split_last())
        .filter(|(top, _)| **top == 1);
    let level_three = level_three.and_then(|(_, lower)| lower.try_into().ok());
    let mut curve = IntegralCurve {
        sextic,
        level_three,
        torsion: 1.into(),
        cancel,
    };
    // The guess costs as much as two dozen searches at the smallest primes.
    if primes.iter().map(|&p| p as f64).sum::<f64>() > 3e6 {
        curve.torsion = curve.likely_torsion();
    }
    let factors = |primes: &[u64]| cancel.check().map(|()| curve.factors(primes));
    let chunks = primes.par_chunks(LANES).with_max_len(8).map(factors);
    let factors = chunks.collect::<Result<Vec<_>, _>>()?.concat();
    cancel.check()?;
    Ok(factors)
}

fn goes_in_lanes(p: u64) -> bool {
    p > u64::from(direct::LARGEST_ORDER) && p >> floats::MOST_BITS == 0
}

/// The mean CPU seconds for a prime of this size, on a typical curve.
pub fn estimate(p: u64, level_three: bool) -> f64 {
    if goes_in_lanes(p) {
        let [fixed, each] = prices().dense_ns.map(|price| price * NANOSECOND);
        let steps = each * (p as f64).powf(0.75);
        return match level_three && p >> MOST_BITS_WITHOUT_ATKIN != 0 {
            true => 1.8 * fixed + 0.45 * steps,
            false => fixed + steps,
        };
    }
    let mut congruences = vec![Congruence {
        modulus: 2,
        residues: vec![(0, 0)],
    }];
    if level_three {
        congruences.push(Congruence {
            modulus: 3,
            residues: vec![(0, 0), (1, 1)],
        });
    }
    let limits = Limits {
        memory_bytes: MEMORY_BYTES,
    };
    let field = ResidueField::prime(p.into());
    let seconds = crate::estimate(&field, &congruences, &limits).cpu_seconds;
    let fixed = seconds.min(Speed::new(&field).setup());
    fixed + TYPICAL_SHARE * (seconds - fixed) + 1e-5
}

struct IntegralCurve<'a> {
    sextic: &'a [Integer; 7],
    level_three: Option<&'a [Integer; 40]>,
    /// Thought to divide the number of points at every good prime.
    torsion: Integer,
    cancel: &'a Cancel,
}

impl IntegralCurve<'_> {
    fn likely_torsion(&self) -> Integer {
        let primes =
            std::iter::successors(Some(Integer::from(1009)), |p| Some(p.clone().next_prime()));
        let primes = Vec::from_iter(primes.take(24).map(|p| p.to_u64_wrapping()));
        let mut common = Integer::new();
        for primes in primes.chunks(LANES) {
            for (&p, factor) in primes.iter().zip(self.factors(primes)) {
                if let Some(Factor { a1, a2, .. }) = factor {
                    let p = p as i64;
                    common.gcd_mut(&(p * p + 1 + (p + 1) * a1 + a2).into());
                }
            }
            if common == 1 {
                break;
            }
        }
        common.max(1.into())
    }

    fn reduced(&self, field: &WordField) -> [u64; 7] {
        let residue = |c: &Integer| field.from_u64(c.mod_u(field.p() as u32).into());
        self.sextic.each_ref().map(residue)
    }

    fn restriction(&self, p: u64) -> Option<Congruence> {
        let lower = self
            .level_three
            .filter(|_| p >> MOST_BITS_WITHOUT_ATKIN != 0)?;
        let found = cycles(&lower.each_ref().map(|c| c.mod_u(p as u32).into()), p)?;
        level_three::restriction(p, |own| own == found)
    }

    /// Finds the factors at up to eight primes.
    fn factors(&self, primes: &[u64]) -> Vec<Option<Factor>> {
        let field = |&p: &u64| WordField::new(p).filter(|_| goes_in_lanes(p));
        let fields = Vec::from_iter(primes.iter().filter_map(field));
        let together = eight::factors(self, &fields);
        let factor = |&p: &u64| {
            let lane = fields.iter().position(|field| field.p() == p);
            (lane.and_then(|lane| together[lane])).or_else(|| self.alone(p))
        };
        primes.iter().map(factor).collect()
    }

    fn alone(&self, p: u64) -> Option<Factor> {
        let field = WordField::new(p).filter(|_| p >> MOST_BITS == 0)?;
        let sextic = self.reduced(&field);
        let factor = |a1: &Integer, a2: &Integer, atkin| {
            Some(Factor {
                a1: a1.to_i64()?,
                a2: a2.to_i64()?,
                two_torsion: p > u64::from(direct::LARGEST_ORDER),
                atkin,
            })
        };
        if p <= u64::from(direct::LARGEST_ORDER) {
            let polynomial = field.polynomials().trimmed(sextic.to_vec());
            let smooth = polynomial.len() >= 6 && field.polynomials().is_squarefree(&polynomial);
            let [a1, a2] = smooth.then(|| direct::count(&field, &sextic))?;
            return factor(&a1, &a2, false);
        }

        let weierstrass = weierstrass_cycles(&field, &sextic)?;
        let known = [two_torsion::parity(weierstrass)];
        let atkin = self.restriction(p);
        let context = context(
            &ResidueField::prime(p.into()),
            &known,
            MEMORY_BYTES,
            self.cancel,
        )
        .ok()?;
        let divisor = self
            .torsion
            .clone()
            .lcm_u(two_torsion::rational_points(weierstrass));
        // The parity has one factor 2 already.
        let divisor = if divisor == 2 { 1.into() } else { divisor };
        let likely = Cosets::new(&context.region, known.iter().chain(&atkin))
            .with_divisor(Side::Curve, &divisor);
        let Found { a1, a2, .. } = find_over_word(&context, field, &sextic, &likely)
            .ok()
            .filter(|found| found.proven)?;
        let pair = [a1, a2];
        factor(
            &pair[0],
            &pair[1],
            atkin.is_some_and(|atkin| atkin.admits(&pair)),
        )
    }
}

/// The permutation of the six Weierstrass points. `None` if the curve is singular.
fn weierstrass_cycles(field: &WordField, sextic: &[u64; 7]) -> Option<Cycles> {
    let lower = |top: usize| {
        field
            .inv(&sextic[top])
            .map(|scale| sextic.map(|c| field.to_u64(field.mul(&c, &scale))))
    };
    if let Some([c0, c1, c2, c3, c4, c5, _]) = lower(6) {
        return cycles(&[c0, c1, c2, c3, c4, c5], field.p());
    }
    let [c0, c1, c2, c3, c4, ..] = lower(5)?;
    let Cycles { order, fixed } = cycles(&[c0, c1, c2, c3, c4], field.p())?;
    Some(Cycles {
        order,
        fixed: fixed.map(|count| count + 1),
    })
}
