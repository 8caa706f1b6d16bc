//! χ mod ℓ from an (ℓ, ℓ)-isogeny that is known without modular equations, such as an endomorphism.
//!
//! The isogeny need not be proven. It only suggests points, whose order and whose relation under
//! Frobenius are checked, and nothing is assumed of the subgroup that they generate.

use g2euler_finite::{Field, FieldVisitor};
use g2euler_genus2::{Cancel, Cancelled, ReducedCurve};
use g2euler_search::Congruence;
use rug::Integer;

use crate::curve::Curve;
use crate::frobenius::Subgroup;
use crate::space_curve::Isogeny;

/// A guess at an isogeny over an extension of F_q, whose tangent map is the identity.
pub struct KnownIsogeny<'a> {
    /// The curve over F_q, written in the extension.
    pub curve: &'a ReducedCurve,
    /// The degree of F_q over the prime field.
    pub base_degree: usize,
    pub codomain: &'a [Vec<Integer>; 7],
    pub ell: u32,
}

impl KnownIsogeny<'_> {
    /// The pairs (a₁, a₂) modulo ℓ that Frobenius on the kernel leaves. They include the true one,
    /// whatever the codomain is. There are none to be had unless ℓ is an odd prime.
    pub fn congruence(&self, cancel: &Cancel) -> Result<Option<Congruence>, Cancelled> {
        self.congruence_at_degree(2 * self.ell as usize, cancel)
    }

    /// Does as [`Self::congruence`], for any isogeny whose Kummer coordinates have this degree.
    pub(crate) fn congruence_at_degree(
        &self,
        degree: usize,
        cancel: &Cancel,
    ) -> Result<Option<Congruence>, Cancelled> {
        let ell = self.ell;
        if ell < 3 || (2..=ell.isqrt()).any(|divisor| ell.is_multiple_of(divisor)) {
            return Ok(None);
        }
        let on_kernel = OnKernel {
            known: self,
            degree,
            cancel,
        };
        self.curve.field.visit(on_kernel).unwrap_or(Ok(None))
    }
}

struct OnKernel<'a> {
    known: &'a KnownIsogeny<'a>,
    degree: usize,
    cancel: &'a Cancel,
}

impl FieldVisitor for OnKernel<'_> {
    type Output = Result<Option<Congruence>, Cancelled>;

    fn visit<F: Field>(self, field: &F) -> Self::Output {
        let Self {
            known,
            degree,
            cancel,
        } = self;
        let ell = known.ell;
        let read =
            |sextic: &[Vec<Integer>; 7]| sextic.each_ref().map(|c| field.from_coordinates(c));
        let curve = Curve {
            field,
            base_degree: known.base_degree,
            sextic: read(&known.curve.sextic),
            cancel,
        };
        let isogeny = Isogeny::Normalized {
            codomain: read(known.codomain),
            degree,
        };
        let found = curve.frobenius_on_kernel(&isogeny, ell, Subgroup::IsotropicPlane)?;
        let q = curve.base_order().mod_u(ell);
        Ok(found.map(|found| found.without_isotropy(ell).congruence(q, ell)))
    }
}
