//! Long work on a thread of its own, so that Python can show progress and take Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lattice_lde::system::{Error, Progress, Stage};
use lattice_lde_runtime::internal::{Environment, cancellable};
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

/// Runs `work` without the GIL. An exception such as `KeyboardInterrupt` cancels it, and is raised
/// once it has ended. So it leaves no lock held, and no thread that a fork would lose.
pub fn run<T: Send + 'static>(
    progress: &Bound<PyAny>,
    work: impl FnOnce(&Watch) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (sender, outcome) = channel();
    let send = move |watch: &Watch| _ = sender.send(work(watch));
    run_to_end(progress, Box::new(send))?;
    let outcome = outcome.try_recv();
    outcome.map_err(|_| PyRuntimeError::new_err("an internal error in lattice-lde"))?.map_err(raise)
}

fn run_to_end(progress: &Bound<PyAny>, work: Box<dyn FnOnce(&Watch) + Send>) -> PyResult<()> {
    let python = progress.py();
    let watch = Arc::new(Watch::default());
    let (shared, (alive, mut ended)) = (Arc::clone(&watch), channel());
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let _alive = alive;
        Environment::default_during(|_| cancellable(Some(&shared.cancel), || work(&shared)));
    })?;
    let outcome = wait(python, &mut ended, || {
        look_up(progress, watch.latest.lock().ok().and_then(|latest| *latest))
    });
    if outcome.is_err() {
        watch.cancel.store(true, Ordering::Relaxed);
        // A second Ctrl-C does not wait even for that.
        wait(python, &mut ended, || python.check_signals())?;
    }
    _ = python.detach(|| thread.join());
    outcome
}

/// Waits until the sender has gone, or until `each_tick` fails.
fn wait(
    python: Python,
    ended: &mut Receiver<()>,
    each_tick: impl Fn() -> PyResult<()>,
) -> PyResult<()> {
    loop {
        let ended = &mut *ended;
        match python.detach(move || ended.recv_timeout(TICK)) {
            Err(RecvTimeoutError::Timeout) => each_tick()?,
            _ => return Ok(()),
        }
    }
}
