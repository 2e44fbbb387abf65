//! A run's progress, notices and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::error::{Error, Result};
use crate::base::notice::{Notice, NoticeKind};

/// Hears a run's progress and may cancel it. It is called from worker threads.
pub trait Observer: Send + Sync {
    /// The estimated share of the work that is done, from 0 to 1.
    fn progress(&self, _fraction: f64) {}

    /// Something that the user should know but that does not end the run.
    fn notice(&self, _message: &str) {}

    /// A notice with its kind. By default this hands the message to [`notice`](Self::notice).
    fn typed_notice(&self, notice: &Notice) {
        self.notice(&notice.message);
    }

    /// Once this is true, the run ends soon with [`Error::Cancelled`].
    fn cancelled(&self) -> bool {
        false
    }
}

/// Counts work in estimated nanoseconds of one core, so that unlike stages add up.
#[derive(Default)]
pub struct Meter {
    observer: Option<Arc<dyn Observer>>,
    expected: AtomicU64,
    done: AtomicU64,
}

impl Meter {
    pub fn new(observer: Option<Arc<dyn Observer>>) -> Self {
        Self { observer, ..Self::default() }
    }

    /// Adds work that is still to come.
    pub fn expect(&self, cost: f64) {
        self.expected.fetch_add(cost as u64, Relaxed);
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

    /// Fails if the run is cancelled.
    pub fn check(&self) -> Result<()> {
        match &self.observer {
            Some(observer) if observer.cancelled() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    pub fn notice(&self, kind: NoticeKind, message: impl Into<String>) {
        if let Some(observer) = &self.observer {
            observer.typed_notice(&Notice { kind, message: message.into() });
        }
    }
}
