//! Long work on a thread of its own, so that Python can show progress and take Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lattice_lde::system::{Error, Progress, Stage};
use lattice_lde_runtime::internal::Environment;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::raise;

/// How often the waiting thread looks up.
pub const TICK: Duration = Duration::from_millis(50);
/// As on a main thread.
const STACK_BYTES: usize = 8 << 20;

/// What the work shares with the thread that waits for it.
#[derive(Default)]
pub struct Watch {
    pub cancel: AtomicBool,
    latest: Mutex<Option<(Stage, f64)>>,
}

impl Watch {
    pub fn note(&self, stage: Stage, fraction: f64) {
        if let Ok(mut latest) = self.latest.try_lock() {
            *latest = Some((stage, fraction));
        }
    }

    pub fn monitored<T>(&self, work: impl FnOnce(lattice_lde::system::Monitor) -> T) -> T {
        let note = |progress: Progress| self.note(progress.stage, progress.fraction);
        work(lattice_lde::system::Monitor::new().on_progress(&note).cancelled_by(&self.cancel))
    }
}

/// Takes any signal, and calls `progress(label, fraction)`.
pub fn look_up(progress: &Bound<PyAny>, latest: Option<(Stage, f64)>) -> PyResult<()> {
    progress.py().check_signals()?;
    let shown = match latest {
        Some((Stage::Expanding(order), fraction)) => {
            (format!("expanding to order {order}"), fraction)
        }
        Some((Stage::Computing(points), fraction)) => (format!("{points} points"), fraction),
        _ => ("working".into(), 0.0),
    };
    progress.call1(shown).map(drop)
}

/// Runs `work` without the GIL. After an exception such as `KeyboardInterrupt` it is cancelled but
/// not waited for, since the step that it is in may be long.
pub fn run<T: Send + 'static>(
    progress: &Bound<PyAny>,
    work: impl FnOnce(&Watch) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (watch, (sender, mut receiver)) = (Arc::new(Watch::default()), channel());
    let shared = Arc::clone(&watch);
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || _ = sender.send(Environment::default_during(|_| work(&shared))))?;
    loop {
        let waiting = &mut receiver;
        match progress.py().detach(move || waiting.recv_timeout(TICK)) {
            Ok(outcome) => return outcome.map_err(raise),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("an internal error in lattice-lde"));
            }
            Err(RecvTimeoutError::Timeout) => {
                let latest = watch.latest.lock().ok().and_then(|latest| *latest);
                look_up(progress, latest)
                    .inspect_err(|_| watch.cancel.store(true, Ordering::Relaxed))?;
            }
        }
    }
}
