//! A run's progress, notices and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::error::{Error, Result};

/// Hears a run's progress and may cancel it. It is called from worker threads.
pub trait Observer: Send + Sync {
    /// The estimated share of the work that is done, from 0 to 1.
    fn progress(&self, _fraction: f64) {}

    /// Something that the user should know but that does not end the run.
    fn notice(&self, _message: &str) {}

    /// Once this is true, the run ends soon with [`Error::Cancelled`](crate::Error::Cancelled).
    fn cancelled(&self) -> bool {
        false
    }
}

/// What a job would need. A job that is given one only plans, and is cancelled where it would begin.
#[derive(Debug, Default)]
pub(crate) struct Forecast {
    /// In the meter's unit.
    pub cost: AtomicU64,
    pub memory_bytes: AtomicU64,
    pub disk_bytes: AtomicU64,
    /// What to plan with, in place of the memory that is allowed.
    pub assumed_memory: Option<u64>,
}

/// Counts work in estimated nanoseconds of one core, so that unlike stages add up.
#[derive(Default)]
pub(crate) struct Meter {
    observer: Option<Arc<dyn Observer>>,
    pub forecast: Option<Arc<Forecast>>,
    expected: AtomicU64,
    done: AtomicU64,
}

impl Meter {
    pub fn new(observer: Option<Arc<dyn Observer>>, forecast: Option<Arc<Forecast>>) -> Self {
        Self { observer, forecast, ..Self::default() }
    }

    pub fn expect(&self, cost: f64) {
        let expected = self.forecast.as_ref().map_or(&self.expected, |forecast| &forecast.cost);
        expected.fetch_add(cost as u64, Relaxed);
    }

    /// The whole job will at some time hold this much.
    pub fn expect_memory(&self, bytes: u64) {
        self.forecast
            .iter()
            .for_each(|forecast| _ = forecast.memory_bytes.fetch_max(bytes, Relaxed));
    }

    pub fn expect_disk(&self, bytes: u64) {
        self.forecast.iter().for_each(|forecast| _ = forecast.disk_bytes.fetch_add(bytes, Relaxed));
    }

    /// Stands between planning and work. A forecast ends here.
    pub fn begin(&self) -> Result<()> {
        if self.forecast.is_some() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Reports work as done, at a point where the run cannot stop.
    pub fn record(&self, cost: f64) {
        if let Some(observer) = &self.observer {
            let done = self.done.fetch_add(cost as u64, Relaxed) as f64 + cost;
            observer.progress((done / self.expected.load(Relaxed).max(1) as f64).min(1.0));
        }
    }

    /// Reports work as done, and fails if the run is cancelled.
    pub fn advance(&self, cost: f64) -> Result<()> {
        self.record(cost);
        self.check()
    }

    pub fn check(&self) -> Result<()> {
        match &self.observer {
            Some(observer) if observer.cancelled() => Err(Error::Cancelled),
            _ => self.begin(),
        }
    }

    pub fn notice(&self, message: &str) {
        if let Some(observer) = &self.observer {
            observer.notice(message);
        }
    }
}
