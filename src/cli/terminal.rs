//! Standard output, warnings and progress, none of which may panic on a closed stream.

use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::system::{self, Monitor, Stage};
use indicatif::{ProgressBar, ProgressStyle};
use lattice_lde_codegen::is_standard_output;

use crate::cli::failure::{Failure, Result};

/// Work that ends sooner than this shows no bar.
const QUIET_START: Duration = Duration::from_millis(300);
/// How often a log that is no terminal gets a line.
const LOG_INTERVAL: Duration = Duration::from_secs(30);
const TICKS: u64 = 1000;

pub fn print(text: &str) -> Result<()> {
    print_with(|out| out.write_all(text.as_bytes()))
}

pub fn print_with(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::BadInput(format!("cannot write to standard output: {error}")),
    })
}

/// Prints a report on a file that was written. If that file is standard output, the report would
/// spoil it, and goes to standard error.
pub fn print_beside(file: &Path, text: &str) -> Result<()> {
    if !is_standard_output(file) {
        return print(text);
    }
    _ = std::io::stderr().write_all(text.as_bytes());
    Ok(())
}

/// Writes `kind: message` to standard error.
pub fn report(kind: &str, message: impl std::fmt::Display) {
    // With standard error gone, there is nowhere left to complain.
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}

/// Gives `work` a monitor that shows each of its stages.
pub fn with_progress<T>(work: impl FnOnce(Monitor) -> T) -> T {
    let shown: Mutex<Option<(Stage, Progress)>> = Mutex::new(None);
    let show = |system::Progress { stage, fraction, .. }| {
        let Ok(mut shown) = shown.try_lock() else { return };
        shown.take_if(|(earlier, _)| *earlier != stage);
        let label = || match stage {
            Stage::Expanding(order) => format!("expanding to order {order}"),
            Stage::Computing(cases) => format!("{cases} rows"),
        };
        let (_, bar) = shown.get_or_insert_with(|| (stage, Progress::new(label())));
        bar.set(fraction);
    };
    work(Monitor::new().on_progress(&show))
}

pub struct Progress {
    label: String,
    bar: Option<ProgressBar>,
    last_shown: Mutex<Instant>,
}

impl Progress {
    pub fn new(label: impl Into<String>) -> Self {
        let label = label.into();
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}% {elapsed}");
        let bar = style.ok().filter(|_| std::io::stderr().is_terminal());
        let bar = bar.map(|style| ProgressBar::new(TICKS).with_style(style));
        Self { label, bar, last_shown: Mutex::new(Instant::now()) }
    }

    pub fn set(&self, fraction: f64) {
        let Ok(mut last_shown) = self.last_shown.try_lock() else { return };
        match &self.bar {
            Some(bar) if last_shown.elapsed() > QUIET_START => {
                if bar.position() == 0 {
                    bar.set_message(self.label.clone());
                }
                bar.set_position((fraction * TICKS as f64) as u64);
            }
            None if last_shown.elapsed() > LOG_INTERVAL => {
                *last_shown = Instant::now();
                report("progress", format!("{}: {:.0}%", self.label, 100.0 * fraction));
            }
            _ => {}
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
