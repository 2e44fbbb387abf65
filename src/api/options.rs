//! The settings that every computation takes.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::base::engine::Engine;
use crate::base::meter::{Forecast, Observer};
use crate::base::sequence::Sequence;
use crate::engines::job::{Request, Tuning};

/// How to run a computation. The default counts rectangles with every core.
///
/// ```
/// use latrect::{Options, Sequence};
///
/// let options = Options::new().sequence(Sequence::Oblique).threads(1).memory(1 << 30);
/// assert_eq!(latrect::table(5..=5, &options)?[0], 30);
/// # Ok::<(), latrect::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) sequence: Option<Sequence>,
    pub(crate) height: Option<u64>,
    pub(crate) engine: Engine,
    pub(crate) threads: Option<usize>,
    pub(crate) memory: Option<u64>,
    pub(crate) check: bool,
    pub(crate) store: Option<PathBuf>,
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) column: Option<String>,
    pub(crate) offset: Option<u64>,
    pub(crate) observer: Option<Arc<dyn Observer>>,
    pub(crate) forecast: Option<Arc<Forecast>>,
    pub(crate) tuning: Tuning,
}

impl Options {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sequence whose terms are computed or verified.
    pub fn sequence(self, sequence: Sequence) -> Self {
        Self { sequence: Some(sequence), ..self }
    }

    /// Makes term `n` of a table or a value count on the `n×height` grid, and not on the square one.
    /// Stores, checkpoints, engines and the sequences A122225 and A289832 are then refused, but
    /// for values whose grids are all square.
    ///
    /// ```
    /// let options = latrect::Options::new().height(1080);
    /// assert_eq!(latrect::value(1920, &options)?, 4_734_736_753_128_u64);
    /// assert_eq!(latrect::table(1..=4, &options.height(3))?, [0, 3, 10, 20]);
    /// # Ok::<(), latrect::Error>(())
    /// ```
    pub fn height(self, height: u64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// The algorithm for tables and kernels. Every engine gives the same result.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The number of worker threads, from 1 to 1024.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// A cap on memory, in place of what the machine and its cgroup allow. A limit on the address
    /// space still applies.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Whether a table's last term is recomputed by floor sums that use nothing from the table, and
    /// each single value by a second route.
    pub fn check(self, check: bool) -> Self {
        Self { check, ..self }
    }

    /// A folder that keeps the table. Tables compute only what it lacks, and single values are
    /// read from it where it has them.
    pub fn store(self, folder: impl Into<PathBuf>) -> Self {
        Self { store: Some(folder.into()), ..self }
    }

    /// A file that keeps the finished parts of one single value, so that the same call goes on
    /// after any interruption.
    pub fn checkpoint(self, file: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(file.into()), ..self }
    }

    /// Which column of a file [`verify`](crate::verify) checks: its name or JSON key, or its number
    /// from 1. The other columns may then hold anything.
    ///
    /// ```
    /// let options = latrect::Options::new().column("mine");
    /// assert!(latrect::verify_reader("n,mine,yours\n3,10,11".as_bytes(), &options)?.is_ok());
    /// # Ok::<(), latrect::Error>(())
    /// ```
    pub fn column(self, column: impl ToString) -> Self {
        Self { column: Some(column.to_string()), ..self }
    }

    /// The index of the first value, for [`verify`](crate::verify) on values without indices. It
    /// wins over the file's labels.
    pub fn offset(self, first_n: u64) -> Self {
        Self { offset: Some(first_n), ..self }
    }

    /// Who hears the progress.
    pub fn observer(self, observer: Arc<dyn Observer>) -> Self {
        Self { observer: Some(observer), ..self }
    }
}

impl From<&Options> for Request {
    fn from(options: &Options) -> Self {
        let &Options { engine, threads, memory, tuning, .. } = options;
        Self {
            engine,
            threads,
            memory,
            observer: options.observer.clone(),
            forecast: options.forecast.clone(),
            tuning,
        }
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
            .field("store", &self.store)
            .field("checkpoint", &self.checkpoint)
            .field("column", &self.column)
            .field("offset", &self.offset)
            .finish_non_exhaustive()
    }
}
