//! What the worker keeps trying in vain, for its log and for the coordinator's `status`.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use g2euler_proto::{Trouble, describe};
use tonic::Status;

/// An action, as in "cannot get a task", and the task that it is for, if any.
pub(crate) type Key = (&'static str, Option<i64>);

#[derive(Default)]
pub(crate) struct Troubles(Mutex<BTreeMap<Key, Trouble>>);

impl Troubles {
    pub(crate) fn failed(&self, key: Key, status: &Status) {
        let mut all = self.all();
        all.entry(key).or_default().failed(key.0, describe(status));
    }

    pub(crate) fn ended(&self, key: Key) {
        if let Some(mut trouble) = self.all().remove(&key) {
            trouble.succeeded(key.0);
        }
    }

    pub(crate) fn lasting(&self) -> Option<String> {
        self.all().values().find_map(Trouble::lasting)
    }

    fn all(&self) -> MutexGuard<'_, BTreeMap<Key, Trouble>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
