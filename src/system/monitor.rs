//! Watching long work, and stopping it.

use std::sync::atomic::{AtomicBool, Ordering};

use lattice_lde_runtime::internal::cancellable;

use super::error::{Error, Result};

/// A long step of the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Summing the diagrams of a lattice to this order.
    Expanding(usize),
    /// Running a calculation on this many cases.
    Computing(usize),
}

/// How far the work has got.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The present step.
    pub stage: Stage,
    /// The share of it that is done, from 0 to 1.
    pub fraction: f64,
}

/// A progress callback and a flag that cancels, each optional.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    progress: &'a (dyn Fn(Progress) + Sync),
    cancel: Option<&'a AtomicBool>,
}

impl Default for Monitor<'_> {
    fn default() -> Self {
        Self { progress: &|_| {}, cancel: None }
    }
}

impl<'a> Monitor<'a> {
    /// A monitor that is told nothing and never cancels.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `progress` as the work goes on, from any thread.
    pub fn on_progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// Stops the work once `cancel` is set. It does so within a case too, unless the program is built
    /// to abort on a panic.
    pub fn cancelled_by(self, cancel: &'a AtomicBool) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    pub(super) fn report(&self, stage: Stage, fraction: f64) {
        (self.progress)(Progress { stage, fraction });
    }

    /// The flag for the generator, which always takes one.
    pub(super) fn flag(&self) -> &AtomicBool {
        static NEVER: AtomicBool = AtomicBool::new(false);
        self.cancel.unwrap_or(&NEVER)
    }

    /// Runs `work` until the flag is set. Without a flag, that of any outer work still holds.
    pub(super) fn watch<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        match self.cancel {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::Cancelled),
            flag => cancellable(flag, work).unwrap_or(Err(Error::Cancelled)),
        }
    }
}
