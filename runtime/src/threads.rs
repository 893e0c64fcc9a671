//! Threads that survive a fork, and keep to cargo's job limit in a build script.
//!
//! A child process inherits rayon's global pool but none of its threads, so work sent there would
//! wait for ever.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The process that first did parallel work, which has the threads of the global pool.
static FIRST_PROCESS: AtomicU32 = AtomicU32::new(0);
/// The pool that replaces the global one, with its process. It is never dropped, since a further
/// child would inherit it without threads to stop.
static OWN_POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);

/// The threads that a build script may use. Cargo sets these variables for nothing else.
static JOB_LIMIT: LazyLock<Option<usize>> = LazyLock::new(|| {
    let count = |name: &str| std::env::var(name).ok()?.parse().ok().filter(|&count| count > 0);
    std::env::var_os("OUT_DIR")?;
    let jobs: usize = count("NUM_JOBS")?;
    Some(count("RAYON_NUM_THREADS").map_or(jobs, |threads| jobs.min(threads)))
});

/// Runs `work` where rayon has living threads. Every use of rayon must be inside this.
pub fn parallel<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if rayon::current_thread_index().is_some() {
        return work();
    }
    let process = std::process::id();
    let first = FIRST_PROCESS.compare_exchange(0, process, Ordering::Relaxed, Ordering::Relaxed);
    match JOB_LIMIT.is_some() || first.is_err_and(|first| first != process) {
        true => pool_of(process).install(work),
        false => work(),
    }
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

    /// The test runs itself again, with the variables that cargo gives a build script.
    #[test]
    fn a_build_script_keeps_to_the_job_limit() {
        if let Ok(expected) = std::env::var("EXPECTED_THREADS") {
            return assert_eq!(parallel(rayon::current_num_threads).to_string(), expected);
        }
        for (jobs, threads, expected) in [("1", "7", "1"), ("5", "", "5"), ("5", "3", "3")] {
            let mut again = std::process::Command::new(std::env::current_exe().unwrap());
            again.arg("job_limit").env("OUT_DIR", ".").env("NUM_JOBS", jobs);
            let output = again.env("RAYON_NUM_THREADS", threads).env("EXPECTED_THREADS", expected);
            assert!(
                String::from_utf8(output.output().unwrap().stdout).unwrap().contains("1 passed")
            );
        }
    }
}
