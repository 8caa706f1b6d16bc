//! The quadratic extension of a finite field, described over the prime field.

use fastrand::Rng;
use g2euler_finite::{Field, ResidueField, Ring};

use crate::{Finite, Residue};

/// k(t), for a root t of an irreducible quadratic polynomial over k.
pub(crate) struct QuadraticExtension {
    pub(crate) description: ResidueField,
    pub(crate) field: Finite,
    /// The extension's generator is t + shift.
    pub(crate) shift: Residue,
    /// The image of the generator of k.
    image: Residue,
}

impl QuadraticExtension {
    /// `minimal` is the monic polynomial of t.
    pub(crate) fn new(k: &Finite, minimal: &[Residue]) -> Self {
        let mut rng = Rng::with_seed(0);
        loop {
            if let Some(extension) = Self::with_shift(k, minimal, k.random(&mut rng)) {
                return extension;
            }
        }
    }

    /// `None` if t + shift generates a smaller field, so that its conjugates repeat.
    fn with_shift(k: &Finite, minimal: &[Residue], shift: Residue) -> Option<Self> {
        let (polynomials, p) = (k.polynomials(), k.characteristic());
        let shifted = polynomials.shift(minimal, &k.neg(&shift));
        let conjugate = |a: &Vec<Residue>| Some(a.iter().map(|c| k.pow(c, &p)).collect());
        let conjugates = std::iter::successors(Some(shifted.clone()), conjugate).take(k.degree());
        let norm = conjugates.reduce(|a, b| polynomials.mul(&a, &b))?;
        if !polynomials.is_squarefree(&norm) {
            return None;
        }
        let description = ResidueField {
            p,
            modulus: norm.iter().map(|c| c[0].clone()).collect(),
        };
        let field = description.general();
        // The modulus of k is x^n less the coordinates of the n-th power of its generator.
        let top = k.neg(&k.pow(&k.generator(), &k.degree().into()));
        let modulus = top.iter().map(|c| field.embed(c)).chain([field.one()]);
        let images = field.polynomials().roots(&modulus.collect::<Vec<_>>());
        let image = images.into_iter().find(|image| {
            let mapped: Vec<_> = shifted
                .iter()
                .map(|c| substitute(&field, c, image))
                .collect();
            field.is_zero(&field.polynomials().evaluate(&mapped, &field.generator()))
        })?;
        Some(Self {
            description,
            field,
            shift,
            image,
        })
    }

    pub(crate) fn embed(&self, a: &Residue) -> Residue {
        substitute(&self.field, a, &self.image)
    }

    /// The root t.
    pub(crate) fn root(&self) -> Residue {
        self.field
            .sub(&self.field.generator(), &self.embed(&self.shift))
    }
}

fn substitute(field: &Finite, a: &Residue, image: &Residue) -> Residue {
    let horner = |sum, c| field.add(&field.mul(&sum, image), &field.embed(c));
    a.iter().rev().fold(field.zero(), horner)
}
