//! The settings that every computation takes.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::system::{self, allocator, memory};
use latrect_core::Engine;
use latrect_core::Sequence;
use latrect_core::unstable::{Dialect, MAX_THREADS};
use latrect_core::{Error, Observer, Result, U256};
use latrect_store::{CheckpointFile, StoreFolder};

/// How to run a computation. The default counts rectangles with every core.
///
/// ```
/// use latrect::{Options, Sequence};
///
/// let options = Options::new().sequence(Sequence::Oblique).threads(1).memory(1 << 30);
/// assert_eq!(latrect::table(5..=5, &options)?[0], 30);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// One value of `Options` can serve all calls. [`threads`](Self::threads), [`memory`](Self::memory)
/// and [`observer`](Self::observer) apply to every call. A call ignores a setting that is not listed
/// for it here, unless that is marked as refused.
///
/// | call | also applies | refused |
/// |---|---|---|
/// | [`table`](crate::table), [`stream_table`](crate::stream_table) | `sequence`, `height`, `engine`, `check`, `store` | `modulus` |
/// | [`value`](crate::value), [`values`](crate::values) | `sequence`, `height`, `engine`, `check`, `store`, `checkpoint` | `modulus` |
/// | [`kernels`](crate::kernels) | `engine`, `check`, `store` | `modulus` |
/// | [`remainder::table`](crate::remainder::table), [`remainder::values`](crate::remainder::values) | `engine`, `check`, `store` | `modulus` |
/// | [`grid`](crate::grid) | `sequence`, `check` | `height`, `engine`, `store`, `checkpoint`, `modulus` |
/// | [`verify`](crate::verify), [`verify_reader`](crate::verify_reader) | `sequence`, `height`, `engine`, `column`, `offset`, `modulus` | |
/// | [`wedge`](crate::staircase::wedge), [`triangle`](crate::staircase::triangle) | | `modulus` |
///
/// A checkpoint does not protect a table or kernels, so those calls give a notice if one is named.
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
    pub(crate) modulus: Option<U256>,
    pub(crate) observer: Option<Arc<dyn Observer>>,
    pub(crate) dialect: Dialect,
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

    /// Makes term `n` of a table, a value or a verified file count on the `n×height` grid, and not
    /// on the square one. Stores, checkpoints, engines and the sequences A122225 and A289832 are
    /// then refused, but for values whose grids are all square.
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

    /// A cap on memory, in place of what is free on the machine and in its cgroup. A cap above the
    /// machine's memory and swap is lowered to those, and a limit on the address space still applies.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Whether the result is computed again by other means: each single value by a second route,
    /// and by floor sums the last term of a table, or the term that follows from a range of kernels.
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

    /// Says that the values which [`verify`](crate::verify) checks are remainders modulo this
    /// number, which is at least 2. The other calls give whole terms, and so refuse it.
    ///
    /// ```
    /// let options = latrect::Options::new().modulus(latrect::U256::from(7));
    /// assert!(latrect::verify_reader("0, 1, 3, 2, 4".as_bytes(), &options)?.is_ok());
    /// assert!(latrect::table(1..=5, &options).is_err());
    /// # Ok::<(), latrect::Error>(())
    /// ```
    pub fn modulus(self, modulus: U256) -> Self {
        Self { modulus: Some(modulus), ..self }
    }

    /// Who hears the progress.
    pub fn observer(self, observer: Arc<dyn Observer>) -> Self {
        Self { observer: Some(observer), ..self }
    }
}

/// The same options, with messages that name settings as `dialect` writes them.
pub fn in_dialect(options: Options, dialect: Dialect) -> Options {
    Options { dialect, ..options }
}

/// The options of the engines, for a call on the caller's thread with no limit on its memory.
pub(crate) fn on_this_thread(options: &Options) -> Result<latrect_core::Options> {
    if options.modulus.is_some() {
        let cause =
            "Options::modulus is for verify only; leave it out, and reduce the terms with %";
        return Err(Error::Invalid(cause.into()));
    }
    let mut settled = latrect_core::Options::new()
        .sequence(options.sequence.unwrap_or_default())
        .engine(options.engine)
        .check(options.check);
    settled.height = options.height;
    settled.store = options.store.clone().map(|folder| Arc::new(StoreFolder(folder)) as _);
    settled.checkpoint = options.checkpoint.clone().map(|file| Arc::new(CheckpointFile(file)) as _);
    settled.observer = options.observer.clone();
    settled.dialect = options.dialect;
    settled.tuning.isa = Some(system::back_end()?);
    Ok(settled)
}

/// The options of the engines, in which this machine settles all that the caller has left open.
pub fn on_this_machine(options: &Options) -> Result<latrect_core::Options> {
    let settled = on_this_thread(options)?;
    allocator::prepare();
    let threads = options.threads.unwrap_or_else(system::cores);
    Ok(settled.threads(threads).memory(memory::allowed(options.memory, threads.min(MAX_THREADS))))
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
            .field("modulus", &self.modulus)
            .finish_non_exhaustive()
    }
}
