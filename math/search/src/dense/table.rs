//! The keys of the baby steps at one prime. A filter of bits turns most other keys away.

use g2euler_simd::lookup::{filter_word, sift};

/// Working space, which serves one prime after another.
#[derive(Default)]
pub(super) struct KeyFilter {
    /// The low five bits of a key choose a bit, and the next ones a word.
    filter: Vec<u32>,
    /// Holds, for each word, the number of its last key. Numbers start at 1.
    last: Vec<u32>,
    /// Each key, with the number of the one before it in its word.
    entries: Vec<[u32; 2]>,
    passed: Vec<u32>,
}

impl KeyFilter {
    pub(super) fn fill(&mut self, keys: &[u32]) {
        let words = keys.len().next_power_of_two();
        self.filter.clear();
        self.filter.resize(words, 0);
        self.last.clear();
        self.last.resize(words, 0);
        self.entries.resize(keys.len(), [0; 2]);
        let (filter, last) = (&mut self.filter[..words], &mut self.last[..words]);
        for (index, (&key, entry)) in keys.iter().zip(&mut self.entries).enumerate() {
            let word = filter_word(key, words);
            filter[word] |= 1u32.wrapping_shl(key);
            *entry = [key, std::mem::replace(&mut last[word], index as u32 + 1)];
        }
    }

    /// Returns up to `most` pairs of the indices of a stored key and of an equal one among `keys`,
    /// which come in whole rows.
    pub(super) fn matches(&mut self, keys: &[u32], most: usize) -> Vec<[u32; 2]> {
        if self.filter.is_empty() {
            return Vec::new();
        }
        self.passed.clear();
        sift(&self.filter, keys.as_chunks().0, &mut self.passed);
        let mut matches = Vec::with_capacity(self.passed.len());
        for &index in &self.passed {
            let key = keys[index as usize];
            let mut number = self.last[filter_word(key, self.last.len())];
            while number != 0 && matches.len() < most {
                let [stored, earlier] = self.entries[number as usize - 1];
                if stored == key {
                    matches.push([number - 1, index]);
                }
                number = earlier;
            }
        }
        matches
    }
}

#[cfg(test)]
mod tests {
    use g2euler_simd::lookup::ROW;

    use super::*;

    #[test]
    fn every_equal_pair_is_found() {
        let (mut rng, mut table) = (fastrand::Rng::with_seed(1), KeyFilter::default());
        for rows in [1, 3, 40] {
            let mut keys = || Vec::from_iter((0..rows * ROW).map(|_| rng.i32(-999..999) as u32));
            let (stored, sought) = (keys(), keys());
            table.fill(&stored);
            let mut found = table.matches(&sought, usize::MAX);
            found.sort_unstable();
            let pairs = (0..stored.len()).flat_map(|i| (0..sought.len()).map(move |j| [i, j]));
            let equal = pairs.filter(|&[i, j]| stored[i] == sought[j]);
            assert_eq!(
                found,
                Vec::from_iter(equal.map(|pair| pair.map(|i| i as u32)))
            );
        }
    }
}
