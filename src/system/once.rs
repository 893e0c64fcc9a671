//! Costly values that are made once, however many threads ask for them.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use lattice_lde_runtime::internal::parallel;

use super::error::Result;

/// Nothing here is left half done by a panic, so a poisoned lock is still good.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs parallel `work` on threads of its own. The caller holds a lock for which rayon's shared
/// threads may all be waiting, so work that needed them would never end.
pub(super) fn on_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(parallel(rayon::current_num_threads));
    let Ok(pool) = builder.build() else { return work() };
    // A thread of rayon's takes up other jobs while it waits for a pool, but not for a thread.
    let outcome = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[derive(Debug)]
pub(super) struct Once<T> {
    value: OnceLock<T>,
    making: Mutex<()>,
}

impl<T> Default for Once<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), making: Mutex::new(()) }
    }
}

impl<T: Clone> Once<T> {
    /// It does not wait for a thread that is making the value.
    pub fn is_made(&self) -> bool {
        self.value.get().is_some()
    }

    /// The value. If making it fails, the next call tries again.
    pub fn get(&self, make: impl FnOnce() -> Result<T>) -> Result<T> {
        let _making = (!self.is_made()).then(|| lock(&self.making));
        if let Some(value) = self.value.get() {
            return Ok(value.clone());
        }
        let value = make()?;
        Ok(self.value.get_or_init(|| value).clone())
    }
}
