//! Any field is a vector of one lane, on any processor.

use g2euler_finite::Field;

use super::Lanes;

impl<F: Field> Lanes for F {
    type Field = F;
    const WIDTH: usize = 1;

    #[inline]
    fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline]
    fn load<'a>(&self, lane: impl Fn(usize) -> &'a F::Elem) -> F::Elem {
        lane(0).clone()
    }

    #[inline]
    fn store(&self, a: &F::Elem, mut lane: impl FnMut(usize, F::Elem)) {
        lane(0, a.clone());
    }

    #[inline]
    fn copy_lane(&self, from: &F::Elem, _: usize, to: &mut F::Elem, _: usize) {
        to.clone_from(from);
    }

    #[inline]
    fn zeros(&self, a: &F::Elem) -> u32 {
        self.is_zero(a).into()
    }

    #[inline]
    fn fingerprints(&self, a: &F::Elem, out: &mut [u64]) {
        out[0] = self.fingerprint(a);
    }
}
