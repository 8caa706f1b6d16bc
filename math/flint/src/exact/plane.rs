//! Lattices of rank 2.

use rug::Integer;

/// Returns `a + factor·b`.
pub fn plus_multiple(a: &[Integer; 2], factor: &Integer, b: &[Integer; 2]) -> [Integer; 2] {
    [0, 1].map(|i| Integer::from(factor * &b[i]) + &a[i])
}

/// Gauss's reduction of a basis, for a positive definite inner product. The shorter vector is first.
pub fn gauss_reduced(
    [mut short, mut long]: [[Integer; 2]; 2],
    inner: impl Fn(&[Integer; 2], &[Integer; 2]) -> Integer,
) -> [[Integer; 2]; 2] {
    let mut norm = inner(&short, &short);
    loop {
        let (steps, _) = inner(&short, &long).div_rem_round(norm.clone());
        long = plus_multiple(&long, &-steps, &short);
        let next = inner(&long, &long);
        if next >= norm {
            return [short, long];
        }
        (short, long, norm) = (long, short, next);
    }
}
