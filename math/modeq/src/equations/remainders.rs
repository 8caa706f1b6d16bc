//! Many integers modulo many primes, by a remainder tree.

use rug::integer::Order;
use rug::ops::RemRounding;
use rug::{Assign, Integer};

/// Below this size, dividing by each prime in turn is quicker than another level of the tree.
const LEAF_BITS: u64 = 2048;

/// Integers modulo one prime, packed in words.
#[derive(Clone, Debug)]
pub(super) struct Residues {
    words_each: usize,
    words: Vec<u64>,
}

impl Residues {
    /// Sets `target` to the residue at `index`.
    pub(super) fn read(&self, index: usize, target: &mut Integer) {
        match &self.words[index * self.words_each..][..self.words_each] {
            [word] => target.assign(word),
            words => target.assign_digits(words, Order::Lsf),
        }
    }

    fn push(&mut self, value: &Integer, p: &Integer, scratch: &mut Integer) {
        if let Some(word) = p.to_u64() {
            scratch.assign(value.rem_euc(word));
            self.words.push(scratch.to_u64_wrapping());
        } else {
            scratch.assign(value.rem_euc(p));
            let start = self.words.len();
            self.words.resize(start + self.words_each, 0);
            scratch.write_digits(&mut self.words[start..], Order::Lsf);
        }
    }
}

struct Node<'a> {
    primes: &'a [&'a Integer],
    product: Integer,
    children: Option<Box<[Node<'a>; 2]>>,
    remainder: Integer,
    scratch: Integer,
}

impl<'a> Node<'a> {
    fn new(primes: &'a [&'a Integer]) -> Self {
        let bits: u64 = primes.iter().map(|p| u64::from(p.significant_bits())).sum();
        let children = (primes.len() > 1 && bits > LEAF_BITS).then(|| {
            let (left, right) = primes.split_at(primes.len() / 2);
            Box::new([Self::new(left), Self::new(right)])
        });
        let product = match children.as_deref() {
            Some([left, right]) => Integer::from(&left.product * &right.product),
            None => primes.iter().copied().product(),
        };
        Self {
            primes,
            product,
            children,
            remainder: Integer::new(),
            scratch: Integer::new(),
        }
    }

    fn descend(&mut self, value: &Integer, results: &mut [Residues]) {
        let mut value = value;
        // A division that takes off less than half costs more than it saves.
        if self.primes.len() > 4 && value.significant_bits() / 2 > self.product.significant_bits() {
            self.remainder.assign(value % &self.product);
            value = &self.remainder;
        }
        if let Some([left, right]) = self.children.as_deref_mut() {
            let (left_results, right_results) = results.split_at_mut(left.primes.len());
            left.descend(value, left_results);
            right.descend(value, right_results);
        } else {
            for (result, p) in results.iter_mut().zip(self.primes) {
                result.push(value, p, &mut self.scratch);
            }
        }
    }
}

/// For each prime, all the `values` modulo it.
pub(super) fn remainders(values: &[&Integer], primes: &[&Integer]) -> Vec<Residues> {
    let empty = |p: &&Integer| {
        let words_each = p.significant_digits::<u64>();
        Residues {
            words_each,
            words: Vec::with_capacity(words_each * values.len()),
        }
    };
    let mut results: Vec<_> = primes.iter().map(empty).collect();
    let mut tree = Node::new(primes);
    for value in values {
        tree.descend(value, &mut results);
    }
    results
}

#[cfg(test)]
mod tests {
    use rug::ops::Pow;

    use super::*;

    #[test]
    fn the_tree_agrees_with_division() {
        let primes: Vec<_> = (1..200u32)
            .map(|bits| (Integer::from(1) << bits).next_prime())
            .collect();
        let values: Vec<_> = (0..40)
            .map(|k| Integer::from(-3).pow(k * k * 41) - 1u32)
            .collect();
        let results = remainders(&Vec::from_iter(&values), &Vec::from_iter(&primes));
        let mut residue = Integer::new();
        for (p, residues) in primes.iter().zip(results) {
            for (index, value) in values.iter().enumerate() {
                residues.read(index, &mut residue);
                assert_eq!(residue, value.clone().rem_euc(p));
            }
        }
    }
}
