//! What the table asks of the processor and the system.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::table::{Bucket, SLOTS};

#[inline(always)]
pub(super) fn prefetch(bucket: *const Bucket) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it never faults.
    unsafe {
        _mm_prefetch::<_MM_HINT_T0>(bucket.cast());
    }
    let _ = bucket;
}

/// A bit for each slot with this tag. No thread may write to the bucket meanwhile.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn matches(bucket: &Bucket, tag: u16) -> u32 {
    let start: *const __m128i = std::ptr::from_ref(bucket).cast();
    // SAFETY: every x86-64 processor has SSE2. The bucket is aligned, has 64 initialized bytes
    // with the tags first, and is not being written to.
    let mask = unsafe {
        let tag = _mm_set1_epi16(tag as i16);
        let (low, high) = (
            _mm_cmpeq_epi16(*start, tag),
            _mm_cmpeq_epi16(*start.add(1), tag),
        );
        _mm_movemask_epi8(_mm_packs_epi16(low, high))
    };
    mask as u32 & ((1 << SLOTS) - 1)
}

/// A bit for each slot with this tag.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub(super) fn matches(bucket: &Bucket, tag: u16) -> u32 {
    let has_tag = |slot: usize| bucket.tags[slot].load(std::sync::atomic::Ordering::Relaxed) == tag;
    (0..SLOTS).fold(0, |mask, slot| mask | u32::from(has_tag(slot)) << slot)
}

/// Random access to a large table would otherwise miss the address cache every time.
pub(super) fn ask_for_huge_pages<T>(memory: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start: *mut u8 = memory.as_mut_ptr().cast();
        let skip = start.align_offset(HUGE_PAGE);
        let len = size_of_val(memory).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            // SAFETY: the range lies within `memory`, and this advice changes no contents.
            unsafe { libc::madvise(start.add(skip).cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
    let _ = memory;
}
