//! From balls to the limbs of their centres, and back.

use std::ffi::c_int;

use flint3_sys as sys;

use crate::balls::Ball;
use crate::balls::bounds::{Magnitude, magnitude};

unsafe extern "C" {
    /// FLINT declares this in arf.h, and the bindings leave it out. The top limb must not be zero.
    fn arf_set_mpn(y: *mut sys::arf_struct, x: *const sys::ulong, len: sys::slong, sign: c_int);
}

/// The float is ±0.`limbs`·2^`exponent`.
pub(super) struct Float<'a> {
    pub(super) limbs: &'a [u64],
    pub(super) exponent: i64,
    pub(super) is_negative: bool,
}

impl<'a> Float<'a> {
    /// The real and imaginary parts of the centre.
    pub(super) fn parts(ball: &'a Ball) -> Option<[Self; 2]> {
        Some([
            Self::new(&ball.raw.real.mid)?,
            Self::new(&ball.raw.imag.mid)?,
        ])
    }

    /// The float over 2^`exponent` is its limbs over 2 to this power.
    pub(super) fn top(&self, exponent: i64) -> i64 {
        64 * self.limbs.len() as i64 + exponent - self.exponent
    }

    /// Reads a float, unless it is not finite or its exponent is huge.
    fn new(float: &'a sys::arf_struct) -> Option<Self> {
        let len = (float.size >> 1) as usize;
        // SAFETY: a mantissa of up to two limbs is stored in place, and a longer one behind the pointer.
        let limbs = unsafe {
            if len <= 2 {
                &float.d.noptr.d[..len]
            } else {
                std::slice::from_raw_parts(float.d.ptr.d, len)
            }
        };
        let exponent = match (len, float.exp) {
            (0, 0) => -1 << 50,
            (1.., exponent) if exponent.unsigned_abs() < 1 << 48 => exponent,
            _ => return None,
        };
        Some(Self {
            limbs,
            exponent,
            is_negative: float.size & 1 != 0,
        })
    }
}

/// Sets the real or the imaginary part, which was zero, to ±`limbs`·2^`unit`. The top limb is not zero.
pub(super) fn set_part(
    ball: &mut Ball,
    index: usize,
    (limbs, is_negative): (&[u64], bool),
    unit: i64,
    error: &Magnitude,
) {
    let part = if index == 0 {
        &mut ball.raw.real
    } else {
        &mut ball.raw.imag
    };
    assert!(limbs.last() != Some(&0));
    // SAFETY: the ball is initialized, and the top limb is not zero.
    unsafe {
        if !limbs.is_empty() {
            arf_set_mpn(
                &mut part.mid,
                limbs.as_ptr(),
                limbs.len() as sys::slong,
                is_negative.into(),
            );
            sys::arf_mul_2exp_si(&mut part.mid, &part.mid, unit);
        }
        sys::mag_set(&mut part.rad, &error.0);
    }
}

/// A bound on how far either part of the product is from that of the centres.
pub(super) fn propagated_error(left: &Ball, right: &Ball) -> Magnitude {
    let [(left_size, left_radius), (right_size, right_radius)] = [left, right].map(|ball| {
        let (real, imaginary) = (&ball.raw.real, &ball.raw.imag);
        let size =
            magnitude!(arf_get_mag(&real.mid)).plus(&magnitude!(arf_get_mag(&imaginary.mid)));
        (size, magnitude!(mag_max(&real.rad, &imaginary.rad)))
    });
    let outer = left_size.plus(&left_radius).plus(&left_radius);
    outer
        .times(&right_radius)
        .plus(&right_size.times(&left_radius))
}
