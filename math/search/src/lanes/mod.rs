//! Field arithmetic on several elements at once.

mod doubles;
mod limbs;
mod one_limb;
mod pair;
mod portable;
mod powers;

use g2euler_finite::{Field, Ring};
use g2euler_jacobian::law::Arithmetic;
pub(crate) use {doubles::Doubles, limbs::Limbs, one_limb::OneLimb, pair::Pair, powers::Powers};

/// An element of the field under the lanes `L`.
pub(crate) type Elem<L> = <<L as Lanes>::Field as Ring>::Elem;

/// Vectors of `WIDTH` field elements.
///
/// A value of an implementing type shows that the processor has its instructions. They are inlined
/// only inside [`Lanes::enter`], so all code between it and them is `#[inline(always)]`.
pub(crate) trait Lanes: Arithmetic + Clone + Send + Sync + 'static {
    type Field: Field;
    const WIDTH: usize;

    /// Runs `work`, compiled for this type's instructions.
    fn enter<R>(&self, work: impl FnOnce() -> R) -> R;

    fn load<'a>(&self, lane: impl Fn(usize) -> &'a Elem<Self>) -> Self::Vector;
    fn store(&self, a: &Self::Vector, lane: impl FnMut(usize, Elem<Self>));

    fn copy_lane(&self, from: &Self::Vector, source: usize, to: &mut Self::Vector, target: usize);

    /// A bit for each lane that is zero.
    fn zeros(&self, a: &Self::Vector) -> u32;

    /// Writes `WIDTH` words, which equal elements share. They differ between types of lanes.
    fn fingerprints(&self, a: &Self::Vector, out: &mut [u64]);

    #[inline(always)]
    fn splat(&self, a: &Elem<Self>) -> Self::Vector {
        self.load(|_| a)
    }
}
