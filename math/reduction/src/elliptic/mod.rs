//! The trace of Frobenius of a curve of genus 1 in odd characteristic.

mod group;
mod schoof;
mod search;

use g2euler_finite::{Extension, Field, ResidueField, WideField, WordField};
use g2euler_genus2::Cancel;
use rug::Integer;

use crate::Stop;

/// Up to here the points are counted one by one. Past 49 elements the orders of points on the curve
/// and its twist determine the trace, as Cremona and Sutherland showed.
const DIRECT_UP_TO: u32 = 200;

/// Schoof's method takes seconds at half this size, and its cost grows as the fifth power.
const MOST_BITS: u32 = 384;

/// q + 1 less the number of points of y² = `quartic`, which is squarefree and of degree 3 or 4.
pub(crate) fn trace(
    field: &ResidueField,
    quartic: &[Vec<Integer>; 5],
    cancel: &Cancel,
) -> Result<Integer, Stop> {
    if field.order().significant_bits() > MOST_BITS {
        return Err(Stop::unknown(format!(
            "the reduction holds an elliptic curve over a field of more than {MOST_BITS} bits"
        )));
    }
    // Fewer types than `ResidueField::visit` takes, since each costs time to compile.
    let wide = WideField::<{ MOST_BITS as usize / 64 }>::new(&field.p);
    match (field.p.to_u64().and_then(WordField::new), wide) {
        (Some(base), _) => trace_above(base, field, quartic, cancel),
        (_, Some(base)) => trace_above(base, field, quartic, cancel),
        _ => Err(Stop::impossible("an odd prime has no field")),
    }
}

fn trace_above<F: Field>(
    base: F,
    field: &ResidueField,
    quartic: &[Vec<Integer>; 5],
    cancel: &Cancel,
) -> Result<Integer, Stop> {
    let modulus: Vec<_> = field.modulus.iter().map(|c| base.from_integer(c)).collect();
    match field.degree() {
        1 => trace_over(&base, quartic, cancel),
        _ => trace_over(&Extension::new(base, &modulus), quartic, cancel),
    }
}

fn trace_over<F: Field>(
    k: &F,
    quartic: &[Vec<Integer>; 5],
    cancel: &Cancel,
) -> Result<Integer, Stop> {
    // The cubic resolvent gives the Jacobian, which has as many points.
    let [e, d, c, b, a] = quartic.each_ref().map(|c| k.from_coordinates(c));
    let four_ae = k.mul(&k.from_i64(4), &k.mul(&a, &e));
    let constant = k.sub(
        &k.dot([(&k.sqr(&b), &e), (&k.sqr(&d), &a)]),
        &k.mul(&four_ae, &c),
    );
    let cubic = [constant, k.sub(&k.mul(&b, &d), &four_ae), c, k.one()];
    if let Some(q) = k.order().to_u32().filter(|&q| q <= DIRECT_UP_TO) {
        return Ok(count_directly(k, &cubic, q).into());
    }
    let known = schoof::congruence(k, &cubic, cancel)?;
    search::trace(k, &cubic, known, cancel)
}

/// The trace is `residue` modulo `modulus`.
struct Congruence {
    residue: Integer,
    modulus: Integer,
}

fn count_directly<F: Field>(k: &F, cubic: &[F::Elem; 4], q: u32) -> i32 {
    let p = k.characteristic().to_u32_wrapping();
    let character = |n: u32| {
        let digits: Vec<_> = (0..k.degree() as u32)
            .map(|i| Integer::from(n / p.pow(i)))
            .collect();
        match k
            .polynomials()
            .evaluate(cubic, &k.from_coordinates(&digits))
        {
            value if k.is_zero(&value) => 0,
            value if k.is_square(&value) => 1,
            _ => -1,
        }
    };
    -(0..q).map(character).sum::<i32>()
}
