//! Picks the lanes for a field, by what the processor has.

use g2euler_finite::Field;

use super::{Engine, Kernels};
use crate::lanes::Portable;

/// The kinds of arithmetic, quickest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instructions {
    IfmaShort,
    Ifma,
    IfmaWide,
    Avx2,
    Portable,
}

impl Instructions {
    pub(crate) const ALL: [Self; 5] = [
        Self::IfmaShort,
        Self::Ifma,
        Self::IfmaWide,
        Self::Avx2,
        Self::Portable,
    ];

    /// The quickest for a field of this degree, whose characteristic has this many bits.
    pub(crate) fn best(bits: u32, degree: usize) -> Self {
        let mut kinds = Self::ALL.into_iter();
        kinds
            .find(|kind| kind.serves(bits, degree))
            .unwrap_or(Self::Portable)
    }

    pub(crate) fn serves(self, bits: u32, degree: usize) -> bool {
        #[cfg(target_arch = "x86_64")]
        if x86::serves(self, bits, degree) {
            return true;
        }
        let _ = (bits, degree);
        self == Self::Portable
    }
}

/// The kernels for y² = f: portable ones where `instructions` do not serve.
pub(crate) fn kernels<F: Field>(
    field: &F,
    f: &[F::Elem; 7],
    instructions: Instructions,
) -> Box<dyn Kernels<F>> {
    #[cfg(target_arch = "x86_64")]
    if let Some(Ok(kernels)) = x86::kernels(field, f, instructions).map(|any| any.downcast()) {
        return *kernels;
    }
    let _ = instructions;
    Engine::boxed(Portable(field.clone()), field, f)
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::any::Any;

    use g2euler_finite::{Quadratic, WideField, WordField};

    use super::{Engine, Instructions};
    use crate::lanes::{Avx2, Ifma, IfmaWide, Lanes, Pair};

    pub(super) fn serves(instructions: Instructions, bits: u32, degree: usize) -> bool {
        match instructions {
            Instructions::IfmaShort => degree <= 2 && Ifma::<true>::supports(bits),
            Instructions::Ifma => degree <= 2 && Ifma::<false>::supports(bits),
            Instructions::IfmaWide => degree == 1 && IfmaWide::<WordField>::supports(bits),
            Instructions::Avx2 => degree <= 2 && Avx2::supports(bits),
            Instructions::Portable => false,
        }
    }

    /// A boxed `Box<dyn Kernels<F>>`, for F the type of `field`.
    pub(super) fn kernels(
        field: &dyn Any,
        f: &dyn Any,
        instructions: Instructions,
    ) -> Option<Box<dyn Any>> {
        match instructions {
            Instructions::IfmaShort => up_to_degree_two(field, f, Ifma::<true>::new),
            Instructions::Ifma => up_to_degree_two(field, f, Ifma::<false>::new),
            Instructions::Avx2 => up_to_degree_two(field, f, Avx2::new),
            Instructions::IfmaWide => engine(field, f, IfmaWide::<WordField>::new)
                .or_else(|| engine(field, f, IfmaWide::<WideField<2>>::new)),
            Instructions::Portable => None,
        }
    }

    fn up_to_degree_two<L: Lanes<Field = WordField>>(
        field: &dyn Any,
        f: &dyn Any,
        lanes: fn(&WordField) -> Option<L>,
    ) -> Option<Box<dyn Any>> {
        let pair = |field: &Quadratic<WordField>| Some(Pair::new(lanes(field.base())?, field));
        engine(field, f, lanes).or_else(|| engine(field, f, pair))
    }

    fn engine<L: Lanes>(
        field: &dyn Any,
        f: &dyn Any,
        lanes: impl Fn(&L::Field) -> Option<L>,
    ) -> Option<Box<dyn Any>> {
        let field = field.downcast_ref()?;
        Some(Box::new(Engine::boxed(
            lanes(field)?,
            field,
            f.downcast_ref()?,
        )))
    }
}
