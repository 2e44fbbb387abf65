//! Shows a run's progress and notices to the user.

use std::io::IsTerminal;
use std::sync::Arc;
use std::time::Instant;

use super::status::{self, Gauge};
use super::stderr::say;
use super::{interrupt, progress};
use latrect_core::Observer;

pub(super) struct Terminal {
    quiet: bool,
    shows_bar: bool,
    /// With `--status`, progress goes here instead of to the bar.
    gauge: Option<Arc<Gauge>>,
    started: Instant,
}

impl Terminal {
    pub fn new(quiet: bool, gauge: Option<Arc<Gauge>>) -> Self {
        let shows_bar = !quiet && !status::is_on() && std::io::stderr().is_terminal();
        Self { quiet, shows_bar, gauge, started: Instant::now() }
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

    fn notice(&self, message: &str) {
        if !self.quiet {
            progress::suspend(|| say(format_args!("latrect: {message}")));
        }
    }

    fn cancelled(&self) -> bool {
        interrupt::requested()
    }
}
