//! A first approximation to the periods, from the roots of the sextic. Nothing here needs a proof.
//!
//! Thomae's formula gives the four θ_{0,b}(τ)⁴ for each way to pair the roots. If τ is reduced, the
//! θ_{0,b}² are close together, which settles their signs and gives the θ_{a,0}(2τ)². The leading
//! terms of those give τ to a few percent however clustered the roots are, and Newton's method
//! does the rest. M is then the linear map that takes the zeros of the theta gradients to the roots.

use std::array::from_fn;

use g2euler_flint::balls::Ball;
use g2euler_genus2::Cancel;

use super::Sextic;
use super::newton::{exact, linearize, step};
use crate::error::Result;
use crate::numerics::accurately;
use crate::numerics::matrix::{self, Matrix, Pair, bracket, log2_norm, substitute};
use crate::numerics::roots::roots;
use crate::theta::{Tau, Thetas, second_order_constants};

/// |θ_{a,0}(2τ)/θ_{0,0}(2τ)|² is below about 0.3 at a reduced τ, for a ≠ 0.
const LOG2_LARGEST_RATIO: f64 = -1.3;

/// The roots of a sextic, as vectors (x, z).
pub(super) struct Roots {
    vectors: Vec<Pair>,
    /// The determinants of the pairs, each to a good relative precision.
    brackets: Vec<Vec<Ball>>,
}

fn brackets(vectors: &[Pair], bits: u32) -> Vec<Vec<Ball>> {
    let row = |a| {
        vectors
            .iter()
            .map(|b| bracket(a, b).with_bits(bits))
            .collect()
    };
    vectors.iter().map(row).collect()
}

fn cross_ratio(brackets: &[Vec<Ball>], [a, b, c]: [usize; 3], d: usize) -> Ball {
    &brackets[a][c] * &brackets[b][d] / (&brackets[a][d] * &brackets[b][c])
}

impl Roots {
    pub(super) fn new(sextic: Sextic, bits: u32, cancel: &Cancel) -> Result<Self> {
        accurately(bits, cancel, |working| {
            let form = sextic(working);
            // Move infinity away from the roots.
            let shear = |k: i64| -> Matrix { [[1.into(), 0.into()], [k.into(), 1.into()]] };
            let (k, sheared) = (0..7)
                .map(|k| (k, substitute(&form, &shear(k))))
                .find(|(_, f)| !f[6].contains_zero())?;
            let roots = roots(&sheared, working)?;
            let vectors: Vec<Pair> = roots.into_iter().map(|x| [x.clone(), x * k + 1]).collect();
            let brackets = brackets(&vectors, bits + 16);
            let is_accurate =
                |ball: &Ball| ball.log2_upper() - ball.log2_radius() > f64::from(bits);
            (0..6)
                .all(|i| brackets[i][..i].iter().all(is_accurate))
                .then_some(Self { vectors, brackets })
        })
    }

    /// Returns for the pairings that may belong to a reduced τ, the best first,
    /// θ_{a,0}(2τ)/θ_{0,0}(2τ) for a = 10, 01 and 11, up to sign.
    pub(super) fn theta_ratios(&self) -> Vec<[Ball; 3]> {
        let mut candidates = Vec::new();
        for (first, second) in (0..15).map(|index| (index % 5, index / 5)) {
            let mut order = vec![1, 2, 3, 4, 5];
            let partner = order.remove(first);
            order.swap(1, second + 1);
            let order = [&[0, partner], &order[..]].concat();
            let differences = |[i, j, k]: [usize; 3]| {
                let between = |a: usize, b: usize| &self.brackets[order[a]][order[b]];
                between(i, j) * between(i, k) * between(j, k)
            };
            let fourth_powers = [[0, 2, 4], [0, 2, 5], [0, 3, 4], [0, 3, 5]]
                .map(|triple| differences(triple) * differences(triple.map(|index| index ^ 1)));
            let [_, b, c, d] = fourth_powers.each_ref().map(|power| {
                let root = (power / &fourth_powers[0]).sqrt();
                if root.to_parts().0 < 0.0 { -root } else { root }
            });
            let total = &b + &c + &d + 1;
            let mut squares =
                [&b - &c - &d + 1, &c - &b - &d + 1, &d - &b - &c + 1].map(|sum| sum / &total);
            squares.sort_by(|a, b| b.log2_upper().total_cmp(&a.log2_upper()));
            if squares[0].log2_upper() < LOG2_LARGEST_RATIO {
                candidates.push(squares.map(|square| square.sqrt()));
            }
        }
        candidates.sort_by(|a, b| a[0].log2_upper().total_cmp(&b[0].log2_upper()));
        candidates
    }

