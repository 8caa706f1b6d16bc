//! An elliptic curve over a number field.

use g2euler_flint::balls::{Ball, places, value_at};
use g2euler_flint::exact::{is_irreducible, polynomial_product};
use rug::Integer;

use crate::bytes::write_list;

/// This is y² = x³ + a4·x + a6 over Z\[θ\].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Curve {
    pub(crate) modulus: Vec<Integer>,
    pub(crate) a4: Vec<Integer>,
    pub(crate) a6: Vec<Integer>,
    /// At each place, the bits of max(1, |a4|^(1/2), |a6|^(1/3)), and whether the place is real.
    pub(crate) scales: Vec<(u32, bool)>,
}

/// A curve at a real place of its field, or at one of a pair of complex places.
pub(crate) struct Embedded {
    pub(crate) theta: Ball,
    pub(crate) is_real: bool,
    pub(crate) a4: Ball,
    pub(crate) a6: Ball,
}

impl Curve {
    /// Takes the ascending coefficients of θ's polynomial, and coordinates in the powers of θ. Q
    /// has the polynomial `[0, 1]`. `None` unless that is monic and irreducible, and the curve is
    /// smooth.
    pub fn new(modulus: Vec<Integer>, a4: Vec<Integer>, a6: Vec<Integer>) -> Option<Self> {
        (*modulus.last()? == 1 && is_irreducible(&modulus)).then_some(())?;
        let mut curve = Self {
            a4: remainder(a4, &modulus),
            a6: remainder(a6, &modulus),
            modulus,
            scales: Vec::new(),
        };
        let [_, discriminant] = curve.j_fraction();
        discriminant.iter().find(|c| !c.is_zero())?;
        let scale = |place: &Embedded| {
            let bits = (place.a4.log2_upper() / 2.0).max(place.a6.log2_upper() / 3.0);
            (bits.round() as u32, place.is_real)
        };
        curve.scales = curve.embedded(64).iter().map(scale).collect();
        Some(curve)
    }

    /// Bytes that equal curves share, and no others.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for list in [&self.modulus, &self.a4, &self.a6] {
            write_list(&mut bytes, list);
        }
        bytes
    }

    pub(crate) fn degree(&self) -> usize {
        self.modulus.len() - 1
    }

    /// The numerator and the denominator of j = 6912·a4³ / (4·a4³ + 27·a6²).
    pub(crate) fn j_fraction(&self) -> [Vec<Integer>; 2] {
        let cube = self.product(&self.a4, &self.product(&self.a4, &self.a4));
        let square = self.product(&self.a6, &self.a6);
        let terms = cube.iter().zip(square);
        [
            cube.iter().map(|c| c.clone() * 6912).collect(),
            terms.map(|(c, s)| c.clone() * 4 + s * 27).collect(),
        ]
    }

    /// The product in Z\[θ\].
    pub(crate) fn product(&self, a: &[Integer], b: &[Integer]) -> Vec<Integer> {
        remainder(polynomial_product(a, b), &self.modulus)
    }

    /// The curve at each place, with an absolute error of about 2^−`bits`.
    pub(crate) fn embedded(&self, bits: u32) -> Vec<Embedded> {
        let size = |list: &[Integer]| list.iter().map(Integer::significant_bits).max();
        let [modulus, a4, a6] = [&self.modulus, &self.a4, &self.a6].map(|c| size(c).unwrap_or(0));
        let bits = bits + a4.max(a6) + (self.degree() as u32 - 1) * (modulus + 2);
        let embed = |(theta, is_real): (Ball, bool)| Embedded {
            a4: value_at(&self.a4, &theta, bits),
            a6: value_at(&self.a6, &theta, bits),
            theta,
            is_real,
        };
        let roots = places(&self.modulus, bits).into_iter().flatten();
        roots.map(embed).collect()
    }
}

/// Reduces `a` modulo a monic polynomial, to as many coordinates as its degree.
fn remainder(mut a: Vec<Integer>, modulus: &[Integer]) -> Vec<Integer> {
    let degree = modulus.len() - 1;
    while a.len() > degree {
        let (top, start) = (a.pop().unwrap_or_default(), a.len() - degree);
        for (c, m) in a[start..].iter_mut().zip(modulus) {
            *c -= &top * m;
        }
    }
    a.resize(degree, Integer::new());
    a
}
