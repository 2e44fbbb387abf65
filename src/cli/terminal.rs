//! Shows a run's progress and notices to the user.

use std::fmt::Display;
use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::status::{self, Gauge};
use super::stderr::say;
use super::{interrupt, progress};
use latrect_core::{Notice, NoticeKind, Observer};

static IS_QUIET: AtomicBool = AtomicBool::new(false);

/// Prints a notice, unless `--quiet` was given.
pub(super) fn notify(message: impl Display) {
    if !IS_QUIET.load(Relaxed) {
        progress::suspend(|| say(format_args!("latrect: {message}")));
    }
}

pub(super) struct Terminal {
    shows_bar: bool,
    /// With `--status`, progress goes here instead of to the bar.
    gauge: Option<Arc<Gauge>>,
    started: Instant,
    has_passed_check: AtomicBool,
}

impl Terminal {
    pub fn new(quiet: bool, gauge: Option<Arc<Gauge>>) -> Self {
        IS_QUIET.store(quiet, Relaxed);
        let shows_bar = !quiet && !status::is_on() && std::io::stderr().is_terminal();
        Self { shows_bar, gauge, started: Instant::now(), has_passed_check: false.into() }
    }

    pub fn has_passed_check(&self) -> bool {
        self.has_passed_check.load(Relaxed)
    }
}

impl Observer for Terminal {
    fn progress(&self, fraction: f64) {
        if let Some(gauge) = &self.gauge {
            gauge.set(fraction);
        } else if self.shows_bar {
            progress::show(fraction, self.started.elapsed());
        }
    }

    fn typed_notice(&self, notice: &Notice) {
        self.has_passed_check.fetch_or(notice.kind == NoticeKind::CheckPassed, Relaxed);
        notify(notice);
    }

    fn notice(&self, message: &str) {
        notify(message);
    }

    fn cancelled(&self) -> bool {
        interrupt::requested()
    }
}
