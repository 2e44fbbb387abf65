//! The settings that every call takes.

use std::fmt;
use std::sync::Arc;

use super::storage::{TableStore, ValueCheckpoint};
use crate::base::dialect::Dialect;
use crate::base::engine::Engine;
use crate::base::meter::Observer;
use crate::base::notice::NoticeKind;
use crate::base::sequence::Sequence;
use crate::engines::job::{Job, Request, Tuning};

/// How to run a computation. The default counts the rectangles of square grids on the caller's
/// thread, with no limit on memory.
///
/// ```
/// use latrect_core::{Options, Sequence};
///
/// let options = Options::new().sequence(Sequence::Oblique).threads(2).memory(1 << 30);
/// assert_eq!(latrect_core::table(5..=5, &options)?[0], 30);
/// # Ok::<(), latrect_core::Error>(())
/// ```
// The fields are unstable: they are public only for our other crates.
#[derive(Clone, Default)]
#[must_use]
#[non_exhaustive]
pub struct Options {
    #[doc(hidden)]
    pub sequence: Sequence,
    #[doc(hidden)]
    pub height: Option<u64>,
    #[doc(hidden)]
    pub engine: Engine,
    #[doc(hidden)]
    pub threads: Option<usize>,
    #[doc(hidden)]
    pub memory: Option<u64>,
    #[doc(hidden)]
    pub check: bool,
    #[doc(hidden)]
    pub store: Option<Arc<dyn TableStore>>,
    #[doc(hidden)]
    pub checkpoint: Option<Arc<dyn ValueCheckpoint>>,
    #[doc(hidden)]
    pub observer: Option<Arc<dyn Observer>>,
    #[doc(hidden)]
    pub dialect: Dialect,
    #[doc(hidden)]
    pub tuning: Tuning,
}

impl Options {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sequence whose terms are computed.
    pub fn sequence(self, sequence: Sequence) -> Self {
        Self { sequence, ..self }
    }

    /// Makes term `n` of a table or a value count on the `n×height` grid, not on the square one.
    pub fn height(self, height: u64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// The algorithm for tables. Every engine gives the same result.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Starts this many worker threads for each call, from 1 to 1024.
    ///
    /// Without this a call runs on the caller's thread. If that is a worker of a rayon pool, one
    /// new thread stands in for it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// A cap on memory. A call works within it, or is refused at once.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Whether a table's last term is recomputed by floor sums that use nothing from the table, and
    /// each single value by a second route.
    pub fn check(self, check: bool) -> Self {
        Self { check, ..self }
    }

    /// Who hears the progress.
    pub fn observer(self, observer: Arc<dyn Observer>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Tells a caller who has named a checkpoint that it does not protect a long run of `what`.
    pub(super) fn warn_of_idle_checkpoint(&self, job: &Job, what: &str) {
        if self.checkpoint.is_some() {
            let [checkpoint, store] = ["checkpoint", "store"].map(|name| job.dialect.setting(name));
            job.meter.notice(
                NoticeKind::Advice,
                format!("{checkpoint} is for single values, not {what}; {store} keeps a table"),
            );
        }
    }
}

impl From<&Options> for Request {
    fn from(options: &Options) -> Self {
        let &Options { engine, threads, memory, dialect, tuning, .. } = options;
        Self { engine, threads, memory, observer: options.observer.clone(), dialect, tuning }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("sequence", &self.sequence)
            .field("height", &self.height)
            .field("engine", &self.engine)
            .field("threads", &self.threads)
            .field("memory", &self.memory)
            .field("check", &self.check)
            .finish_non_exhaustive()
    }
}
