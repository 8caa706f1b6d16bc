//! Turns residues modulo the small primes into a number modulo p.
//!
//! This is Bernstein and Sorenson's explicit Chinese remainder theorem. With M the product of the
//! primes and yᵢ = x·(M/qᵢ)⁻¹ mod qᵢ, x = Σ yᵢ·M/qᵢ − k·M, and k is the integer part of Σ yᵢ/qᵢ.

use std::cell::RefCell;
use std::sync::Arc;

use g2euler_simd::{Vector, splat};
use rug::Integer;

use super::Prime;
use super::digits::{
    Columns, Constant, DIGIT_BITS, Digits, Modulus, NO_COLUMNS, add_row, constant, spread,
};
use super::small_primes::{Factor, MOST_LAYERS, PRIME_BITS, PRIMES, with_quotient};
use crate::{Field, Ring};

const MOST_KEPT: usize = 8;

thread_local! {
    static KEPT: RefCell<Vec<Arc<Recombination>>> = const { RefCell::new(Vec::new()) };
}

/// Holds `Σ yᵢ·M/qᵢ` and `Σ yᵢ`.
type Sum = (Columns, Vector);

pub(super) struct Recombination {
    p: u128,
    /// Holds, for each prime, and each number of layers, `2^(52−layers)·(M/qᵢ)⁻¹`.
    scales: Vec<[[u64; 2]; MOST_LAYERS + 1]>,
    /// Holds `M/qᵢ`, and `−M`. Each is times `2^104/R`, modulo p.
    cofactors: Vec<Constant>,
    minus_whole: Constant,
}

impl Prime {
    /// The number of small primes for a sum of this many products. It leaves x below 0.995·M.
    pub(super) fn primes_for(&self, terms: usize) -> usize {
        let bits = ((self.p as f64).powi(2) * terms.max(1) as f64).log2();
        ((bits + 0.01) / PRIME_BITS as f64).ceil() as usize
    }
}

impl Recombination {
    pub(super) fn of(prime: &Prime, count: usize) -> Arc<Self> {
        KEPT.with_borrow_mut(|kept| {
            let fits = |lift: &&Arc<Self>| lift.p == prime.p && lift.primes() == count;
            kept.iter().find(fits).cloned().unwrap_or_else(|| {
                kept.truncate(MOST_KEPT - 1);
                kept.insert(0, Arc::new(Self::new(prime, count)));
                kept[0].clone()
            })
        })
    }

    fn new(prime: &Prime, count: usize) -> Self {
        let (fields, p) = (PRIMES[..count].iter().map(|own| own.field), prime.p.into());
        let whole: Integer = fields.clone().map(|k| Integer::from(k.p())).product();
        let exponent = Integer::from(2 * DIGIT_BITS) - 64 * prime.limbs;
        let unit = Integer::from(2).pow_mod(&exponent, &p).expect("p is odd");
        let digits = |n: Integer| constant((n * &unit).modulo(&p).to_u128_wrapping());
        let scales = fields.clone().map(|k| {
            let inverse = k.inv(&k.from_integer(&(&whole / k.p()).into()));
            let inverse = inverse.expect("the primes are distinct");
            std::array::from_fn(|layers| {
                with_quotient(&k, k.mul(&inverse, &k.from_u64(1 << (DIGIT_BITS - layers))))
            })
        });
        Self {
            p: prime.p,
            scales: scales.collect(),
            cofactors: fields.map(|k| digits((&whole / k.p()).into())).collect(),
            minus_whole: digits(-whole),
        }
    }

    pub(super) fn primes(&self) -> usize {
        self.scales.len()
    }

    /// The factor that turns the residue of `x·2^layers/2^52` into yᵢ.
    #[inline(always)]
    pub(super) fn scale(&self, prime: usize, layers: usize) -> Factor {
        Factor::splat(self.scales[prime][layers])
    }

    /// The primes are so near 2^50 that it can stand for them in finding k.
    pub(super) const START: Sum = (NO_COLUMNS, splat(1 << (PRIME_BITS - 10)));

    /// Adds one yᵢ, which is below 2qᵢ.
    #[inline(always)]
    pub(super) fn add<const D: usize>(&self, (sum, total): &mut Sum, prime: usize, y: Vector) {
        add_row(sum, 0, y, &spread::<D>(&self.cofactors[prime]));
        *total = *total + y;
    }

    /// Returns `x/R mod p`.
    #[inline(always)]
    pub(super) fn number<const D: usize>(
        &self,
        k: &Modulus<D>,
        (mut sum, total): Sum,
    ) -> Digits<D> {
        let minus_whole = spread::<D>(&self.minus_whole);
        add_row(&mut sum, 0, total.down(PRIME_BITS), &minus_whole);
        k.reduce(sum, 2)
    }
}
