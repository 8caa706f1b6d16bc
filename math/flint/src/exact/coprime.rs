//! Coprime numbers: the factors that greatest common divisors show, and residues modulo a product.

use std::mem::MaybeUninit;

use flint3_sys as sys;
use rug::Integer;

use super::Fmpz;

/// Pairwise coprime integers above 1, of whose powers each non-zero number is a product, up to sign.
pub fn coprime_factors<'a>(numbers: impl IntoIterator<Item = &'a Integer>) -> Vec<Integer> {
    let numbers = Vec::from_iter(numbers.into_iter().filter(|n| !n.is_zero()).map(Fmpz::from));
    let mut lists = [const { MaybeUninit::<sys::fmpz_factor_struct>::uninit() }; 2];
    let [given, refined] = lists.each_mut().map(MaybeUninit::as_mut_ptr);
    // SAFETY: both lists are initialized first and cleared last, and `refined` has `num` entries.
    unsafe {
        sys::fmpz_factor_init(given);
        sys::fmpz_factor_init(refined);
        for number in &numbers {
            sys::_fmpz_factor_append(given, number.as_ptr(), 1);
        }
        sys::fmpz_factor_refine(refined, given);
        let factors = (0..(*refined).num as usize).map(|i| Fmpz::read((*refined).p.add(i)));
        let factors = factors.collect();
        sys::fmpz_factor_clear(given);
        sys::fmpz_factor_clear(refined);
        factors
    }
}

/// The Chinese remainder theorem, as a map from residues modulo `first` and `second` to one modulo
/// their product. It is `None` unless they are coprime.
pub fn chinese_remainder(
    first: &Integer,
    second: &Integer,
) -> Option<impl Fn(&Integer, Integer) -> Integer + use<>> {
    let (first, second) = (first.clone(), second.clone());
    let inverse = first.clone().invert(&second).ok()?;
    Some(move |old: &Integer, new: Integer| ((new - old) * &inverse).modulo(&second) * &first + old)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_that_always_go_together_stay_together() {
        let numbers = [-4 * 35, 0, 1, 2 * 35 * 35 * 11].map(Integer::from);
        assert_eq!(coprime_factors(&numbers), [2, 11, 35]);
        assert!(coprime_factors([]).is_empty());
    }

    #[test]
    fn residues_are_joined_where_the_moduli_are_coprime() {
        for (first, second) in [(1, 1), (1, 7), (8, 1), (8, 15)] {
            let join = chinese_remainder(&first.into(), &second.into()).unwrap();
            for n in 0..first * second {
                assert_eq!(join(&(n % first).into(), (n % second).into()), n);
            }
        }
        assert!(chinese_remainder(&6.into(), &15.into()).is_none());
    }
}
