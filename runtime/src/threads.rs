//! Threads that survive a fork, can be cancelled, and keep to cargo's job limit in a build script.
//!
//! A child process inherits rayon's global pool but none of its threads, so work sent there would
//! wait for ever.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::cancel::{NEVER, stop_if_cancelled, under_flag, with_flag};

/// The process that first did parallel work, which has the threads of the global pool.
static FIRST_PROCESS: AtomicU32 = AtomicU32::new(0);
/// The pool that replaces the global one, with its process. It is never dropped, since a further
/// child would inherit it without threads to stop.
static OWN_POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);

/// The threads that a build script may use.
static JOB_LIMIT: LazyLock<Option<usize>> = LazyLock::new(|| {
    let count = |name: &str| std::env::var(name).ok()?.parse().ok().filter(|&count| count > 0);
    // A job script may well set NUM_JOBS and OUT_DIR, but only cargo sets this, and only there.
    std::env::var_os("CARGO_CFG_TARGET_ARCH")?;
    let jobs: usize = count("NUM_JOBS")?;
    Some(count("RAYON_NUM_THREADS").map_or(jobs, |threads| jobs.min(threads)))
});

/// The results of `work` on each item, in order, from all cores. It can be cancelled.
pub fn map_in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let slots: Vec<Mutex<Option<R>>> = items.iter().map(|_| Mutex::new(None)).collect();
    for_each_index(items.len(), &|index| {
        let result = work(&items[index]);
        *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok().flatten()).collect()
}

/// It is not generic, so rayon's machinery is compiled once.
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    with_flag(|flag| {
        let task = |index| {
            under_flag(flag, || {
                stop_if_cancelled();
                work(index);
            });
        };
        parallel(|| (0..count).into_par_iter().with_max_len(1).for_each(task));
    });
}

/// How many threads parallel work gets.
pub fn thread_count() -> usize {
    parallel(rayon::current_num_threads)
}

/// Runs parallel `work` on threads of its own, for a caller that holds a lock. Rayon's shared
/// threads may all be waiting for that lock, so work that needed them would never end.
pub fn on_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    once(work, install_in_new_pool)
}

fn install_in_new_pool(work: &mut (dyn FnMut() + Send)) {
    let builder = ThreadPoolBuilder::new().num_threads(thread_count());
    let Ok(pool) = builder.build() else { return work() };
    let outcome = with_flag(|flag| {
        // A thread of rayon's takes up other jobs while it waits for a pool, but not for a thread.
        std::thread::scope(|scope| scope.spawn(|| pool.install(|| under_flag(flag, work))).join())
    });
    outcome.unwrap_or_else(|cause| std::panic::resume_unwind(cause));
}

/// Runs `work` where rayon has living threads. Every use of rayon must be inside this.
pub fn parallel<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    once(work, install_in_living_pool)
}

fn install_in_living_pool(work: &mut (dyn FnMut() + Send)) {
    // While this thread waits it may take up the tasks of others, which our flag must not cancel.
    let mut work = || under_flag(&NEVER, &mut *work);
    if rayon::current_thread_index().is_some() {
        return work();
    }
    let process = std::process::id();
    let first = FIRST_PROCESS.compare_exchange(0, process, Ordering::Relaxed, Ordering::Relaxed);
    if JOB_LIMIT.is_some() || first.is_err_and(|first| first != process) {
        pool_of(process).install(work);
    } else {
        work();
    }
}

/// Has `install`, which is compiled only once, run any `work`.
fn once<T: Send>(work: impl FnOnce() -> T + Send, install: fn(&mut (dyn FnMut() + Send))) -> T {
    let mut work = Some(work);
    let mut result = None;
    install(&mut || result = work.take().map(|work| work()));
    result.expect("the work runs once")
}

fn pool_of(process: u32) -> &'static ThreadPool {
    let mut known = OWN_POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|&(owner, _)| owner == process) {
        return pool;
    }
    // Zero leaves the choice to rayon, whose global pool fails in the same way.
    let builder = ThreadPoolBuilder::new().num_threads(JOB_LIMIT.unwrap_or(0));
    let pool = builder.build().expect("the system refuses to start a thread");
    known.insert((process, Box::leak(Box::new(pool)))).1
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The test runs itself again, with the variables of a build script or of a user's job script.
    #[test]
    fn only_a_build_script_keeps_to_the_job_limit() {
        if let Ok(expected) = std::env::var("EXPECTED_THREADS") {
            return assert_eq!(thread_count().to_string(), expected);
        }
        let cores = &std::thread::available_parallelism().unwrap().to_string()[..];
        for (marker, jobs, threads, expected) in [
            ("CARGO_CFG_TARGET_ARCH", "1", "7", "1"),
            ("CARGO_CFG_TARGET_ARCH", "5", "", "5"),
            ("CARGO_CFG_TARGET_ARCH", "5", "3", "3"),
            ("JOB_NAME", "201", "", cores),
            ("JOB_NAME", "1", "3", "3"),
        ] {
            let mut again = std::process::Command::new(std::env::current_exe().unwrap());
            again.arg("job_limit").env(marker, "any").env("OUT_DIR", ".").env("NUM_JOBS", jobs);
            let output = again.env("RAYON_NUM_THREADS", threads).env("EXPECTED_THREADS", expected);
            assert!(
                String::from_utf8(output.output().unwrap().stdout).unwrap().contains("1 passed")
            );
        }
    }
}
