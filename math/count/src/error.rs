use g2euler_genus2::Cancelled;

/// A job that cannot be planned, through the fault of its input, or that was cancelled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    #[error("cannot use level {ell}: {cause}")]
    Level { ell: u32, cause: String },
    #[error(
        "a product or a Weil restriction is counted on its elliptic curves, and takes no method or levels"
    )]
    NoLevels,
    #[error("the planning was cancelled")]
    Cancelled,
}

impl From<Cancelled> for PlanError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// A computation that ended with no rows. A prime whose factor is not found is no error: its row
/// gives the reason.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CountError {
    #[error("the computation was cancelled")]
    Cancelled,
    #[error("a step, or its output, does not belong to this prime")]
    InvalidStep,
}

impl From<Cancelled> for CountError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
