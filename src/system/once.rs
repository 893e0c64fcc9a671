//! Costly values that are made once, however many threads ask for them.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, TryLockError};
use std::time::Duration;

use lattice_lde_runtime::internal::stop_if_cancelled;

use super::error::Result;
use super::monitor::Monitor;

/// Nothing here is left half done by a panic, so a poisoned lock is still good.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// [`lock`] for one that another call may hold for long. The wait can be cancelled.
pub(super) fn wait_for<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    let mut pause = Duration::from_micros(50);
    loop {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => stop_if_cancelled(),
        }
        std::thread::sleep(pause);
        pause = Duration::from_millis(5).min(2 * pause);
    }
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

    /// The value. If making it fails or is cancelled, the next call tries again.
    pub fn get(&self, monitor: Monitor, make: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(value) = self.value.get() {
            return Ok(value.clone());
        }
        monitor.watch(|| {
            let _making = wait_for(&self.making);
            if let Some(value) = self.value.get() {
                return Ok(value.clone());
            }
            let value = make()?;
            Ok(self.value.get_or_init(|| value).clone())
        })
    }
}

/// The last few values that were made, by their keys. A scan should not keep every one.
#[derive(Debug)]
pub(super) struct Recent<K, V>(Mutex<Vec<(K, V)>>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Recent<K, V> {
    const MAX_KEPT: usize = 32;

    pub fn get(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        let mut known = wait_for(&self.0);
        if let Some((_, value)) = known.iter().find(|(its_key, _)| *its_key == key) {
            return Ok(value.clone());
        }
        let value = make()?;
        if known.len() == Self::MAX_KEPT {
            known.remove(0);
        }
        known.push((key, value.clone()));
        Ok(value)
    }
}
