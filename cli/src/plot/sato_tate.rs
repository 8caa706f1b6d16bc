//! The distribution of the characteristic polynomial in USp(4).

use std::f64::consts::PI;

use super::Histogram;

const BINS: usize = 200;

/// The two grids differ: with one, a whole diagonal of points would fall on a1 = 0.
const ANGLES: [usize; 2] = [2003, 2411];

/// By Weyl's integration formula, the eigenangles s and t have a density proportional to
/// (cos s - cos t)^2 sin^2 s sin^2 t. With x = 2 cos s and y = 2 cos t, the polynomial is
/// (1 - xT + T^2)(1 - yT + T^2).
pub(super) fn usp4() -> [Histogram; 2] {
    let [xs, ys] = ANGLES.map(|angles| {
        let trace = |i| 2.0 * (PI * (i as f64 + 0.5) / angles as f64).cos();
        Vec::from_iter((0..angles).map(trace))
    });
    let [mut a1, mut a2] = Histogram::pair(BINS);
    for x in &xs {
        for y in &ys {
            let weight = (x - y).powi(2) * (4.0 - x * x) * (4.0 - y * y);
            a1.add(-x - y, weight);
            a2.add(2.0 + x * y, weight);
        }
    }
    [a1, a2]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A moment is the multiplicity of the trivial representation in a tensor power.
    #[test]
    fn the_moments_are_those_of_usp4() {
        for (histogram, moments) in usp4()
            .iter()
            .zip([[0.0, 1.0, 0.0, 3.0], [1.0, 2.0, 4.0, 10.0]])
        {
            for (n, expected) in (1..).zip(moments) {
                let sum: f64 = histogram
                    .densities()
                    .iter()
                    .map(|(x, density)| x.powi(n) * density)
                    .sum();
                assert!(
                    (sum * histogram.bin_width() - expected).abs() < 0.01,
                    "moment {n}"
                );
            }
        }
    }
}
