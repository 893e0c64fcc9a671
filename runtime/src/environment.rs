//! The floating-point environment, for calls that come from another language.
//!
//! Rust assumes rounding to nearest, gradual underflow and no traps. A host program may have set
//! any of those otherwise, and may read the exception flags.
#![allow(unsafe_code, reason = "the environment belongs to the foreign caller")]

/// A thread's floating-point modes and exception flags.
#[derive(Clone, Copy, Debug)]
pub struct Environment(machine::State);

impl Environment {
    /// Runs `work` in the default environment, and then puts the caller's back, flags included.
    /// Threads started meanwhile inherit the default. `work` is told what was set aside.
    #[inline]
    pub fn default_during<T>(work: impl FnOnce(Self) -> T) -> T {
        let caller = Restore(machine::reset());
        apart(|| work(Self(caller.0)))
    }

    /// Runs foreign code, such as a callback, in this environment.
    pub fn during<T>(self, foreign: impl FnOnce() -> T) -> T {
        let _ours = Restore(machine::reset());
        machine::set(&self.0);
        apart(foreign)
    }
}

/// The compiler may move arithmetic across a change of environment, but not out of a call.
#[inline(never)]
fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Puts a state back, even after a panic.
struct Restore(machine::State);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        machine::set(&self.0);
    }
}

/// All of our arithmetic is SSE, so its register suffices, and costs far less than `fenv.h`.
#[cfg(target_arch = "x86_64")]
mod machine {
    use std::arch::asm;

    pub type State = u32;

    const DEFAULT: State = 0x1f80;
    const FLAGS: State = 0x3f;

    #[inline]
    fn get() -> State {
        let mut state = 0;
        // SAFETY: it writes four bytes, to `state`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state, options(nostack)) };
        state
    }

    /// Sets the default modes, and returns the state before.
    #[inline]
    pub fn reset() -> State {
        let before = get();
        set(&(DEFAULT | before & FLAGS));
        before
    }

    #[inline]
    pub fn set(state: &State) {
        if get() != *state {
            // SAFETY: the state is the default, or one that this register held. No arithmetic of
            // ours runs in the latter.
            unsafe { asm!("ldmxcsr [{}]", in(reg) state, options(nostack)) };
        }
    }
}

#[cfg(all(unix, not(target_arch = "x86_64")))]
mod machine {
    use std::ffi::c_int;

    /// Room for the `fenv_t` of any C library.
    pub type State = [u64; 16];

    const TO_NEAREST: c_int = 0;

    #[link(name = "m")]
    unsafe extern "C" {
        fn feholdexcept(state: *mut State) -> c_int;
        fn fesetenv(state: *const State) -> c_int;
        safe fn fesetround(mode: c_int) -> c_int;
    }

    /// Stops all traps, rounds to nearest, and returns the state before.
    pub fn reset() -> State {
        let mut before = State::default();
        // SAFETY: the buffer is large enough, and aligned.
        unsafe { feholdexcept(&mut before) };
        fesetround(TO_NEAREST);
        before
    }

    pub fn set(state: &State) {
        // SAFETY: `feholdexcept` filled it.
        unsafe { fesetenv(state) };
    }
}

#[cfg(not(any(unix, target_arch = "x86_64")))]
mod machine {
    pub type State = ();

    pub fn reset() -> State {}

    pub fn set(_: &State) {}
}
