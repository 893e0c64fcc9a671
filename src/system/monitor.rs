//! Watching long work, and stopping it.

use std::sync::atomic::{AtomicBool, Ordering};

static NEVER: AtomicBool = AtomicBool::new(false);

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
    pub(super) cancel: &'a AtomicBool,
}

impl Default for Monitor<'_> {
    fn default() -> Self {
        Self { progress: &|_| {}, cancel: &NEVER }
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

    /// Stops the work once `cancel` is set. A case that has begun is finished first.
    pub fn cancelled_by(self, cancel: &'a AtomicBool) -> Self {
        Self { cancel, ..self }
    }

    pub(super) fn report(&self, stage: Stage, fraction: f64) {
        (self.progress)(Progress { stage, fraction });
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }
}
