//! The period lattice of a curve at each place, by the arithmetic-geometric mean.
//!
//! Let e₁, e₂, e₃ be the roots of the cubic, and λ = (e₂ − e₃)/(e₁ − e₃). Off the real half-lines λ ≤ 0
//! and λ ≥ 1, the periods of dx/2y are spanned by π/(√(e₁ − e₃)·M(1, √(1 − λ))) and by its product with
//! τ = i·M(1, √(1 − λ))/M(1, √λ), where every root is the principal one.

use g2euler_cancel::Cancel;
use g2euler_flint::balls::Ball;

use crate::Error;
use crate::curve::{Curve, Embedded};

/// The lattice (Z + τ·Z)·ω, with τ in or near the fundamental domain.
pub(crate) struct Lattice {
    /// Holds 2π/ω.
    pub(crate) scale: Ball,
    pub(crate) tau: Ball,
}

/// The curve and its lattice at each place, to `bits` significant bits.
pub(crate) fn lattices(
    curve: &Curve,
    bits: u32,
    cancel: &Cancel,
) -> Result<Vec<(Embedded, Lattice)>, Error> {
    // Close roots lose precision, by no more than the bits of the discriminant's norm.
    for guard in (6..26).map(|doublings| 1 << doublings) {
        let with_lattice = |place: Embedded| {
            cancel.check().ok()?;
            let lattice = Lattice::new(&place.a4, &place.a6)?;
            let error = lattice.scale.log2_radius() - lattice.scale.log2_upper();
            (error.max(lattice.tau.log2_radius()) < -f64::from(bits)).then_some((place, lattice))
        };
        let places = curve.embedded(bits + guard).into_iter();
        if let Some(all) = places.map(with_lattice).collect() {
            return Ok(all);
        }
        cancel.check()?;
    }
    Err(Error::Inconsistent("an elliptic curve has no periods"))
}

impl Lattice {
    /// Finds the periods of y² = x³ + a4·x + a6, unless the precision is too low.
    fn new(a4: &Ball, a6: &Ball) -> Option<Self> {
        let mut roots = cubic_roots(a4, a6);
        let gap = |i: usize| (&roots[(i + 1) % 3] - &roots[(i + 2) % 3]).log2_upper();
        let farthest = (0..3).min_by(|&i, &j| gap(i).total_cmp(&gap(j)))?;
        roots.swap(0, farthest);
        let ratio = |[e1, e2, e3]: &[Ball; 3]| (e2 - e3) / (e1 - e3);
        if is_left(&ratio(&roots)) {
            roots.swap(1, 2);
        }
        let lambda = ratio(&roots);
        let mean = agm(&(-&lambda + 1))?;
        Some(Self {
            scale: ((&roots[0] - &roots[2]).sqrt() * &mean).shifted(1),
            tau: (mean / agm(&lambda)?).times_i(),
        })
    }

    /// The images of 1 and τ under complex conjugation, which maps the lattice of a real curve to itself.
    pub(super) fn conjugation(&self) -> Option<[[i64; 2]; 2]> {
        let (scale, tau) = (self.scale.with_bits(128), self.tau.with_bits(128));
        let turn = &scale / scale.conjugate();
        let coordinates = |z: Ball| {
            let second = z.imaginary() / tau.imaginary();
            let first = z.real() - &second * tau.real();
            let [first, second] = [first, second].map(|c| c.unique_integer()?.to_i64());
            Some([first?, second?])
        };
        Some([
            coordinates(turn.clone())?,
            coordinates(turn * tau.conjugate())?,
        ])
    }
}

/// Whether the centre has a negative real part, however small the ball is.
fn is_left(z: &Ball) -> bool {
    let size = z.log2_upper().clamp(-1e9, 1e9);
    z.shifted(-size as i64).to_parts().0 < 0.0
}

/// Solves x³ + a4·x + a6 by Cardano's formula, with the sign that cancels nothing.
fn cubic_roots(a4: &Ball, a6: &Ball) -> [Ball; 3] {
    let (third, half) = (-a4 / 3, -a6.shifted(-1));
    let root = (half.square() - third.pow(3)).sqrt();
    let size = |z: &Ball| z.log2_upper();
    let cube = std::cmp::max_by(&half + &root, &half - &root, |a, b| {
        size(a).total_cmp(&size(b))
    });
    let sign = if is_left(&cube) { -1 } else { 1 };
    let first = ((cube * sign).ln() / 3).exp() * sign;
    let (second, unity) = (third / &first, Ball::root_of_unity(3, first.bits()));
    [Ball::from(1), unity.conjugate(), unity].map(|w| &first * &w + &second * w.conjugate())
}

/// Returns M(1, √`square`). `None` unless each root is clearly in the right half-plane.
fn agm(square: &Ball) -> Option<Ball> {
    let principal_root = |z: &Ball| {
        let root = z.sqrt();
        (!root.real().contains_zero()).then(|| if is_left(&root) { -root } else { root })
    };
    let (mut a, mut b) = (Ball::from_word(1, square.bits()), principal_root(square)?);
    loop {
        // The mean is no farther from either than they are from each other.
        let gap = &a - &b;
        if gap.contains_zero() || gap.log2_upper() < -f64::from(square.bits()) {
            return Some(a.widened(gap.log2_upper() + 0.01));
        }
        (a, b) = ((&a + &b).shifted(-1), principal_root(&(a * b))?);
    }
}
