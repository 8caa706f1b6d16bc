//! Times each kind of search. The congruences are arbitrary, so a search covers its whole region,
//! and the time does not depend on luck.

use g2euler_genus2::{Cancel, ReducedCurve};
use g2euler_search::{Congruence, RealRegion, estimate, estimate_real, find, find_real, herds};
use rug::Integer;

use super::Bench;
use super::actions::{name, rational_primes};
use crate::Options;

/// A search is sized to take about this long, beyond its fixed costs.
const SEARCH_SECONDS: f64 = 0.03;

/// Coprime moduli whose product has about this many bits.
fn congruences(bits: u32) -> Vec<Congruence> {
    let primes = rational_primes(32).map(|p| p.to_u64_wrapping());
    let moduli = primes.take(bits as usize / 32).chain([1 << (bits % 32)]);
    let congruence = |modulus| Congruence {
        modulus,
        residues: vec![(1, 1)],
    };
    moduli.map(congruence).collect()
}

impl Bench {
    pub(super) fn searches(&mut self, curve: &ReducedCurve) {
        let field = &curve.field;
        let size = field.order().significant_bits();
        let limits = &Options::default().limits();
        let cancel = &Cancel::default();
        let enough_bits = |cost: &dyn Fn(u32) -> f64| {
            let most = SEARCH_SECONDS + cost(size + 8);
            (0..size).find(|&bits| cost(bits) < most).unwrap_or(size)
        };

        // Where factoring would be slower, the estimate is for the whole region already.
        let covering = if size < 56 { 2.3 } else { 1.0 };
        let cost = |bits| covering * estimate(field, &congruences(bits), limits).cpu_seconds;
        let bits = enough_bits(&cost);
        let work = || find(curve, &congruences(bits), limits, cancel);
        self.compare(name("a search", field), || cost(bits), work);

        let cost = |bits| herds::estimate(field, &congruences(bits)).cpu_seconds;
        let bits = enough_bits(&cost);
        let work = || herds::run(curve, &congruences(bits), 0, cancel);
        self.compare(name("a herd", field), || cost(bits), work);

        let cost = |bits: u32| estimate_real(field, 5, (2 * bits).into(), 1.0, limits).cpu_seconds;
        let bits = enough_bits(&cost);
        let generator = Integer::from(1) << bits;
        let region = RealRegion {
            discriminant: 5,
            ideal: [[generator.clone(), 0.into()], [0.into(), generator]],
            cosets: vec![[1.into(), 1.into()]],
        };
        let work = || find_real(curve, &region, limits, cancel);
        self.compare(name("a real search", field), || cost(bits), work);
    }
}
