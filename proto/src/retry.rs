//! When to call again, and how soon.

use std::error::Error;
use std::time::Duration;

use tonic::{Code, Status};

/// Whether the same call may succeed later: the peer is away, or the connection broke.
pub fn is_transient(status: &Status) -> bool {
    // A status that the peer sent has no source; one made from a transport error does.
    status.source().is_some()
        || matches!(
            status.code(),
            Code::Unavailable | Code::Unknown | Code::Cancelled | Code::DeadlineExceeded
        )
}

/// Pauses that double, with jitter so that a cluster does not come back all at once.
#[derive(Default)]
pub struct Backoff {
    failures: u32,
}

impl Backoff {
    const FIRST: Duration = Duration::from_millis(100);
    const LONGEST: Duration = Duration::from_secs(5);

    /// Whether no call has failed since this was made.
    pub fn is_fresh(&self) -> bool {
        self.failures == 0
    }

    pub async fn wait(&mut self) {
        let pause = (Self::FIRST * (1 << self.failures.min(8))).min(Self::LONGEST);
        self.failures = self.failures.saturating_add(1);
        tokio::time::sleep(pause.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
    }
}

/// A status in words, with the first cause of a transport error.
pub fn describe(status: &Status) -> String {
    match std::iter::successors(status.source(), |&error| error.source()).last() {
        Some(cause) => cause.to_string(),
        None => status.message().to_owned(),
    }
}
