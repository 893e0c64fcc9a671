//! Ending long work from within.
//!
//! Long loops call [`stop_if_cancelled`], which unwinds to [`cancellable`]. An error would not do: the
//! searches take a failed point for one with no value, and would go on, or keep that as a result.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};

scoped_tls::scoped_thread_local!(static FLAG: AtomicBool);

/// The flag of work that nobody can cancel.
pub(crate) static NEVER: AtomicBool = AtomicBool::new(false);

struct Cancelled;

/// Runs `work`, and gives nothing if that stopped early because `flag` was set. Without a flag, it
/// is part of the work that called it.
pub fn cancellable<T>(flag: Option<&AtomicBool>, work: impl FnOnce() -> T) -> Option<T> {
    let mut work = Some(work);
    let mut result = None;
    run_until_cancelled(flag, &mut || result = work.take().map(|work| work()));
    result
}

fn run_until_cancelled(flag: Option<&AtomicBool>, work: &mut dyn FnMut()) {
    let Some(flag) = flag else { return work() };
    if let Err(cause) = catch_unwind(AssertUnwindSafe(|| under_flag(flag, work)))
        && !cause.is::<Cancelled>()
    {
        resume_unwind(cause);
    }
}

/// Leaves the present work if it has been cancelled. Nothing shared may be half changed here.
/// A program that aborts on a panic cannot unwind, and so goes on.
pub fn stop_if_cancelled() {
    if cfg!(panic = "unwind") && with_flag(|flag| flag.load(Ordering::Relaxed)) {
        resume_unwind(Box::new(Cancelled));
    }
}

/// Lends the flag of this thread's work, to be handed to other threads.
pub(crate) fn with_flag<T>(work: impl FnOnce(&AtomicBool) -> T) -> T {
    if FLAG.is_set() { FLAG.with(work) } else { work(&NEVER) }
}

pub(crate) fn under_flag<T>(flag: &AtomicBool, work: impl FnOnce() -> T) -> T {
    FLAG.set(flag, work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::threads::{map_in_parallel, on_own_threads, parallel};

    #[test]
    fn a_flag_reaches_the_tasks_of_its_work_and_no_others() {
        let flag = Some(&AtomicBool::new(true));
        let tasks = || map_in_parallel(&[0; 50], |_| stop_if_cancelled()).len();
        assert_eq!(cancellable(flag, tasks), None);
        assert_eq!(cancellable(flag, || on_own_threads(tasks)), None);
        // A thread that waits in rayon takes up the work of others.
        assert_eq!(cancellable(flag, || parallel(tasks)), Some(50));
        assert_eq!((cancellable(Some(&NEVER), tasks), tasks()), (Some(50), 50));
        assert!(catch_unwind(|| cancellable(flag, || panic!("on purpose"))).is_err());
    }
}
