//! The search for a Jacobian with real multiplication, over the two coordinates of ψ = π + q/π.

mod lattice;
mod meeting;

use g2euler_finite::ResidueField;
use g2euler_jacobian::table::{self, BYTES_PER_ENTRY};
pub(crate) use lattice::Boxes;
pub(crate) use meeting::scan_boxes;
use rug::Integer;

use crate::cost::Speed;

use crate::{Estimate, Limits};

/// What is known of ψ in the real quadratic order Z\[ω\], with ω = (D mod 2 + √D)/2. The pair
/// `[m, n]` stands for m + n·ω.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RealRegion {
    /// This is the discriminant D of the order.
    pub discriminant: u64,
    /// Any basis over Z of an ideal.
    pub ideal: [[Integer; 2]; 2],
    /// ψ is one of these modulo the ideal.
    pub cosets: Vec<[Integer; 2]>,
}

/// The cost of [`find_real`](crate::find_real), for this many cosets of an ideal of norm `2^log2_norm`.
pub fn estimate_real(
    field: &ResidueField,
    discriminant: u64,
    log2_norm: f64,
    cosets: f64,
    limits: &Limits,
) -> Estimate {
    let speed = Speed::new(field);
    let root = (discriminant.max(5) as f64).sqrt();
    // A larger discriminant has no short, balanced element of small norm in the ideal.
    let boxes = cosets.max(1.0) * (1.0 + 0.7 * root.sqrt());
    let sought = 4.4 * ((speed.bits - log2_norm) / 2.0).min(200.0).exp2() + 3.0;
    estimate_boxes(&speed, boxes, [sought / root, sought], limits)
}

/// The cost of [`find_real`](crate::find_real) in this very region. `None` if it would refuse the region.
pub fn estimate_region(
    field: &ResidueField,
    region: &RealRegion,
    limits: &Limits,
) -> Option<Estimate> {
    let boxes = Boxes::new(region, &field.order()).ok()?;
    let sides = boxes.reach.map(|reach| 2.0 * reach as f64 + 1.0);
    Some(estimate_boxes(
        &Speed::new(field),
        boxes.centres.len() as f64,
        sides,
        limits,
    ))
}

fn estimate_boxes(
    speed: &Speed,
    boxes: f64,
    [stored, sought]: [f64; 2],
    limits: &Limits,
) -> Estimate {
    let entries = stored.min(table::capacity(limits.memory_bytes) as f64);
    let steps = stored + sought * (stored / entries).ceil();
    let each_box =
        steps * (2.0 * speed.sum + table::access_seconds(entries)) + 3.0 * speed.bits * speed.sum;
    Estimate {
        cpu_seconds: 2.0 * speed.setup() + boxes * each_box,
        memory_bytes: entries as u64 * BYTES_PER_ENTRY,
    }
}
