//! The fields F_q\[y\]/m(y^N) for N = 1, ℓ, ℓ², …, which hold the points of order ℓᵏ.
//!
//! The ground K = F_q\[z\]/m holds the ℓ-th roots of unity, and −1 is a square in it if ℓ = 2. Its
//! generator z is no ℓ-th power. So y^N − z is irreducible, and each floor is a field.

mod automorphism;
mod embedding;
mod floor;
mod roots;

use std::sync::Arc;

use g2euler_finite::{Field, Poly};
use g2euler_genus2::Cancel;

pub(crate) use automorphism::Automorphism;
pub(crate) use embedding::root_in;
pub(crate) use floor::Floor;
pub(crate) use roots::Radical;
use roots::UnityField;

use crate::failure::{Failure, OrDegenerate};

pub(crate) struct Tower<'a, F: Field> {
    floors: Vec<Arc<Floor<'a, F>>>,
    unity: UnityField<F>,
    ell: u32,
    cancel: &'a Cancel,
}

impl<'a, F: Field> Tower<'a, F> {
    /// The ground alone, for an irreducible `modulus`. `None` if it is not as the tower needs it.
    pub(crate) fn new(
        k: &'a F,
        modulus: &[F::Elem],
        ell: u32,
        cancel: &'a Cancel,
    ) -> Result<Option<Self>, Failure> {
        let ground = Floor::ground(k, modulus).or_degenerate()?;
        Ok(UnityField::new(&ground, ell, cancel)?.map(|unity| Self {
            floors: vec![Arc::new(ground)],
            unity,
            ell,
            cancel,
        }))
    }

    pub(crate) fn floor(&self, height: usize) -> &Arc<Floor<'a, F>> {
        &self.floors[height]
    }

    pub(crate) fn top(&self) -> Arc<Floor<'a, F>> {
        self.floors[self.floors.len() - 1].clone()
    }

    /// A primitive ℓ-th root of unity, on the ground.
    pub(crate) fn root_of_unity(&self) -> &Poly<F> {
        &self.unity.powers[1]
    }

    /// The exponent that takes [`Self::root_of_unity`] to an element of the ground.
    pub(crate) fn logarithm(&self, element: &Poly<F>) -> Option<usize> {
        self.unity.powers.iter().position(|power| power == element)
    }

    /// Adds a floor if these radicals, of elements of the top floor, need one.
    pub(crate) fn make_room(&mut self, radicals: &[Radical<F>]) {
        if radicals.iter().any(|radical| radical.exponent != 0) {
            let floor = Floor::above(self.top(), self.ell as usize, self.root_of_unity());
            self.floors.push(Arc::new(floor));
        }
    }
}
