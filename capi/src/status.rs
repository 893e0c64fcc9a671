//! Turns errors and panics into status codes, with a message for each thread.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lattice_lde::system::Error;
use lattice_lde_runtime::internal::Environment;

use crate::wording::Calls;

/// Success.
pub const LDE_OK: c_int = 0;
/// The problem has no answer, or double precision cannot reach it.
pub const LDE_NO_SOLUTION: c_int = 1;
/// An argument is wrong.
pub const LDE_BAD_INPUT: c_int = 2;
/// A fault in the library.
pub const LDE_INTERNAL_ERROR: c_int = 3;
/// The progress callback asked to stop.
pub const LDE_CANCELLED: c_int = 4;

thread_local! {
    /// It has no destructor, so it still works in `atexit` handlers, which run after those.
    static MESSAGE: RefCell<ManuallyDrop<Option<CString>>> =
        const { RefCell::new(ManuallyDrop::new(None)) };
    static AT_EXIT: FreeMessage = const { FreeMessage };
}

struct FreeMessage;

impl Drop for FreeMessage {
    fn drop(&mut self) {
        MESSAGE.with_borrow_mut(|kept| **kept = None);
    }
}

pub(crate) struct Failure(pub c_int, pub String);

pub(crate) fn bad_input(message: impl Into<String>) -> Failure {
    Failure(LDE_BAD_INPUT, message.into())
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Cancelled => LDE_CANCELLED,
            _ if error.is_bad_input() => LDE_BAD_INPUT,
            _ => LDE_NO_SOLUTION,
        };
        Self(status, error.message(&Calls))
    }
}

impl From<lattice_lde::Error> for Failure {
    fn from(error: lattice_lde::Error) -> Self {
        Error::from(error).into()
    }
}

/// Runs `work`, which gives its warnings on success, and records the message.
pub(crate) fn guard(work: impl FnOnce() -> Result<Vec<String>, Failure>) -> c_int {
    guard_with_caller(|_| work())
}

/// [`guard`] for work that calls back, and so needs the caller's floating-point environment.
pub(crate) fn guard_with_caller(
    work: impl FnOnce(Environment) -> Result<Vec<String>, Failure>,
) -> c_int {
    let outcome = catch_unwind(AssertUnwindSafe(|| Environment::default_during(work)));
    let Failure(status, message) = match outcome {
        Ok(Ok(warnings)) => Failure(LDE_OK, warnings.join("\n")),
        Ok(Err(failure)) => failure,
        Err(_) => Failure(LDE_INTERNAL_ERROR, "lattice-lde panicked, which is a bug".into()),
    };
    let message =
        (!message.is_empty()).then(|| CString::new(message.replace('\0', " ")).unwrap_or_default());
    if message.is_some() {
        _ = AT_EXIT.try_with(|_| ());
    }
    MESSAGE.with_borrow_mut(|kept| **kept = message);
    status
}

/// The error, or the warnings, of this thread's last call that returned a status, in UTF-8.
/// It is never null, and it is valid until this thread's next such call.
#[unsafe(no_mangle)]
pub extern "C" fn lde_message() -> *const c_char {
    MESSAGE.with_borrow(|kept| kept.as_deref().unwrap_or(c"").as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("on purpose")), LDE_INTERNAL_ERROR);
        assert!(
            MESSAGE.with_borrow(|message| message
                .as_ref()
                .unwrap()
                .to_str()
                .unwrap()
                .contains("bug"))
        );
    }
}
