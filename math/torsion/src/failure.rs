use g2euler_genus2::Cancelled;
use g2euler_jacobian::NotAUnit;

/// Why a step of a level ended without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The position was special. Other random choices, or another root, may do.
    Degenerate,
    Cancelled,
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl<E> From<NotAUnit<E>> for Failure {
    fn from(_: NotAUnit<E>) -> Self {
        Self::Degenerate
    }
}

/// This reports the inversions and searches that fail only in special position.
pub(crate) trait OrDegenerate<T> {
    #[track_caller]
    fn or_degenerate(self) -> Result<T, Failure>;
}

impl<T> OrDegenerate<T> for Option<T> {
    fn or_degenerate(self) -> Result<T, Failure> {
        if self.is_none() {
            let place = std::panic::Location::caller();
            tracing::trace!(%place, "special position");
        }
        self.ok_or(Failure::Degenerate)
    }
}
