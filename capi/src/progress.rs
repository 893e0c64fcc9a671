//! The caller's progress callback, as a monitor.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use lattice_lde::system::{Monitor, Progress};
use lattice_lde_runtime::internal::Environment;

/// Is told the share of the present step that is done, from 0 to 1, and cancels the work by
/// returning anything but 0. It is called from any thread, but never from two at once.
pub type LdeProgress = Option<unsafe extern "C" fn(fraction: f64, context: *mut c_void) -> c_int>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Callback {
    pub function: LdeProgress,
    pub context: *mut c_void,
}

// SAFETY: the header says that any thread may make the call, and `watch` makes one at a time.
unsafe impl Send for Callback {}

impl Callback {
    pub const NONE: Self = Self { function: None, context: std::ptr::null_mut() };

    /// # Safety
    /// The function must be safe to call with its context until `work` returns.
    pub unsafe fn watch<T>(self, caller: Environment, work: impl FnOnce(Monitor) -> T) -> T {
        let Some(function) = self.function else { return work(Monitor::new()) };
        let callback = Mutex::new(self);
        let cancel = AtomicBool::new(false);
        let report = |progress: Progress| {
            let callback = callback.lock().unwrap_or_else(PoisonError::into_inner);
            // SAFETY: promised by the caller.
            if caller.during(|| unsafe { function(progress.fraction, callback.context) }) != 0 {
                cancel.store(true, Ordering::Relaxed);
            }
        };
        work(Monitor::new().on_progress(&report).cancelled_by(&cancel))
    }
}
