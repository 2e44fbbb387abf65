//! When a long run saves its work.

use std::time::{Duration, Instant};

use latrect_core::{Error, Result};

const INTERVAL: Duration = Duration::from_secs(60);
/// The interval grows to this many times a checkpoint's own time, which keeps that under 5%.
const WORK_PER_CHECKPOINT: u32 = 22;

/// The timer for checkpoints: once a minute, or as `LATRECT_CHECKPOINT_SECONDS` says.
pub(crate) struct Cadence {
    fixed_interval: Option<Duration>,
    due: Instant,
}

impl Cadence {
    pub fn new() -> Result<Self> {
        let fixed_interval = interval_from_environment()?;
        Ok(Self { fixed_interval, due: Instant::now() + fixed_interval.unwrap_or(INTERVAL) })
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// Starts the next interval, after a checkpoint that was begun at `started`.
    pub fn saved(&mut self, started: Instant) {
        let interval = INTERVAL.max(WORK_PER_CHECKPOINT * started.elapsed());
        self.due = Instant::now() + self.fixed_interval.unwrap_or(interval);
    }
}

fn interval_from_environment() -> Result<Option<Duration>> {
    let Some(text) = std::env::var_os("LATRECT_CHECKPOINT_SECONDS") else { return Ok(None) };
    let seconds = text
        .to_str()
        .and_then(|text| text.parse().ok())
        .filter(|seconds| (0.0..=1e9).contains(seconds));
    let refusal = || {
        Error::Invalid(format!(
            "LATRECT_CHECKPOINT_SECONDS={} is not a number of seconds",
            text.display()
        ))
    };
    seconds.map(|seconds| Some(Duration::from_secs_f64(seconds))).ok_or_else(refusal)
}