    /// M up to a scalar, if the curve of τ has these roots.
    pub(super) fn frame(&self, tau: &Tau, bits: u32, cancel: &Cancel) -> Option<Matrix> {
        let zeros = Thetas::new(tau, &matrix::identity(), bits, cancel)
            .ok()?
            .lines
            .map(|[slope, constant]| [constant, -slope]);
        let theirs = brackets(&zeros, bits);
        let wanted = [3, 4, 5].map(|d| cross_ratio(&theirs, [0, 1, 2], d).inverse());
        let mismatch = |triple: [usize; 3]| {
            let rest = (0..6).filter(|d| !triple.contains(d));
            let ours: Vec<_> = rest
                .map(|d| cross_ratio(&self.brackets, triple, d))
                .collect();
            let nearest = |w: &Ball| {
                ours.iter()
                    .map(|r| (r * w - 1).log2_upper())
                    .fold(f64::INFINITY, f64::min)
            };
            wanted.iter().map(nearest).fold(f64::NEG_INFINITY, f64::max)
        };
        let triples = (0..216)
            .map(|n| [n / 36, n / 6 % 6, n % 6])
            .filter(|[a, b, c]| a != b && b != c && a != c);
        let (error, [a, b, c]) = triples
            .map(|triple| (mismatch(triple), triple))
            .min_by(|x, y| x.0.total_cmp(&y.0))?;
        // The first two zeros go to multiples of the roots a and b, which make the third go to c.
        let first = (&self.brackets[c][b] / &theirs[2][1]).centre();
        let second = (&self.brackets[a][c] / &theirs[0][2]).centre();
        let targets: Matrix =
            from_fn(|i| [&self.vectors[a][i] * &first, &self.vectors[b][i] * &second]);
        let sources: Matrix = from_fn(|i| [zeros[0][i].centre(), zeros[1][i].centre()]);
        (error < -f64::from(bits) / 2.0)
            .then(|| matrix::product(&targets, &matrix::adjugate(&sources)))
    }
}

/// Coordinates with the leading terms 2·exp(πi·τ11/2), 2·exp(πi·τ22/2) and −2·sin²(π·τ12/2).
fn coordinates([first, second, both]: [Ball; 3]) -> [Ball; 3] {
    let cosine = both / (&first * &second);
    [first, second, cosine - 1]
}

/// The τ with the given ratios.
pub(super) fn period_matrix(mut ratios: [Ball; 3], bits: u32, cancel: &Cancel) -> Option<Tau> {
    // This sign keeps the real part of τ12 within 1/2, and away from the branch point at 1.
    if (&ratios[2] / (&ratios[0] * &ratios[1])).to_parts().0 < 0.0 {
        ratios[2] = -&ratios[2];
    }
    let target = coordinates(ratios);
    target
        .iter()
        .all(|entry| !entry.contains_zero())
        .then_some(())?;
    let scale = Ball::pi(64).inverse().shifted(1);
    let rough = exact(&target, 64);
    let diagonal = |ratio: &Ball| -(ratio.shifted(-1).ln() * &scale).times_i();
    let sine = (-rough[2].shifted(-1)).sqrt().centre();
    // FLINT's arcsine of a tiny or a huge complex number cancels.
    let cross = sine
        .with_bits(64 + 2 * sine.log2_upper().abs() as u32)
        .asin()
        * &scale;
    // Near a product of elliptic curves τ12 is small, and the coordinates cancel.
    let cancelled = (-2.0 * cross.log2_upper()).clamp(0.0, f64::from(bits)) as u32;
    let mut tau = vec![diagonal(&rough[0]), cross, diagonal(&rough[1])];
    let residual = |tau: &[Ball]| {
        let Some([base, second, first, both]) =
            second_order_constants(&from_fn(|i| tau[i].clone()), tau[0].bits(), cancel)
        else {
            return vec![Ball::from(0).inverse(); 3];
        };
        let values = coordinates([first, second, both].map(|constant| constant / &base));
        values
            .iter()
            .zip(&target)
            .map(|(value, wanted)| value / wanted - 1)
            .collect()
    };
    let mut known = 0;
    for _ in 0..40 {
        let working = (2 * known + 64).min(bits) + 2 * cancelled;
        tau = exact(&tau, working);
        let (error, inverse) = linearize(&residual, &tau, -i64::from(working / 2))?;
        tau = step(&tau, &inverse, &error);
        known = (-2.0 * log2_norm(&error)) as u32;
        if known >= bits {
            break;
        }
    }
    Some(from_fn(|i| tau[i].with_bits(bits).centre()))
}
