//! A hash table from keys to the numbers of baby steps. An access reads one cache line.
//!
//! It keeps 15 bits of each key, so a match is only likely, and the caller checks it.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicU32};

use super::machine;

pub(super) const SLOTS: usize = 10;

/// One bucket in fifty overflows at this size.
pub(super) const BYTES_PER_ENTRY: u64 = 12;

/// The table may take this much, whatever the limit.
pub(super) const LEAST_BYTES: u64 = 1 << 16;

/// A thread keeps a table of up to this size for its next search: fresh pages cost as much as
/// filling them.
const MOST_KEPT_BYTES: usize = 64 << 20;

/// The number of accesses that are in flight at once.
const LOOKAHEAD: usize = 48;

thread_local! {
    static KEPT: Cell<Vec<Bucket>> = const { Cell::new(Vec::new()) };
}

#[derive(Default)]
#[repr(C, align(64))]
pub(super) struct Bucket {
    /// Zero in an empty slot.
    pub(super) tags: [AtomicU16; SLOTS],
    /// The entries that asked for this bucket. Those past the slots went on to the next one.
    count: AtomicU32,
    values: [AtomicU32; SLOTS],
}

pub(super) struct Table {
    buckets: Vec<Bucket>,
    lossy: AtomicBool,
}

/// The most entries for this many bytes: eight in a bucket.
pub(super) fn capacity(bytes: u64) -> u64 {
    (bytes.max(LEAST_BYTES) / 8).min(0xf000_0000)
}

/// The time of one access, by the level of cache that holds the table.
pub(super) fn access_seconds(bytes: u64) -> f64 {
    match bytes >> 20 {
        0 => 1.2e-9,
        1..16 => 2.0e-9,
        _ => 6.0e-9,
    }
}

impl Table {
    /// `None` if the memory is not to be had.
    pub(super) fn new(bytes: u64) -> Option<Self> {
        let len = usize::try_from(bytes / 64).ok()? + 4;
        let mut buckets = KEPT.take();
        buckets.clear();
        if buckets.capacity() < len {
            buckets = Vec::new();
            // Some room, since the next search is often a little larger.
            buckets
                .try_reserve_exact(len + (len / 2).min(1 << 17))
                .ok()?;
            machine::ask_for_huge_pages(buckets.spare_capacity_mut());
        }
        buckets.resize_with(len, Bucket::default);
        Some(Self {
            buckets,
            lossy: AtomicBool::new(false),
        })
    }

    /// Whether an entry was left out, as happens when many share a key.
    pub(super) fn is_lossy(&self) -> bool {
        self.lossy.load(Relaxed)
    }

    /// The bucket and the tag of a key.
    #[inline(always)]
    fn locate(&self, key: u64) -> (usize, u16) {
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let position = u128::from(hash) * self.buckets.len() as u128;
        ((position >> 64) as usize, (position >> 48) as u16 | 1)
    }

    fn after(&self, index: usize) -> usize {
        if index + 1 < self.buckets.len() {
            index + 1
        } else {
            0
        }
    }

    /// Calls `visit` with each key's position, bucket and tag, and fetches the buckets ahead.
    #[inline(always)]
    fn visit(&self, keys: &[u64], mut visit: impl FnMut(usize, usize, u16)) {
        let mut fetched = 0;
        if size_of_val(&self.buckets[..]) > 1 << 19 {
            for (key, ahead) in keys.iter().zip(keys.iter().skip(LOOKAHEAD)) {
                machine::prefetch(self.buckets.as_ptr().wrapping_add(self.locate(*ahead).0));
                let (index, tag) = self.locate(*key);
                visit(fetched, index, tag);
                fetched += 1;
            }
        }
        for (position, key) in keys.iter().enumerate().skip(fetched) {
            let (index, tag) = self.locate(*key);
            visit(position, index, tag);
        }
    }

    /// Stores the keys with the values from `first` on. `SHARED` if other threads do so too.
    pub(super) fn insert<const SHARED: bool>(&self, keys: &[u64], first: u32) {
        self.visit(keys, |position, mut index, tag| {
            loop {
                let bucket = &self.buckets[index];
                let slot = if SHARED {
                    bucket.count.fetch_add(1, Relaxed)
                } else {
                    let count = bucket.count.load(Relaxed);
                    bucket.count.store(count + 1, Relaxed);
                    count
                } as usize;
                if slot < SLOTS {
                    bucket.tags[slot].store(tag, Relaxed);
                    return bucket.values[slot].store(first + position as u32, Relaxed);
                }
                // In a small group the copies of one key would make runs without end.
                if bucket
                    .tags
                    .iter()
                    .filter(|other| other.load(Relaxed) == tag)
                    .count()
                    >= 5
                {
                    return self.lossy.store(true, Relaxed);
                }
                index = self.after(index);
            }
        });
    }

    /// Calls `found` with the position of a key and the value of each entry that may have it.
    /// Nothing may be inserted meanwhile.
    pub(super) fn find(&self, keys: &[u64], mut found: impl FnMut(usize, u32)) {
        const BLOCK: usize = 4096;
        let mut noted = [0u16; BLOCK];
        for (block, keys) in keys.chunks(BLOCK).enumerate() {
            // First without a branch, since the few that need more come at random.
            let mut count = 0;
            self.visit(keys, |position, index, tag| {
                let bucket = &self.buckets[index];
                let overflows = bucket.count.load(Relaxed) as usize > SLOTS;
                noted[count % BLOCK] = position as u16;
                count += usize::from((machine::matches(bucket, tag) != 0) | overflows);
            });
            for position in noted[..count].iter().map(|&position| usize::from(position)) {
                let (mut index, tag) = self.locate(keys[position]);
                loop {
                    let bucket = &self.buckets[index];
                    let mut slots = machine::matches(bucket, tag);
                    while slots != 0 {
                        let value = bucket.values[slots.trailing_zeros() as usize].load(Relaxed);
                        found(block * BLOCK + position, value);
                        slots &= slots - 1;
                    }
                    if bucket.count.load(Relaxed) as usize <= SLOTS {
                        break;
                    }
                    index = self.after(index);
                }
            }
        }
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        if self.buckets.capacity() * size_of::<Bucket>() <= MOST_KEPT_BYTES {
            KEPT.set(std::mem::take(&mut self.buckets));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_finds_every_entry() {
        let mut rng = fastrand::Rng::with_seed(2);
        for bytes in [LEAST_BYTES, 1 << 20] {
            let keys: Vec<u64> = (0..capacity(bytes)).map(|_| rng.u64(..1 << 24)).collect();
            let table = Table::new(bytes).unwrap();
            let (first, second) = keys.split_at(1000);
            table.insert::<false>(first, 0);
            table.insert::<true>(second, 1000);
            let mut own = 0;
            table.find(&keys, |position, value| {
                own += usize::from(position == value as usize)
            });
            assert_eq!((own, table.is_lossy()), (keys.len(), false));
        }
    }

    #[test]
    fn copies_of_one_key_are_dropped() {
        let table = Table::new(LEAST_BYTES).unwrap();
        table.insert::<false>(&[7; 5000], 0);
        let mut found = 0;
        table.find(&[7], |_, _| found += 1);
        assert_eq!((found, table.is_lossy()), (SLOTS, true));
    }
}
