//! Covering the region with boxes of lattice points, likeliest first.

use super::region::may_meet;
use super::{Cosets, likelihood};

impl Cosets<'_> {
    /// The boxes `index·widths ± widths/2` of steps, with `|index| ≤ bounds`, that may hold a pair
    /// of the region in some coset; and the likelihood of each.
    pub(crate) fn tiles(&self, widths: [i128; 2], bounds: [i32; 2]) -> Vec<(f32, [i32; 2])> {
        let basis = self.basis.each_ref().map(|b| self.region.scaled(b));
        let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
        for position in self
            .offsets
            .iter()
            .map(|offset| self.region.position(offset))
        {
            low = [0, 1].map(|k| low[k].min(position[k]));
            high = [0, 1].map(|k| high[k].max(position[k]));
        }
        let widths = widths.map(|width| width as f64);
        let half_widths = [0, 1].map(|k| {
            let inner =
                (widths[0] - 1.0) * basis[0][k].abs() + (widths[1] - 1.0) * basis[1][k].abs();
            (inner + high[k] - low[k]) / 2.0
        });
        let middle = [0, 1].map(|k| (low[k] + high[k]) / 2.0);
        let strides = [0, 1].map(|axis| basis[axis].map(|step| step * widths[axis]));

        let mut tiles = Vec::new();
        for j in -bounds[1]..=bounds[1] {
            for i in -bounds[0]..=bounds[0] {
                let [x, y] = [0, 1].map(|k| {
                    middle[k] + f64::from(i) * strides[0][k] + f64::from(j) * strides[1][k]
                });
                if may_meet([x, y], half_widths) {
                    let dy = half_widths[1] / 2.0;
                    let weight = likelihood([x, y - dy]) + likelihood([x, y + dy]);
                    tiles.push((weight as f32, [i, j]));
                }
            }
        }
        tiles
    }

    /// Lists the boxes that cover the region, likeliest first.
    pub(crate) fn likeliest_tiles(&self, widths: [i128; 2], bounds: [i32; 2]) -> Vec<[i32; 2]> {
        let mut tiles = self.tiles(widths, bounds);
        // The bits of non-negative floats are in the order of their values.
        tiles.sort_unstable_by_key(|(weight, _)| !weight.to_bits());
        tiles.into_iter().map(|(_, index)| index).collect()
    }
}
