//! Cosets of one lattice of pairs.

use g2euler_flint::exact::{chinese_remainder, gauss_reduced};
use rug::Integer;

use super::region::may_meet;
use super::{Congruence, Pair, Region, Side};

/// The pairs `offset + i·basis[0] + j·basis[1]`.
///
/// The basis is reduced for the metric of (x, y), shorter vector first. Each offset is within half
/// a step, in either direction, of the centre x = y = 0.
#[derive(Clone)]
pub(crate) struct Cosets<'a> {
    pub(crate) region: &'a Region,
    pub(crate) basis: [Pair; 2],
    pub(crate) offsets: Vec<Pair>,
}

fn add_multiple(pair: &mut Pair, factor: &Integer, step: &Pair) {
    pair[0] += factor * &step[0];
    pair[1] += factor * &step[1];
}

fn determinant(a: &Pair, b: &Pair) -> Integer {
    Integer::from(&a[0] * &b[1]) - &a[1] * &b[0]
}

impl<'a> Cosets<'a> {
    /// The pairs that satisfy the congruences, whose moduli must be coprime.
    pub(crate) fn new<'c>(
        region: &'a Region,
        congruences: impl IntoIterator<Item = &'c Congruence>,
    ) -> Self {
        let mut modulus = Integer::from(1);
        let mut offsets = vec![Pair::default()];
        for congruence in congruences {
            let next = Integer::from(congruence.modulus);
            let lift = &chinese_remainder(&modulus, &next).expect("the moduli are coprime");
            let lifts = |[a1, a2]: Pair| {
                let residues = congruence.residues.iter();
                residues.map(move |&(r1, r2)| [lift(&a1, r1.into()), lift(&a2, r2.into())])
            };
            offsets = offsets.into_iter().flat_map(lifts).collect();
            modulus *= next;
        }
        let basis = [[Integer::new(), modulus.clone()], [modulus, Integer::new()]];
        Self {
            region,
            basis,
            offsets,
        }
        .centred()
    }

    /// Keeps the pairs with a1 = 0, of cosets that only congruences have narrowed.
    pub(crate) fn traceless(mut self) -> Self {
        self.offsets.retain(|[a1, _]| a1.is_zero());
        // The next row is then outside the region.
        self.basis[1][0] *= Integer::from(&self.region.root * 16u32);
        self
    }

    /// Keeps the pairs whose number of points is a multiple of `divisor`.
    pub(crate) fn with_divisor(mut self, side: Side, divisor: &Integer) -> Self {
        if *divisor == 1 {
            return self;
        }
        // Change the basis so that only its first vector moves the number of points.
        let [s0, s1] = self
            .basis
            .each_ref()
            .map(|b| self.region.order_step(side, b));
        let (step, c0, c1) = s0.clone().extended_gcd(s1.clone(), Integer::new());
        let combine = |c0: Integer, c1: Integer| {
            [0, 1].map(|i| Integer::from(&c0 * &self.basis[0][i]) + &c1 * &self.basis[1][i])
        };
        let (moving, still) = (combine(c0, c1), combine(s1 / &step, -s0 / &step));

        let (common, inverse, _) = step.extended_gcd(divisor.clone(), Integer::new());
        let period = Integer::from(divisor / &common);
        self.offsets.retain_mut(|offset| {
            let (excess, remainder) = self.region.order(side, offset).div_rem(common.clone());
            add_multiple(offset, &(-excess * &inverse % &period), &moving);
            remainder.is_zero()
        });
        let q = &self.region.q;
        let inner = |a: &Pair, b: &Pair| Integer::from(&a[0] * &b[0]) * q + &a[1] * &b[1];
        self.basis = gauss_reduced([still, moving.map(|a| a * &period)], inner);
        self.centred()
    }

    fn centred(mut self) -> Self {
        let [b0, b1] = &self.basis;
        let volume = determinant(b0, b1);
        for offset in &mut self.offsets {
            let to_centre = [
                -offset[0].clone(),
                Integer::from(&self.region.q * 2u32) - &offset[1],
            ];
            let steps = [determinant(&to_centre, b1), determinant(b0, &to_centre)];
            for (steps, vector) in steps.into_iter().zip(&self.basis) {
                add_multiple(offset, &steps.div_rem_round(volume.clone()).0, vector);
            }
        }
        self
    }

    /// Bounds on |i| and |j| for the pairs of the region. They saturate at 2^120.
    pub(crate) fn reach(&self) -> [i128; 2] {
        let volume = determinant(&self.basis[0], &self.basis[1]).abs();
        [1, 0].map(|other| {
            let [a1, a2] = &self.basis[other];
            let span =
                Integer::from(&*a1.as_abs() * &self.region.q) + &*a2.as_abs() * &self.region.root;
            let reach: Integer = ((span * 8u32 + &volume) / &volume) >> 1;
            reach.to_i128().unwrap_or(i128::MAX).min(1 << 120)
        })
    }

    pub(crate) fn pair(&self, class: usize, steps: [i128; 2]) -> Pair {
        let mut pair = self.offsets[class].clone();
        for (steps, vector) in steps.into_iter().zip(&self.basis) {
            add_multiple(&mut pair, &steps.into(), vector);
        }
        pair
    }

    /// The pairs in the region, unless that takes looking at more than `limit`.
    pub(crate) fn list(&self, limit: usize) -> Option<Vec<Pair>> {
        let [reach0, reach1] = self.reach();
        let size = (2 * reach0 + 1) as f64 * (2 * reach1 + 1) as f64 * self.offsets.len() as f64;
        if size > limit as f64 {
            return None;
        }
        let [b0, b1] = self.basis.each_ref().map(|b| self.region.scaled(b));
        let mut pairs = Vec::new();
        for (class, offset) in self.offsets.iter().enumerate() {
            let start = self.region.position(offset);
            for j in -reach1..=reach1 {
                for i in -reach0..=reach0 {
                    let position = [0, 1].map(|k| start[k] + i as f64 * b0[k] + j as f64 * b1[k]);
                    if may_meet(position, [0.0; 2]) {
                        pairs.push(self.pair(class, [i, j]));
                    }
                }
            }
        }
        pairs.retain(|pair| self.region.contains(pair));
        Some(pairs)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::candidates::admits;

    #[test]
    fn lists_agree_with_trying_every_pair() {
        let mut rng = Rng::with_seed(1);
        let mut total = 0;
        for q in [9i64, 25, 37, 49, 101].repeat(12) {
            let region = Region::new(q.into());
            let mut congruence = |modulus, count| {
                let residue = |index| (rng.u64(..modulus), index);
                Congruence {
                    modulus,
                    residues: (0..count).map(residue).collect(),
                }
            };
            let congruences = [congruence(2, 1), congruence(3, 2)];
            let divisors = [rng.u32(1..40), rng.u32(1..12)].map(Integer::from);
            let cosets = Cosets::new(&region, &congruences)
                .with_divisor(Side::Curve, &divisors[0])
                .with_divisor(Side::Twist, &divisors[1]);
            let mut listed = cosets.list(1 << 20).unwrap();
            listed.sort();

            // The roots of X² + a1·X + a2 − 2q must be real, and at most 2√q in size.
            let is_weil = |a1: i64, a2: i64| {
                let discriminant = (a1 * a1 - 4 * (a2 - 2 * q)) as f64;
                a1.abs() as f64 + discriminant.sqrt() <= 4.0 * (q as f64).sqrt() + 1e-9
            };
            let all = (-50..=50).flat_map(|a1| (-2 * q..=6 * q).map(move |a2| (a1, a2)));
            let expected: Vec<Pair> = all
                .filter(|&(a1, a2)| is_weil(a1, a2))
                .map(|(a1, a2)| [a1.into(), a2.into()])
                .filter(|pair| admits(&congruences, pair))
                .filter(|pair| region.order(Side::Curve, pair).is_divisible(&divisors[0]))
                .filter(|pair| region.order(Side::Twist, pair).is_divisible(&divisors[1]))
                .collect();
            assert_eq!(listed, expected, "q = {q}, divisors {divisors:?}");
            total += listed.len();
        }
        assert!(total > 100);
    }
}
