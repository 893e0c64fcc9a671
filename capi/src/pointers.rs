//! Reading and writing through the caller's pointers, after the checks that are possible.

use std::ffi::{CStr, c_char};

use crate::status::{Failure, bad_input};

pub(crate) fn check_pointer<T>(pointer: *const T, count: usize, name: &str) -> Result<(), Failure> {
    let fits = count <= isize::MAX as usize / size_of::<T>().max(1);
    if !pointer.is_null() && pointer.is_aligned() && fits {
        Ok(())
    } else {
        Err(bad_input(format!("{name} is null, misaligned or too long")))
    }
}

/// # Safety
/// A pointer that is not null must be valid for `count` values.
pub(crate) unsafe fn read<'a, T>(
    pointer: *const T,
    count: usize,
    name: &str,
) -> Result<&'a [T], Failure> {
    if count == 0 {
        return Ok(&[]);
    }
    check_pointer(pointer, count, name)?;
    // SAFETY: checked above, and promised by the caller.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// # Safety
/// A pointer that is not null must be valid for writing.
pub(crate) unsafe fn write<T>(pointer: *mut T, value: T) -> Result<(), Failure> {
    check_pointer(pointer, 1, "the result")?;
    // SAFETY: checked above, and promised by the caller.
    unsafe { pointer.write(value) };
    Ok(())
}

/// # Safety
/// A pointer that is not null must lead to a string that ends in NUL.
pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str, Failure> {
    check_pointer(pointer, 1, name)?;
    // SAFETY: checked above, and promised by the caller.
    unsafe { CStr::from_ptr(pointer) }
        .to_str()
        .map_err(|_| bad_input(format!("{name} is not UTF-8")))
}

/// # Safety
/// A pointer that is not null must lead to a live value.
pub(crate) unsafe fn borrow<'a, T>(pointer: *const T, name: &str) -> Result<&'a T, Failure> {
    // SAFETY: promised by the caller.
    Ok(&unsafe { read(pointer, 1, name) }?[0])
}

/// Hands what `make` gives to the caller, who is left with a null pointer if it fails.
///
/// # Safety
/// A pointer that is not null must be valid for writing.
pub(crate) unsafe fn hand_over<T>(
    result: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Result<(), Failure> {
    // SAFETY: promised by the caller.
    unsafe {
        write(result, std::ptr::null_mut())?;
        write(result, Box::into_raw(Box::new(make()?)))
    }
}

/// # Safety
/// A pointer that is not null must come from `hand_over`, and never be used again.
pub(crate) unsafe fn take_back<T>(pointer: *mut T) {
    if !pointer.is_null() {
        // SAFETY: it was boxed, and the caller gives it up.
        drop(unsafe { Box::from_raw(pointer) });
    }
}
