//! The stored form of equations.
//!
//! | bytes | meaning |
//! |---|---|
//! | `G2EQ`, then a version byte | |
//! | a block | the level's name |
//! | a word | the degree of the field |
//! | a word | flags: 1 if there is a radicand, 2 if there is a pairing, 4 if they are not proven |
//! | integers | the radicand; the pairing's four invariants, then seven words; the denominator; the roots' divisor |
//! | integers | the coordinates of the nine polynomials |
//!
//! A word has four bytes, low first. A block is its length as a word, then its bytes. An integer is
//! a sign byte, then a block with its absolute value, low byte first.

use rug::Integer;
use rug::integer::Order;

use super::{Equations, POLYNOMIALS, Pairing};
use crate::Level;

const MAGIC: &[u8] = b"G2EQ";
const VERSION: u8 = 1;

/// Why bytes are not equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FormatError {
    #[error(
        "the equations are stored in version {0} of the format, and this program reads version {VERSION}"
    )]
    Version(u8),
    #[error("the stored equations are damaged")]
    Damaged,
}

struct Writer(Vec<u8>);

impl Writer {
    fn word(&mut self, word: usize) {
        self.0.extend((word as u32).to_le_bytes());
    }

    fn integers(&mut self, integers: &[Integer]) {
        for integer in integers {
            let len = integer.significant_digits::<u8>();
            self.0.push(integer.is_negative().into());
            self.word(len);
            let end = self.0.len() + len;
            for limb in integer.as_limbs() {
                self.0.extend_from_slice(&limb.to_le_bytes());
            }
            self.0.truncate(end);
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    fn word(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.take(4)?.try_into().ok()?) as usize)
    }

    fn block(&mut self) -> Option<&'a [u8]> {
        let len = self.word()?;
        self.take(len)
    }

    fn integer(&mut self) -> Option<Integer> {
        let sign = self.take(1)?[0];
        // GMP imports whole words much faster than bytes.
        let (words, rest) = self.block()?.as_chunks::<8>();
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        let words: Vec<u64> = words
            .iter()
            .chain([&last])
            .map(|word| u64::from_le_bytes(*word))
            .collect();
        let magnitude = Integer::from_digits(&words, Order::Lsf);
        match sign {
            0 => Some(magnitude),
            1 => Some(-magnitude),
            _ => None,
        }
    }

    /// The list grows only as it is read, so a false count takes no memory.
    fn integers(&mut self, count: usize) -> Option<Vec<Integer>> {
        (0..count).map(|_| self.integer()).collect()
    }

    fn pairing(&mut self, field_degree: usize) -> Option<Pairing> {
        let invariants: Option<Vec<_>> = (0..4).map(|_| self.integers(field_degree)).collect();
        let monomials: Option<Vec<_>> = (0..7)
            .map(|_| self.word().filter(|&index| index < 10))
            .collect();
        Some(Pairing {
            invariants: invariants?.try_into().ok()?,
            monomials: monomials?.try_into().ok()?,
        })
    }

    fn equations(&mut self) -> Option<Equations> {
        let level: Level = str::from_utf8(self.block()?).ok()?.parse().ok()?;
        let field_degree = self.word().filter(|&degree| degree > 0)?;
        let flags = self.word().filter(|&flags| flags < 8)?;
        let radicand = if flags & 1 != 0 {
            Some(self.integers(field_degree)?)
        } else {
            None
        };
        let pairing = if flags & 2 != 0 {
            Some(self.pairing(field_degree)?)
        } else {
            None
        };
        let denominator = self.integer().filter(Integer::is_positive)?;
        let root_divisor = self.integer().filter(Integer::is_positive)?;
        let mut equations = Equations {
            root_divisor,
            level,
            is_proven: flags & 4 == 0,
            field_degree,
            denominator,
            polynomials: Vec::new(),
            radicand,
            pairing,
        };
        for index in 0..POLYNOMIALS {
            let len = equations.level.degree() + usize::from(index == 0);
            let coordinates = self.integers(len.checked_mul(equations.width())?)?;
            equations.polynomials.push(coordinates);
        }
        self.0.is_empty().then_some(equations)
    }
}

impl Equations {
    /// The stored form, which carries its version.
    pub fn to_bytes(&self) -> Vec<u8> {
        let sizes = self
            .polynomials
            .iter()
            .flatten()
            .map(|c| c.significant_digits::<u8>() + 5);
        let mut writer = Writer(Vec::with_capacity(sizes.sum::<usize>() + 4096));
        let name = self.level.to_string();
        writer.0.extend(MAGIC);
        writer.0.push(VERSION);
        writer.word(name.len());
        writer.0.extend(name.as_bytes());
        writer.word(self.field_degree);
        let flags = [
            self.radicand.is_some(),
            self.pairing.is_some(),
            !self.is_proven,
        ];
        writer.word(
            flags
                .iter()
                .rev()
                .fold(0, |word, &flag| 2 * word + usize::from(flag)),
        );
        writer.integers(self.radicand.as_deref().unwrap_or_default());
        if let Some(pairing) = &self.pairing {
            pairing
                .invariants
                .iter()
                .for_each(|invariant| writer.integers(invariant));
            pairing
                .monomials
                .iter()
                .for_each(|&index| writer.word(index));
        }
        writer.integers(&[self.denominator.clone(), self.root_divisor.clone()]);
        self.polynomials
            .iter()
            .for_each(|polynomial| writer.integers(polynomial));
        writer.0
    }

    /// Reads what [`Self::to_bytes`] wrote. The shape is checked, but not the coefficients.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        match bytes.strip_prefix(MAGIC) {
            Some([VERSION, rest @ ..]) => Reader(rest).equations().ok_or(FormatError::Damaged),
            Some([version, ..]) => Err(FormatError::Version(*version)),
            _ => Err(FormatError::Damaged),
        }
    }
}
