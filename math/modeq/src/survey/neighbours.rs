//! Which of many balls overlap, without trying every pair.

use g2euler_flint::balls::Ball;

use crate::numerics::matrix::{log2_norm, log2_radius};

/// Balls in the order of their real parts.
pub(super) struct Neighbours<'a> {
    balls: Vec<&'a Ball>,
    /// Each real part, scaled to be at most 1, and its index.
    sorted: Vec<(f64, usize)>,
    log2_scale: i64,
    /// The scaled real parts of balls that overlap differ by less than this.
    reach: f64,
}

impl<'a> Neighbours<'a> {
    pub(super) fn new(balls: Vec<&'a Ball>) -> Self {
        let log2_scale = log2_norm(balls.iter().copied()).clamp(-1e15, 1e15).ceil();
        let mut neighbours = Self {
            sorted: Vec::new(),
            log2_scale: log2_scale as i64,
            reach: (log2_radius(balls.iter().copied()) - log2_scale + 2.0).exp2() + 1e-15,
            balls,
        };
        let positions = neighbours
            .balls
            .iter()
            .map(|ball| neighbours.position(ball));
        neighbours.sorted = positions.zip(0..).collect();
        neighbours.sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        neighbours
    }

    fn position(&self, ball: &Ball) -> f64 {
        let real = ball.shifted(-self.log2_scale).to_parts().0;
        if real.is_finite() { real } else { 0.0 }
    }

    /// The indices of those that overlap `ball`, which is one of them or the conjugate of one.
    pub(super) fn overlapping(&self, ball: &Ball) -> impl Iterator<Item = usize> {
        let position = self.position(ball);
        let start = self
            .sorted
            .partition_point(|(x, _)| *x < position - self.reach);
        self.sorted[start..]
            .iter()
            .take_while(move |(x, _)| *x <= position + self.reach)
            .map(|&(_, index)| index)
            .filter(|&index| self.balls[index].overlaps(ball))
    }
}
