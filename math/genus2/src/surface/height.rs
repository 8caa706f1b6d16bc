//! The smallest form in the orbit of a sextic under GL₂(Z).
//!
//! Size is Bombieri's norm Σ cᵢ²/C(6, i). Rotations keep it, so it is a function on the upper half
//! plane, and it is convex along geodesics. Two small forms are therefore joined by translations and
//! inversions through forms at most 27 times as large, and a search through those finds the least.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rug::Integer;

pub(super) type Sextic = [Integer; 7];

/// The most work for one curve, in products of words: a few seconds. Only contrived forms with
/// thousands of digits use it up, and they keep the best model found until then.
pub(super) const BUDGET: u64 = 4_000_000_000;

/// e^(6d), where d = ln √3 is the farthest that a point outside the cusps is from the orbit of i.
const DETOUR: u32 = 27;

/// How far from a real root of a derivative a good translation is looked for.
const WINDOW: i32 = 3;

/// The least form of the orbit by [`preference`].
pub(super) fn reduce(sextic: Sextic, mut budget: u64) -> Sextic {
    let start = symmetric_choice(&sextic);
    let mut best = (norm(&start), start);
    let mut seen = BTreeSet::from([best.1.clone()]);
    let mut pending = BinaryHeap::from([Reverse(best.clone())]);
    while let Some(Reverse((size, form))) = pending.pop() {
        if size > best.0.clone() * DETOUR || budget == 0 {
            break;
        }
        for side in [reversed(&form), form] {
            for shift in promising_shifts(&side, &mut budget) {
                let moved = translated(&side, &shift);
                let size = norm(&moved);
                spend(&mut budget, 40, &size, &shift);
                if size > best.0.clone() * DETOUR {
                    continue;
                }
                let moved = symmetric_choice(&moved);
                if size < best.0 || (size == best.0 && preference(&moved) < preference(&best.1)) {
                    best = (size.clone(), moved.clone());
                }
                if seen.insert(moved.clone()) {
                    pending.push(Reverse((size, moved)));
                }
            }
        }
    }
    best.1
}

/// The least norm first; then the least |c₆|; then the greatest coefficients, from the top down.
pub(super) fn preference(sextic: &Sextic) -> (Integer, Integer, Reverse<Sextic>) {
    (
        norm(sextic),
        sextic[6].clone().abs(),
        Reverse(reversed(sextic)),
    )
}

fn norm(sextic: &Sextic) -> Integer {
    let weighted = sextic.iter().zip([60u32, 10, 4, 3, 4, 10, 60]);
    weighted
        .map(|(c, weight)| c.clone().square() * weight)
        .sum()
}

/// The preferred one among F(±x) and their reverses.
fn symmetric_choice(sextic: &Sextic) -> Sextic {
    let mirrored: Sextic = std::array::from_fn(|i| sextic[i].clone() * [1, -1][i % 2]);
    let forms = [reversed(sextic), reversed(&mirrored), mirrored];
    let key = |form: &Sextic| (form[6].clone().abs(), Reverse(reversed(form)));
    forms
        .into_iter()
        .fold(sextic.clone(), |a, b| std::cmp::min_by_key(a, b, key))
}

pub(super) fn reversed(sextic: &Sextic) -> Sextic {
    std::array::from_fn(|i| sextic[6 - i].clone())
}

/// F(x + shift).
pub(super) fn translated(sextic: &Sextic, shift: &Integer) -> Sextic {
    let mut form = sextic.clone();
    for low in 0..6 {
        for i in (low..6).rev() {
            let (below, above) = form.split_at_mut(i + 1);
            below[i] += &above[0] * shift;
        }
    }
    form
}

pub(super) fn derivative(polynomial: &[Integer]) -> Vec<Integer> {
    (1u32..)
        .zip(polynomial.iter().skip(1))
        .map(|(i, c)| c.clone() * i)
        .collect()
}

/// The norm of F(x + k) is a sum of squares of the derivatives at k, so it is least near a real
/// root of one of them.
fn promising_shifts(sextic: &Sextic, budget: &mut u64) -> BTreeSet<Integer> {
    let degree = sextic.iter().rposition(|c| !c.is_zero()).unwrap_or(0);
    // Fujiwara's bound on the roots, which holds those of the derivatives too.
    let excess = |i: usize| {
        (sextic[i].significant_bits() + 1).saturating_sub(sextic[degree].significant_bits())
    };
    let bits = (0..degree)
        .map(|i| excess(i).div_ceil((degree - i) as u32))
        .max();
    let bound = Integer::from(2) << bits.unwrap_or(0);
    let near_roots = root_brackets(&sextic[..=degree], &bound, budget).into_iter();
    let inner = near_roots
        .filter(|k| *k.as_abs() != bound)
        .chain([0.into()]);
    inner
        .flat_map(|k| (-WINDOW..=WINDOW).map(move |step| k.clone() + step))
        .collect()
}

/// ±bound, and the integers on both sides of each real root of the polynomial or of a derivative.
fn root_brackets(polynomial: &[Integer], bound: &Integer, budget: &mut u64) -> BTreeSet<Integer> {
    if polynomial.len() < 2 {
        return BTreeSet::from([-bound.clone(), bound.clone()]);
    }
    let mut points = root_brackets(&derivative(polynomial), bound, budget);
    let is_negative = |x: &Integer, budget: &mut u64| {
        let value = polynomial
            .iter()
            .rev()
            .fold(Integer::new(), |sum, c| sum * x + c);
        spend(budget, 6, &value, x);
        value.is_negative()
    };
    // The polynomial is monotonic between neighbours that are more than 1 apart.
    let signs: Vec<_> = points
        .iter()
        .map(|x| (x.clone(), is_negative(x, budget)))
        .collect();
    for pair in signs.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
        let (mut low, mut high) = (pair[0].0.clone(), pair[1].0.clone());
        while Integer::from(&high - &low) > 1 && *budget > 0 {
            let middle: Integer = Integer::from(&low + &high) >> 1;
            match is_negative(&middle, budget) == pair[0].1 {
                true => low = middle,
                false => high = middle,
            }
        }
        points.extend([low, high]);
    }
    points
}

fn spend(budget: &mut u64, products: u64, a: &Integer, b: &Integer) {
    let words = |n: &Integer| n.significant_digits::<u64>() as u64 + 4;
    *budget = budget.saturating_sub(products * words(a) * words(b));
}
