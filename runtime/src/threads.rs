//! Threads that survive a fork.
//!
//! A child process inherits rayon's global pool but none of its threads, so work sent there would
//! wait for ever.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The process that first did parallel work, which has the threads of the global pool.
static FIRST_PROCESS: AtomicU32 = AtomicU32::new(0);
/// The pool of a descendant, with its process. It is never dropped, since a further child would
/// inherit it without threads to stop.
static DESCENDANT: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);

/// Runs `work` where rayon has living threads. Every use of rayon must be inside this.
pub fn parallel<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if rayon::current_thread_index().is_some() {
        return work();
    }
    let process = std::process::id();
    match FIRST_PROCESS.compare_exchange(0, process, Ordering::Relaxed, Ordering::Relaxed) {
        Err(first) if first != process => pool_of(process).install(work),
        _ => work(),
    }
}

fn pool_of(process: u32) -> &'static ThreadPool {
    let mut known = DESCENDANT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|&(owner, _)| owner == process) {
        return pool;
    }
    // Rayon's global pool fails in the same way.
    let pool = ThreadPoolBuilder::new().build().expect("the system refuses to start a thread");
    known.insert((process, Box::leak(Box::new(pool)))).1
}
