//! The inner loop of the node finder: subresultants at many values of the first coordinate at once.
//!
//! The formulas do not divide, so every value takes the same steps, and they run in vector lanes.

use g2euler_finite::{Field, Ring};

/// The values that run together.
pub(super) const LANES: usize = 64;

/// An element for each value.
pub(super) type LaneValues<F> = Vec<<F as Ring>::Elem>;

/// Holds, for each power of x, its coefficients in the four entries of a syzygy p, the same in all
/// lanes.
pub(super) type Plane<F> = Vec<[LaneValues<F>; 4]>;

/// Returns, with fᵢ(x) = pᵢ(x)·V(a)/(x − a), the resultants of f₁ with f₂ and with f₃, the two
/// coefficients of the linear subresultant of f₁ and f₂, and last their common denominator. That is
/// zero where a sequence of remainders skips a degree.
pub(super) fn sample<F: Field>(
    k: &F,
    planes: &[Plane<F>; 3],
    a: &[F::Elem],
    point: [&[F::Elem]; 4],
) -> [LaneValues<F>; 5] {
    let r = Rows {
        field: k,
        len: a.len(),
    };
    let [f1, f2, f3] = planes.each_ref().map(|plane| {
        let mut quotient = vec![vec![k.zero(); a.len()]];
        for entries in plane[1..].iter().rev() {
            let [p0, p1, p2, p3] = entries.each_ref().map(|row| &row[..a.len()]);
            let carried = &quotient[quotient.len() - 1];
            quotient.push(r.dot(&[
                (point[0], p0),
                (point[1], p1),
                (point[2], p2),
                (point[3], p3),
                (a, carried),
            ]));
        }
        quotient.reverse();
        quotient.pop();
        quotient
    });
    let (first, second) = (r.chain(&f1, f2), r.chain(&f1, f3));
    let linear_scale = r.mul(&first.last_ratio, &second.scale);
    [
        r.mul(&first.resultant, &second.scale),
        r.mul(&second.resultant, &first.scale),
        r.mul(&first.linear[0], &linear_scale),
        r.mul(&first.linear[1], &linear_scale),
        r.mul(&first.scale, &second.scale),
    ]
}

/// The last two subresultants, up to sign: `resultant/scale` and `linear·last_ratio/scale`.
struct Chain<F: Field> {
    resultant: LaneValues<F>,
    linear: Vec<LaneValues<F>>,
    scale: LaneValues<F>,
    last_ratio: LaneValues<F>,
}

struct Rows<'a, F> {
    field: &'a F,
    len: usize,
}

type Factors<'a, F> = (&'a [<F as Ring>::Elem], &'a [<F as Ring>::Elem]);

impl<F: Field> Rows<'_, F> {
    fn dot(&self, pairs: &[Factors<F>]) -> LaneValues<F> {
        let mut sum = vec![self.field.zero(); self.len];
        self.field.dot_rows(pairs, &mut sum);
        sum
    }

    fn mul(&self, a: &LaneValues<F>, b: &LaneValues<F>) -> LaneValues<F> {
        self.dot(&[(a, b)])
    }

    fn neg(&self, a: &LaneValues<F>) -> LaneValues<F> {
        a.iter().map(|c| self.field.neg(c)).collect()
    }

    /// Pseudo-remainders of two polynomials of one degree. The ratio of the scales of two
    /// consecutive ones grows at each step by the square of a leading coefficient.
    fn chain(&self, a: &[LaneValues<F>], b: Vec<LaneValues<F>>) -> Chain<F> {
        let (degree, one) = (a.len() - 1, vec![self.field.one(); self.len]);
        let minus_lead = self.neg(&a[degree]);
        let first = |i: usize| self.dot(&[(&a[i], &b[degree]), (&b[i], &minus_lead)]);
        let mut current = Vec::from_iter((0..degree).map(first));
        let (mut previous, mut scale, mut ratio, mut spare) = (b, one.clone(), one.clone(), one);
        let mut growth = previous[degree].clone();
        for top in (1..degree).rev() {
            let (lead, minus_lead) = (&current[top], self.neg(&current[top]));
            let square = self.mul(lead, lead);
            let shifted = self.mul(&minus_lead, &previous[top + 1]);
            let plain = self.dot(&[
                (&previous[top + 1], &current[top - 1]),
                (&minus_lead, &previous[top]),
            ]);
            previous.truncate(top);
            previous[0] = self.dot(&[(&previous[0], &square), (&current[0], &plain)]);
            for (c, pair) in previous[1..].iter_mut().zip(current.windows(2)) {
                self.field.dot_rows(
                    &[(c, &square), (&pair[0], &shifted), (&pair[1], &plain)],
                    &mut spare,
                );
                std::mem::swap(c, &mut spare);
            }
            std::mem::swap(&mut previous, &mut current);
            ratio = self.mul(&ratio, &growth);
            scale = self.mul(&scale, &ratio);
            growth = square;
        }
        Chain {
            resultant: current.remove(0),
            linear: previous,
            scale,
            last_ratio: ratio,
        }
    }
}
