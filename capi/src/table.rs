//! The results of a run, read by row and by the name of a field.

use std::ffi::{CString, c_char, c_int};
use std::sync::OnceLock;

use lattice_lde::system::{Cell, Report, Row};
use lattice_lde_runtime::internal::Environment;

use crate::pointers::{borrow, hand_over, take_back, text, write};
use crate::status::{
    Failure, LDE_CANCELLED, LDE_NO_SOLUTION, LDE_OK, bad_input, guard, guard_with_caller,
};
use crate::wording::Calls;

/// Rows of named fields.
pub struct LdeTable {
    rows: Vec<Row>,
    columns: Vec<CString>,
    /// For each row, its cells as text once they are asked for.
    texts: Vec<OnceLock<Vec<CString>>>,
    status: c_int,
    messages: Vec<String>,
}

fn c_string(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

impl<T> From<Report<T>> for LdeTable {
    fn from(report: Report<T>) -> Self {
        let status = match (report.is_cancelled, report.failures) {
            (true, _) => LDE_CANCELLED,
            (false, 0) => LDE_OK,
            (false, _) => LDE_NO_SOLUTION,
        };
        Self {
            messages: report.messages(&Calls).into_iter().map(|message| message.text).collect(),
            columns: Row::columns(&report.rows).into_iter().map(c_string).collect(),
            texts: vec![OnceLock::new(); report.rows.len()],
            rows: report.rows,
            status,
        }
    }
}

impl LdeTable {
    /// Puts a line before the messages.
    pub(crate) fn with_note(mut self, note: String) -> Self {
        self.messages.insert(0, note);
        self
    }

    /// The position of a field, in a row that exists.
    fn column(&self, row: usize, name: &str) -> Result<usize, Failure> {
        if row >= self.rows.len() {
            return Err(bad_input(format!("there is no row {row} among {}", self.rows.len())));
        }
        let names: Vec<_> = self.columns.iter().map(|column| column.to_string_lossy()).collect();
        names.iter().position(|known| known == name).ok_or_else(|| {
            bad_input(format!("there is no field {name:?}; the fields are {}", names.join(", ")))
        })
    }
}

/// Hands a table to the caller, and returns its status.
///
/// # Safety
/// A pointer that is not null must be valid for writing.
pub(crate) unsafe fn deliver(
    result: *mut *mut LdeTable,
    make: impl FnOnce(Environment) -> Result<LdeTable, Failure>,
) -> c_int {
    guard_with_caller(|caller| {
        let mut status = LDE_OK;
        let mut messages = Vec::new();
        let make = || {
            let mut table = make(caller)?;
            (status, messages) = (table.status, std::mem::take(&mut table.messages));
            if table.rows.is_empty() && status != LDE_OK {
                Err(Failure(status, messages.join("\n")))
            } else {
                Ok(table)
            }
        };
        // SAFETY: promised by the caller.
        unsafe { hand_over(result, make) }?;
        if status == LDE_OK { Ok(messages) } else { Err(Failure(status, messages.join("\n"))) }
    })
}

/// Frees a table. A null pointer is ignored.
///
/// # Safety
/// The table must come from this library, and no thread may use it or its strings again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_table_free(table: *mut LdeTable) {
    // SAFETY: here and below, the caller's promises are those that the helpers need.
    unsafe { take_back(table) }
}

/// The number of rows, which is 0 for a null table.
///
/// # Safety
/// The table must be live or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_rows(table: *const LdeTable) -> usize {
    unsafe { borrow(table, "the table") }.map_or(0, |table| table.rows.len())
}

/// The name of the field at `index`, or null past the last one. It lives as long as the table.
///
/// # Safety
/// The table must be live or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_field(table: *const LdeTable, index: usize) -> *const c_char {
    let name =
        unsafe { borrow(table, "the table") }.ok().and_then(|table| table.columns.get(index));
    name.map_or(std::ptr::null(), |name| name.as_ptr())
}

/// Reads a numeric field of a row, counting from 0. A value that does not exist is NaN.
///
/// # Safety
/// The table must be live, `name` must end in NUL, and `result` must be valid for writing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_get(
    table: *const LdeTable,
    row: usize,
    name: *const c_char,
    result: *mut f64,
) -> c_int {
    guard(|| unsafe {
        let table = borrow(table, "the table")?;
        let name = text(name, "the name")?;
        table.column(row, name)?;
        let value = match table.rows[row].get(name) {
            Cell::Missing => Some(f64::NAN),
            cell => cell.to_f64(),
        };
        let value = value.ok_or_else(|| bad_input(format!("{name} is text; use lde_get_text")))?;
        write(result, value).map(|()| Vec::new())
    })
}

/// Reads any field as text: a name, a fraction, or a decimal with all of its digits. A value that
/// does not exist is empty. The string lives as long as the table.
///
/// # Safety
/// As for `lde_get`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lde_get_text(
    table: *const LdeTable,
    row: usize,
    name: *const c_char,
    result: *mut *const c_char,
) -> c_int {
    guard(|| unsafe {
        let table = borrow(table, "the table")?;
        let column = table.column(row, text(name, "the name")?)?;
        let as_text = |name: &CString| {
            c_string(&table.rows[row].get(&name.to_string_lossy()).text(usize::MAX))
        };
        let texts = table.texts[row].get_or_init(|| table.columns.iter().map(as_text).collect());
        write(result, texts[column].as_ptr()).map(|()| Vec::new())
    })
}
