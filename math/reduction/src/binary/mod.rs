//! Curves of genus 1 and 2 in characteristic 2. docs/characteristic-2.md describes the method.

mod cohomology;
mod direct;
mod lift;
#[cfg(test)]
mod tests;
mod unramified;

use g2euler_finite::ResidueField;
use g2euler_genus2::{Cancel, Cancelled};
use g2euler_prices::{NANOSECOND, prices};
use rug::Integer;

use crate::{Residue, Stop};

/// Up to this degree times the genus, walking through the field is quicker.
const MOST_DIRECT_BITS: usize = 14;

/// Up to this degree times the genus, 128 bits of 2-adic precision suffice.
const MOST_BITS: usize = 128;

/// A smooth curve y² + a·y = b of genus 2, in characteristic 2.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BinaryCurve {
    pub(crate) field: ResidueField,
    pub(crate) a: Vec<Residue>,
    pub(crate) b: Vec<Residue>,
}

impl BinaryCurve {
    /// Counts the proven Euler factor, or says why there is none.
    pub fn count(&self, cancel: &Cancel) -> Result<Result<Vec<Integer>, String>, Cancelled> {
        Stop::reason(l_polynomial(&self.field, &self.a, &self.b, 2, cancel))
    }

    /// About the CPU time of [`count`](Self::count).
    pub fn seconds(&self) -> f64 {
        seconds(self.field.degree(), 2)
    }
}

/// The L-polynomial of the smooth curve y² + a·y = b, of genus 1 or 2.
pub(crate) fn l_polynomial(
    field: &ResidueField,
    a: &[Residue],
    b: &[Residue],
    genus: usize,
    cancel: &Cancel,
) -> Result<Vec<Integer>, Stop> {
    let sums = match field.degree() * genus {
        ..=MOST_DIRECT_BITS => direct::power_sums(field, a, b, genus, cancel)?,
        bits if bits <= MOST_BITS => cohomology::power_sums(field, a, b, genus, cancel)?,
        _ => {
            return Err(Stop::unknown(format!(
                "a curve of genus {genus} in characteristic 2 is counted only up to 2^{} elements",
                MOST_BITS / genus
            )));
        }
    };
    let (q, a1) = (field.order(), -sums[0].clone());
    let Some(squares) = sums.get(1) else {
        return Ok(vec![1.into(), a1, q]);
    };
    let (a2, a3) = ((a1.clone().square() - squares) / 2, a1.clone() * &q);
    Ok(vec![1.into(), a1, a2, a3, q.square()])
}

/// About the time of [`l_polynomial`].
pub(crate) fn seconds(degree: usize, genus: usize) -> f64 {
    let (bits, n) = (degree * genus, degree as f64);
    match bits {
        ..=MOST_DIRECT_BITS => NANOSECOND * prices().binary_point_ns * (bits as f64).exp2(),
        _ if bits <= MOST_BITS => {
            let products = 600.0 * (genus * genus) as f64 * (bits as f64 / 2.0 + 45.0);
            let [fixed, each_term] = prices().binary_product_ns;
            NANOSECOND * products * (fixed + each_term * n * n)
        }
        _ => 0.0,
    }
}
