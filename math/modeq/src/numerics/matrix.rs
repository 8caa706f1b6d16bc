//! Small matrices of balls.

use std::array::from_fn;

use g2euler_flint::balls::{Ball, Factors};

/// A row vector, or a linear form in (x, z), or a column vector.
pub(crate) type Pair = [Ball; 2];
/// A list of two rows.
pub(crate) type Matrix = [Pair; 2];

pub(crate) fn identity() -> Matrix {
    from_fn(|i| from_fn(|j| i64::from(i == j).into()))
}

/// The determinant of two vectors.
pub(crate) fn bracket(a: &Pair, b: &Pair) -> Ball {
    &a[0] * &b[1] - &a[1] * &b[0]
}

pub(crate) fn determinant(matrix: &Matrix) -> Ball {
    bracket(&matrix[0], &matrix[1])
}

pub(crate) fn adjugate([[a, b], [c, d]]: &Matrix) -> Matrix {
    [[d.clone(), -b], [-c, a.clone()]]
}

pub(crate) fn row_times(row: &Pair, matrix: &Matrix) -> Pair {
    from_fn(|j| &row[0] * &matrix[0][j] + &row[1] * &matrix[1][j])
}

pub(crate) fn product(left: &Matrix, right: &Matrix) -> Matrix {
    left.each_ref().map(|row| row_times(row, right))
}

pub(crate) fn map(matrix: &Matrix, function: impl Fn(&Ball) -> Ball) -> Matrix {
    matrix.each_ref().map(|row| row.each_ref().map(&function))
}

pub(crate) fn dot(left: &[Ball], right: &[Ball]) -> Ball {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// Returns log₂ of a bound on all the entries.
pub(crate) fn log2_norm<'a>(entries: impl IntoIterator<Item = &'a Ball>) -> f64 {
    entries
        .into_iter()
        .map(Ball::log2_upper)
        .fold(f64::NEG_INFINITY, f64::max)
}

/// Returns log₂ of the largest radius.
pub(crate) fn log2_radius<'a>(entries: impl IntoIterator<Item = &'a Ball>) -> f64 {
    entries
        .into_iter()
        .map(Ball::log2_radius)
        .fold(f64::NEG_INFINITY, f64::max)
}

/// The inverse of a square matrix, by Gauss–Jordan elimination. `None` if it may be singular.
pub(crate) fn inverse(mut rows: Vec<Vec<Ball>>) -> Option<Vec<Vec<Ball>>> {
    let size = rows.len();
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..size).map(|j| Ball::from(i64::from(i == j))));
    }
    for column in 0..size {
        let height = |i: &usize| rows[*i][column].log2_upper();
        let candidates = (column..size).filter(|&i| !rows[i][column].contains_zero());
        let best = candidates.max_by(|i, j| height(i).total_cmp(&height(j)))?;
        rows.swap(column, best);
        let scale = rows[column][column].inverse();
        let pivot: Vec<_> = rows[column].iter().map(|entry| entry * &scale).collect();
        for row in &mut rows {
            let factor = row[column].clone();
            for (entry, above) in row.iter_mut().zip(&pivot).skip(column + 1) {
                *entry = &*entry - &factor * above;
            }
        }
        rows[column] = pivot;
    }
    Some(
        rows.into_iter()
            .map(|mut row| row.split_off(size))
            .collect(),
    )
}

/// The product of a polynomial in x and a linear form at (x, 1).
fn times_linear(polynomial: &[Ball], [slope, constant]: &Pair) -> Vec<Ball> {
    let mut result: Vec<_> = polynomial.iter().map(|c| c * constant).collect();
    result.push(0.into());
    for (target, c) in result[1..].iter_mut().zip(polynomial) {
        *target = &*target + c * slope;
    }
    result
}

/// The product of two polynomials that are not empty.
fn convolution(a: Vec<Ball>, b: Vec<Ball>) -> Vec<Ball> {
    let (lens, bits) = ([a.len(), b.len()], a[0].bits().max(b[0].bits()));
    let [a, b] = [a, b].map(|balls| Factors::new(balls, bits));
    let coefficient = |degree: usize| {
        let powers = (degree + 1).saturating_sub(lens[1])..lens[0].min(degree + 1);
        a.dot(&b, powers.map(|power| (power, degree - power, 0)))
    };
    (0..lens[0] + lens[1] - 1).map(coefficient).collect()
}

/// Returns `scale` times six linear forms at (x, 1).
pub(crate) fn product_of_lines(scale: &Ball, lines: &[Pair; 6]) -> [Ball; 7] {
    let [a, b, c, d, e, f] = lines.clone().map(|[slope, constant]| vec![constant, slope]);
    let scaled = convolution(a, vec![scale.clone()]);
    let quartic = convolution(convolution(scaled, b), convolution(c, d));
    let sextic = convolution(quartic, convolution(e, f));
    from_fn(|index| sextic[index].clone())
}

/// Returns F(M·(x, 1)), for a binary form F.
pub(crate) fn substitute(form: &[Ball], [top, bottom]: &Matrix) -> Vec<Ball> {
    let (mut result, mut power) = (form[form.len() - 1..].to_vec(), vec![Ball::from(1)]);
    for coefficient in form.iter().rev().skip(1) {
        power = times_linear(&power, bottom);
        let shifted = times_linear(&result, top);
        result = shifted
            .iter()
            .zip(&power)
            .map(|(a, b)| a + b * coefficient)
            .collect();
    }
    result
}
