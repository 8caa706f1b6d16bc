//! Lifting a surface that has real multiplication by Q(√5) only modulo a prime.
//!
//! The Hilbert modular forms G2, F6 and F10, of weights 1, 3 and 5 on the scale of I2, parametrize
//! the surfaces with that multiplication. So any three numbers with the right residues give a
//! surface that has it in characteristic zero, and that reduces to the given one.

use std::sync::Arc;

use g2euler_finite::{Field, Ring};
use rug::Integer;

use super::moduli::{normalized, same_point, with_i6_prime};
use super::{Data, Integral, Source, Surface};
use crate::error::{InputError, Result, malformed};
use crate::field::{PrimeIdeal, numerators};
use crate::invariants::Formula;

/// How many scalings are tried for a small F6. Each doubling saves a third of a bit of height.
const SCALINGS: u32 = 1 << 19;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Lift {
    pub(super) original: Surface,
    pub(super) prime: PrimeIdeal,
    /// G2, F6 and F10.
    pub(super) forms: [Integral; 3],
}

/// I4 = 4·G2², I6′ = 4·(G2³ − 864·F6), I10 = 2¹²·F10 and I2·I10 = 2¹⁵·(3·F6² − 2·G2·F10), as
/// Igusa–Clebsch invariants. `None` if F10 is zero.
pub(super) fn from_forms<R: Ring>(ring: &R, [g2, f6, f10]: [R::Elem; 3]) -> Option<[R::Elem; 4]> {
    let values = [g2, f6, f10, ring.zero()];
    let at = |terms| Formula(1, terms).at(ring, &values);
    let i2 = ring.div(&at(&[(24, [0, 2, 0, 0]), (-16, [1, 0, 1, 0])])?, &values[2])?;
    let i6_prime = at(&[(4, [3, 0, 0, 0]), (-3456, [0, 1, 0, 0])])?;
    with_i6_prime(
        ring,
        [
            i2,
            at(&[(4, [2, 0, 0, 0])])?,
            i6_prime,
            at(&[(4096, [0, 0, 1, 0])])?,
        ],
    )
}

/// The forms with this G2, if they have these invariants.
fn forms_with<R: Ring>(ring: &R, invariants: &[R::Elem; 4], g2: R::Elem) -> Option<[R::Elem; 3]> {
    let i6_prime = Formula(2, &[(1, [1, 1, 0, 0]), (-3, [0, 0, 1, 0])]).at(ring, invariants)?;
    let f6 = ring.sub(&ring.mul(&g2, &invariants[1]), &i6_prime);
    let quotient = |x, n| ring.div(x, &ring.from_i64(n));
    let forms = [g2, quotient(&f6, 3456)?, quotient(&invariants[3], 4096)?];
    (from_forms(ring, forms.clone())? == *invariants).then_some(forms)
}

impl Surface {
    /// A surface with real multiplication of this discriminant, and with the same reduction at
    /// `prime`, for which alone it may be used. It is an error if the reduction has no such
    /// multiplication.
    ///
    /// The surface itself is returned where a lift is of no use: at a prime below 7 or of bad
    /// reduction, and if it is a curve over Q that has the multiplication and is no larger.
    pub fn lifted_at(&self, prime: &PrimeIdeal, discriminant: u64) -> Result<Self> {
        if discriminant != 5 {
            return malformed("only real multiplication of discriminant 5 can be lifted");
        }
        if *prime.p() < 7 || self.is_singular_at(prime) || self.lift_of().is_some() {
            return Ok(self.clone());
        }
        let k = prime.residue_field().general();
        let invariants = residues(&k, prime, self.invariants());
        let root = k
            .div(&invariants[1], &k.from_i64(4))
            .and_then(|square| k.sqrt(&square));
        let mut roots = root.into_iter().flat_map(|root| [k.neg(&root), root]);
        let Some(forms) = roots.find_map(|g2| forms_with(&k, &invariants, g2)) else {
            return Err(InputError::NoMultiplication(prime.label()));
        };
        let completion = prime.completion();
        let mut forms = small_scaling(&k, forms).map(|coordinates| {
            let lift = completion.lift(&coordinates);
            // The lift has denominators only at a prime that divides the index of Z[θ].
            lift.iter()
                .all(|c| c.is_integer())
                .then(|| numerators(&lift, Integer::ONE))
        });
        // A lift is now and then special, and another is not.
        for _ in 0..16 {
            let [Some(g2), Some(f6), Some(f10)] = &mut forms else {
                break;
            };
            if self.has_multiplication_within(height([g2, f6, f10], [1, 3, 5])) {
                break;
            }
            if let Ok(lift) = self.lifted_to(prime, [g2.clone(), f6.clone(), f10.clone()]) {
                return Ok(lift);
            }
            f10[0] += prime.p();
        }
        Ok(self.clone())
    }

