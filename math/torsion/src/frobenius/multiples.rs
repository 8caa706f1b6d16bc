//! Discrete logarithms and relations in a group of exponent ℓ.

use g2euler_finite::Field;

use super::generic_jacobian::{GenericJacobian, Point};
use crate::failure::Failure;

/// How an endomorphism acts on some points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    /// It acts as this scalar.
    Linear(u32),
    /// It has the minimal polynomial X² − trace·X + norm.
    Quadratic { trace: u32, norm: u32 },
}

/// The first multiples 0, D, 2D, … of a point of order ℓ.
pub(super) struct Multiples<F: Field> {
    table: Vec<Point<F>>,
    /// The step between two tables' worth of multiples, unless one table covers them all.
    giant: Option<Point<F>>,
    ell: u32,
}

impl<F: Field> Multiples<F> {
    /// Tables the multiples up to `last`, at most ℓ/2, and keeps the roots at which ℓ·D = 0.
    pub(super) fn new(
        jacobian: &mut GenericJacobian<F>,
        point: &Point<F>,
        ell: u32,
        last: u32,
    ) -> Result<Self, Failure> {
        // Each round doubles the table, for one inversion.
        let (mut table, len) = (vec![None, point.clone()], last as usize + 2);
        while table.len() < len {
            let (highest, wanted) = (&table[table.len() - 1], len - table.len());
            let pairs = table[1..].iter().take(wanted).map(|term| [highest, term]);
            table.extend(jacobian.add_all(&Vec::from_iter(pairs))?);
        }
        let next = table.remove(last as usize + 1);
        let (half, above_half, giant) = if last == ell / 2 {
            (table[last as usize].clone(), next, None)
        } else {
            let half = jacobian.multiple(point, ell / 2, ell)?;
            let above_half = jacobian.add(&half, point)?;
            (
                half,
                above_half,
                Some(jacobian.add(&table[last as usize], &next)?),
            )
        };
        jacobian.require_equal(&above_half, &jacobian.neg(&half))?;
        Ok(Self { table, giant, ell })
    }

    /// The factor that takes D to `point` at every root, if there is one.
    pub(super) fn logarithm(
        &self,
        jacobian: &mut GenericJacobian<F>,
        point: &Point<F>,
    ) -> Result<Option<u32>, Failure> {
        let stride = 2 * self.table.len() - 1;
        let mut current = point.clone();
        for offset in (0..i64::from(self.ell)).step_by(stride) {
            if let (Some(giant), true) = (&self.giant, offset > 0) {
                current = jacobian.add(&current, giant)?;
            }
            let found = (0..)
                .zip(&self.table)
                .find_map(|(index, entry)| Some(index * jacobian.compare(&current, entry)?));
            if let Some(factor) = found {
                return Ok(Some((factor - offset).rem_euclid(self.ell.into()) as u32));
            }
        }
        Ok(None)
    }

    /// The least relation between D, its image `once`, and the image of that, which `twice` gives.
    pub(super) fn relation(
        &self,
        jacobian: &mut GenericJacobian<F>,
        once: &Point<F>,
        twice: impl FnOnce(&mut GenericJacobian<F>) -> Result<Point<F>, Failure>,
    ) -> Result<Relation, Failure> {
        if let Some(scalar) = self.logarithm(jacobian, once)? {
            return Ok(Relation::Linear(scalar));
        }
        // Two walks go from the second image, by the first and by its opposite.
        let (start, back) = (twice(jacobian)?, jacobian.neg(once));
        let mut rests = vec![start];
        for distance in 0..=self.ell / 2 {
            if distance > 0 {
                rests = jacobian.add_all(&[[&rests[0], &back], [&rests[rests.len() - 1], once]])?;
            }
            for (rest, trace) in rests.iter().zip([distance, self.ell - distance]) {
                if let Some(factor) = self.logarithm(jacobian, rest)? {
                    // The roots that are left may all be eigenvectors, of which any relation could hold.
                    let norm = (self.ell - factor) % self.ell;
                    let linear = self.logarithm(jacobian, once)?;
                    return Ok(linear.map_or(Relation::Quadratic { trace, norm }, Relation::Linear));
                }
            }
        }
        Err(Failure::Degenerate)
    }
}
