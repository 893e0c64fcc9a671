//! What users wrote or stored with each release, against today's code. See `README.md` here.

#[rustfmt::skip]
#[allow(clippy::all, reason = "a frozen program cannot follow new lints")]
#[path = "31be3ee/program.rs"]
mod program_31be3ee;

#[cfg(feature = "system")]
#[rustfmt::skip]
#[allow(clippy::all, reason = "a frozen program cannot follow new lints")]
#[path = "590d00b/program.rs"]
mod program_590d00b;

#[cfg(feature = "portable-cli")]
mod commands;