    /// The surface that this one is a lift of, and the prime at which they agree.
    pub fn lift_of(&self) -> Option<(&Self, &PrimeIdeal)> {
        match &self.0.source {
            Source::Lift(lift) => Some((&lift.original, &lift.prime)),
            _ => None,
        }
    }

    pub(super) fn lifted_to(&self, prime: &PrimeIdeal, forms: [Integral; 3]) -> Result<Self> {
        let field = self.field();
        let unfit = InputError::Invariants("the lift does not reduce to the surface");
        let invariants = from_forms(field, forms.each_ref().map(|c| field.element(c)));
        let lift = normalized(field, invariants.ok_or(unfit.clone())?)?;
        let k = prime.residue_field().general();
        let [above, below] = [&lift, self].map(|s| residues(&k, prime, s.invariants()));
        if *prime.p() < 7
            || lift.sextic().is_some()
            || self.is_singular_at(prime)
            || !same_point(&k, &above, &below)
        {
            return Err(unfit);
        }
        let (original, prime) = (self.clone(), prime.clone());
        Ok(Self(Arc::new(Data {
            field: field.clone(),
            source: Source::Lift(Lift {
                original,
                prime,
                forms,
            }),
            model: None,
            invariants: lift.invariants().clone(),
        })))
    }

    /// Whether this is a curve over Q on the Humbert surface, of about this height at most.
    fn has_multiplication_within(&self, bits: u32) -> bool {
        let (field, [i2, i4, i6, i10]) = (self.field(), self.invariants());
        if field.degree() > 1 || self.sextic().is_none() || i4[0] < 0 {
            return false;
        }
        let invariants = [i2, i4, i6, i10].map(|c| field.element(c));
        let root = Integer::from(&i4[0] / 4).sqrt();
        let fits = |g2: Integer| forms_with(field, &invariants, field.constant(g2)).is_some();
        height([i4, i6, i10], [2, 3, 5]) <= bits + 8 && (fits(-root.clone()) || fits(root))
    }
}

fn residues<F: Field>(k: &F, prime: &PrimeIdeal, invariants: &[Integral; 4]) -> [F::Elem; 4] {
    let residue =
        |c: &Integral| k.from_coordinates(&prime.reduce(c, Integer::ONE).unwrap_or_default());
    invariants.each_ref().map(residue)
}

/// The bits of the largest weighted root of a coordinate.
fn height(values: [&Integral; 3], weights: [u32; 3]) -> u32 {
    let weighted = values.into_iter().zip(weights);
    let bits = weighted.flat_map(|(value, w)| value.iter().map(move |c| c.significant_bits() / w));
    bits.max().unwrap_or(0)
}

/// The coordinates nearest to zero of (λ·G2, λ³·F6, λ⁵·F10), for a λ that makes them small. The
/// size of the equations follows the height, and once G2 is a small integer F6 decides that.
fn small_scaling<F: Field>(k: &F, [g2, f6, f10]: [F::Elem; 3]) -> [Vec<Integer>; 3] {
    let p = k.characteristic();
    let half = Integer::from(&p >> 1);
    let centred = |c: Integer| (c + &half).modulo(&p) - &half;
    let unit = k.inv(&g2).unwrap_or_else(|| k.one());
    let cubed = k.coordinates(&k.mul(&f6, &k.pow(&unit, &3.into())));
    let size = |n: u32| {
        let cube = u64::from(n).pow(3);
        let sizes = cubed.iter().map(|c| centred(Integer::from(c * cube)).abs());
        sizes.fold(Integer::from(cube), Integer::max)
    };
    let last = p.clone().root(4).to_u32().unwrap_or(u32::MAX).min(SCALINGS);
    let best = (1..=last).min_by_key(|&n| size(n)).unwrap_or(1);
    let scale = k.mul(&unit, &k.from_i64(best.into()));
    [(g2, 1), (f6, 3), (f10, 5)].map(|(form, weight)| {
        let scaled = k.mul(&form, &k.pow(&scale, &weight.into()));
        k.coordinates(&scaled).into_iter().map(centred).collect()
    })
}
