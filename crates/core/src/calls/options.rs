//! The settings that every call takes.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::storage::{TableStore, ValueCheckpoint};
use crate::base::engine::Engine;
use crate::base::meter::Observer;
use crate::base::notice::NoticeKind;
use crate::base::sequence::Sequence;
use crate::engines::job::Job;
use crate::engines::settings::Settings;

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
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    settings: Settings,
    pub(super) store: Option<Arc<dyn TableStore>>,
    pub(super) checkpoint: Option<Arc<dyn ValueCheckpoint>>,
}

impl Options {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sequence whose terms are computed.
    pub fn sequence(mut self, sequence: Sequence) -> Self {
        self.sequence = Some(sequence);
        self
    }

    /// Makes term `n` of a table or a value count on the `n×height` grid, not on the square one.
    pub fn height(mut self, height: u64) -> Self {
        self.height = Some(height);
        self
    }

    /// The algorithm for tables. Every engine gives the same result.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Starts this many worker threads for each call, from 1 to 1024.
    ///
    /// Without this a call runs on the caller's thread. If that is a worker of a rayon pool, one
    /// new thread stands in for it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// A cap on memory. A call works within it, or is refused at once.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Whether a table's last term is recomputed by floor sums that use nothing from the table, and
    /// each single value by a second route.
    pub fn check(mut self, check: bool) -> Self {
        self.check = check;
        self
    }

    /// Who hears the progress.
    pub fn observer(mut self, observer: Arc<dyn Observer>) -> Self {
        self.observer = Some(observer);
        self
    }

    /// `settings`, with the store and the checkpoint that its paths lead to.
    #[doc(hidden)]
    pub fn on_disk(
        settings: Settings,
        store: Option<Arc<dyn TableStore>>,
        checkpoint: Option<Arc<dyn ValueCheckpoint>>,
    ) -> Self {
        Self { settings, store, checkpoint }
    }

    /// The same options for `F` on square grids.
    pub(super) fn of_squares(&self) -> Self {
        let mut options = self.clone();
        (options.sequence, options.height) = (None, None);
        options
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

#[doc(hidden)]
impl Deref for Options {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.settings
    }
}

#[doc(hidden)]
impl DerefMut for Options {
    fn deref_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }
}

impl From<&Options> for Settings {
    fn from(options: &Options) -> Self {
        options.settings.clone()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.settings.fmt(formatter)
    }
}
