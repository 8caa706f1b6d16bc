//! The pairs (a1, a2) that are still possible.

mod congruence;
mod cosets;
mod region;
mod tiles;

pub use congruence::Congruence;
pub(crate) use congruence::{admits, traceless, validate};
pub(crate) use cosets::Cosets;
pub(crate) use region::{LIKELY_SHARE, Pair, Region, Side, likelihood};
