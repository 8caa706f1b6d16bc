//! Boxes of integer combinations of two points.

use g2euler_finite::Field;

use crate::jacobian::{Jacobian, Point};

/// The multiples 0, 1, 2, … of two generators.
pub(super) struct Axes<F: Field>([Vec<Point<F>>; 2]);

impl<F: Field> Axes<F> {
    /// Computes the multiples up to `reach`.
    pub(crate) fn new(
        jacobian: &Jacobian<F>,
        generators: [Point<F>; 2],
        reach: [usize; 2],
    ) -> Self {
        let mut axes = generators.map(|generator| vec![None, generator]);
        loop {
            let missing = [0, 1].map(|k| {
                (reach[k] + 1)
                    .saturating_sub(axes[k].len())
                    .min(axes[k].len() - 1)
            });
            if missing == [0, 0] {
                return Self(axes);
            }
            let (mut sums, mut terms) = (Vec::new(), Vec::new());
            for (axis, missing) in axes.iter().zip(missing) {
                sums.extend_from_slice(&axis[1..=missing]);
                terms.resize(sums.len(), axis[axis.len() - 1].clone());
            }
            jacobian.add_all(&mut sums, &terms);
            axes[1].extend(sums.drain(missing[0]..));
            axes[0].append(&mut sums);
        }
    }

    pub(super) fn combine(
        &self,
        jacobian: &Jacobian<F>,
        steps: impl Iterator<Item = [i64; 2]>,
    ) -> Vec<Point<F>> {
        let multiple =
            |k: usize, n: i64| jacobian.signed(&self.0[k][n.unsigned_abs() as usize], n < 0);
        let (mut sums, terms): (Vec<_>, Vec<_>) =
            steps.map(|[i, j]| (multiple(0, i), multiple(1, j))).unzip();
        jacobian.add_all(&mut sums, &terms);
        sums
    }
}

/// The steps of the point with this index, in a box of odd widths around zero. The index 0 is the
/// centre, and those up to half the area take one of each pair of opposite points.
pub(super) fn steps(widths: [i64; 2], index: usize) -> [i64; 2] {
    let shifted = index as i64 + widths[0] / 2;
    [shifted % widths[0] - widths[0] / 2, shifted / widths[0]]
}

/// The points of half a box, by the indices of [`steps`]. `generators` become those of the next
/// larger box.
pub(super) fn half_box<F: Field>(
    jacobian: &Jacobian<F>,
    generators: &mut [Point<F>; 2],
    widths: [i64; 2],
) -> Vec<Point<F>> {
    let halves = widths.map(|width| width as usize / 2);
    let axes = Axes::new(jacobian, generators.clone(), halves.map(|half| half + 1));
    *generators = [0, 1].map(|k| jacobian.add(&axes.0[k][halves[k]], &axes.0[k][halves[k] + 1]));
    let indices = 0..=(widths[0] * widths[1]) as usize / 2;
    axes.combine(jacobian, indices.map(|index| steps(widths, index)))
}
