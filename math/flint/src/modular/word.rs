use std::num::NonZeroU64;
use std::ops::Range;

use flint3_sys::{_nmod_poly_mulmid, nmod_init, nmod_t};

use super::within_product;

/// A modulus of one word.
#[derive(Clone, Copy, Debug)]
pub struct WordModulus {
    modulus: u64,
    inverse: u64,
    shift: u64,
}

impl WordModulus {
    /// Precomputes what FLINT needs to reduce by `modulus`.
    pub fn new(modulus: NonZeroU64) -> Self {
        let mut raw = nmod_t {
            n: 0,
            ninv: 0,
            norm: 0,
        };
        // SAFETY: `raw` is valid for writes, and the modulus is not zero.
        unsafe { nmod_init(&mut raw, modulus.get()) };
        Self {
            modulus: raw.n,
            inverse: raw.ninv,
            shift: raw.norm,
        }
    }

    /// The coefficients of `a·b` at the indices of `range`. The inputs must be reduced.
    pub fn product(&self, a: &[u64], b: &[u64], range: Range<usize>) -> Vec<u64> {
        let mut result = vec![0; range.len()];
        let (a, b) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        if let Some(part) = within_product(&range, a.len(), b.len()) {
            let modulus = nmod_t {
                n: self.modulus,
                ninv: self.inverse,
                norm: self.shift,
            };
            // SAFETY: the lengths are those of the slices, `part` is a non-empty range within the
            // product, and `result` has room for it.
            unsafe {
                _nmod_poly_mulmid(
                    result.as_mut_ptr(),
                    a.as_ptr(),
                    a.len() as i64,
                    b.as_ptr(),
                    b.len() as i64,
                    part.start as i64,
                    part.end as i64,
                    modulus,
                );
            }
        }
        result
    }
}
