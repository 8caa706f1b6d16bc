//! The modular equations as \[Kieffer2022\] writes them.

use rug::Integer;

use crate::surface::embeddings::cancel_common_factor;

/// This is Ψ₁ = ∏ (X − j₁) and, for k = 2 and 3, Ψ_k = Σ j_k·Ψ₁/(X − j₁), over the isogenous surfaces.
///
/// At a simple root of Ψ₁, j_k = Ψ_k/Ψ₁′. The invariants are j₁ = I4·I6′/I10, j₂ = I2·I4²/I10 and
/// j₃ = I4⁵/I10², with I6′ = (I2·I4 − 3·I6)/2.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IgusaEquations {
    /// Holds Ψ₁, Ψ₂ and Ψ₃ times their common denominator, which is the leading coefficient of the
    /// first. They are ascending, and each coefficient is its list of coordinates in the powers of
    /// the field's integral generator. The coordinates have no common factor.
    pub polynomials: Vec<Vec<Vec<Integer>>>,
}

impl IgusaEquations {
    pub(crate) fn new(mut flat: Vec<Vec<Integer>>, field_degree: usize) -> Self {
        let leading = flat[0].iter().rev().find(|c| !c.is_zero());
        let mut multiple_of_content = leading.map_or(1.into(), |c| c.clone().abs());
        cancel_common_factor(&mut flat, &mut multiple_of_content);
        let coefficients =
            |flat: Vec<Integer>| flat.chunks(field_degree).map(<[_]>::to_vec).collect();
        Self {
            polynomials: flat.into_iter().map(coefficients).collect(),
        }
    }
}
