//! Discrete logarithms in a short interval.

use g2euler_cancel::Cancel;
use g2euler_finite::{Field, FieldVisitor, ReducedCurve, ResidueField};
use g2euler_jacobian::{Group, Mumford};
use rug::Integer;

use crate::cost::Speed;
use crate::jacobian::{Jacobian, Multiples};
use crate::meet::{Layout, Problem};
use crate::threads::threads;
use crate::{Limits, SearchError};

/// An equation with more solutions has a base of small order.
const MOST_SOLUTIONS: usize = 1024;

/// A sum of multiples of classes, whose coordinates are written as in a [`ReducedCurve`].
type Combination = Vec<(Integer, Mumford<Vec<Integer>>)>;

/// The equation n·base = target, on a curve whose leading coefficient is not a square.
pub struct Logarithm<'a> {
    pub curve: &'a ReducedCurve,
    pub base: Combination,
    pub target: Combination,
    /// n is one of these modulo `modulus`, and at most `reach` in absolute value.
    pub classes: &'a [Integer],
    pub modulus: &'a Integer,
    pub reach: &'a Integer,
}

impl Logarithm<'_> {
    /// Returns a list that holds every solution, or `None` if the base has too small an order.
    pub fn solve(
        &self,
        limits: &Limits,
        cancel: &Cancel,
    ) -> Result<Option<Vec<Integer>>, SearchError> {
        self.curve.field.visit(Solver(self, limits, cancel))?
    }

    /// The time of [`Self::solve`], where the classes hold so many numbers in all.
    pub fn seconds(field: &ResidueField, candidates: f64, limits: &Limits) -> f64 {
        let speed = Speed::new(field);
        speed.setup() + Layout::new([candidates, 1.0], 1.0, limits.memory_bytes).seconds(&speed)
    }

    /// The memory of [`Self::solve`], where the classes hold so many numbers in all.
    pub fn bytes(candidates: f64, limits: &Limits) -> u64 {
        Layout::new([candidates, 1.0], 1.0, limits.memory_bytes).table_bytes()
    }
}

struct Solver<'a>(&'a Logarithm<'a>, &'a Limits, &'a Cancel);

impl FieldVisitor for Solver<'_> {
    type Output = Result<Option<Vec<Integer>>, SearchError>;

    fn visit<F: Field>(self, k: &F) -> Self::Output {
        let Self(equation, limits, cancel) = self;
        let Logarithm { curve, modulus, .. } = *equation;
        let speed = Speed::new(&curve.field);
        let group = Group {
            field: k.clone(),
            sextic: curve.sextic.each_ref().map(|c| k.from_coordinates(c)),
        };
        let jacobian = &Jacobian::of_group(group, speed.instructions);
        let sum = |terms: &Combination| {
            terms.iter().fold(None, |sum, (multiple, class)| {
                let point = Some(class.map(|c| k.from_coordinates(c)));
                jacobian.add(&sum, &Multiples::new(jacobian, point).times(multiple))
            })
        };

        // With n = class + i·modulus, the equation is (class·base − target) + i·(modulus·base) = 0.
        let classes = Vec::from_iter(equation.classes.iter().map(|n| n.clone().modulo(modulus)));
        let mut base = Multiples::new(jacobian, sum(&equation.base));
        let mut targets = base.times_each(&classes);
        let opposite = jacobian.neg(&sum(&equation.target));
        jacobian.add_all(&mut targets, &vec![opposite; classes.len()]);

        let reach = Integer::from(equation.reach / modulus) + 1u32;
        let spread = [2.0 * reach.to_f64() + 1.0, 1.0];
        let layout = Layout::new(spread, classes.len() as f64, limits.memory_bytes);
        let reach = reach.to_i128().unwrap_or(i128::MAX).min(1 << 120);
        let solutions = Problem {
            jacobian,
            generators: [base.times(modulus), None],
            targets: &targets,
            layout: &layout,
            tiles: &layout.all_tiles([reach, 0]).ok_or(SearchError::TooLarge)?,
            wanted: MOST_SOLUTIONS,
            threads: threads(layout.seconds(&speed)),
            cancel,
        }
        .solve()?;
        let found = solutions.list.iter();
        let numbers = found.map(|found| modulus.clone() * found.steps[0] + &classes[found.target]);
        Ok(solutions.complete.then(|| numbers.collect()))
    }
}

#[cfg(test)]
mod tests {
    use g2euler_finite::{Ring, WordField};

    use super::*;

    #[test]
    fn logarithms_are_found_to_the_ends_of_the_interval() {
        let (k, rng) = (
            WordField::new(1_000_000_007).unwrap(),
            &mut fastrand::Rng::with_seed(1),
        );
        let sextic = [1, -2, -1, 4, 3, 2, 1].map(|c| k.from_i64(c));
        let group = Group::of_curve(&k, &sextic, false, rng).unwrap();
        let curve = ReducedCurve {
            field: ResidueField::prime(k.p().into()),
            sextic: group.sextic.map(|c| k.coordinates(&c)),
        };
        let class = group.random(rng).unwrap().map(|c| k.coordinates(c));
        let solve = |base: i64, n: i64, reach: i64| {
            let equation = Logarithm {
                curve: &curve,
                base: vec![(base.into(), class.clone())],
                target: vec![((base * n).into(), class.clone())],
                classes: &[n.rem_euclid(12) + 1, n % 12].map(Integer::from),
                modulus: &12.into(),
                reach: &reach.into(),
            };
            let limits = Limits {
                memory_bytes: 1 << 16,
            };
            equation.solve(&limits, &Cancel::default()).unwrap()
        };
        for reach in [0, 5, 13, 1000, 123_456, 9_876_543_210] {
            for n in [-reach, -reach / 3, 0, reach] {
                assert_eq!(solve(1, n, reach), Some(vec![n.into()]), "{n} of {reach}");
            }
        }
        assert_eq!(solve(0, 7, 1 << 24), None);
    }
}
