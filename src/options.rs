//! The settings that every computation takes.

use std::path::PathBuf;
use std::sync::Arc;

use crate::system::{self, allocator, memory};
use latrect_core::unstable::job::{MAX_THREADS, Settings};
use latrect_core::{Engine, Error, Observer, Result, Sequence, U256};
use latrect_store::with_files;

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
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options(pub(crate) Settings);

#[doc(hidden)]
impl From<Settings> for Options {
    fn from(settings: Settings) -> Self {
        Self(settings)
    }
}

impl Options {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sequence whose terms are computed or verified.
    pub fn sequence(mut self, sequence: Sequence) -> Self {
        self.0.sequence = Some(sequence);
        self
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
    pub fn height(mut self, height: u64) -> Self {
        self.0.height = Some(height);
        self
    }

    /// The algorithm for tables and kernels. Every engine gives the same result.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.0.engine = engine;
        self
    }

    /// The number of worker threads, from 1 to 1024. By default a call takes one for each core, or
    /// fewer if memory is short.
    pub fn threads(mut self, threads: usize) -> Self {
        self.0.threads = Some(threads);
        self
    }

    /// A cap on memory, in place of what is free on the machine and in its cgroup. A cap above the
    /// machine's memory and swap is lowered to those, and a limit on the address space still applies.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.0.memory = Some(bytes);
        self
    }

    /// Whether the result is computed again by other means: each single value by a second route,
    /// and by floor sums the last term of a table, or the term that follows from a range of kernels.
    pub fn check(mut self, check: bool) -> Self {
        self.0.check = check;
        self
    }

    /// A folder that keeps the table. Tables compute only what it lacks, and single values are
    /// read from it where it has them.
    pub fn store(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.store_folder = Some(folder.into());
        self
    }

    /// A file that keeps the finished parts of one single value, so that the same call goes on
    /// after any interruption.
    pub fn checkpoint(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.checkpoint_file = Some(file.into());
        self
    }

    /// Which column of a file [`verify`](crate::verify) checks: its name or JSON key, or its number
    /// from 1. The other columns may then hold anything.
    ///
    /// ```
    /// let options = latrect::Options::new().column("mine");
    /// assert!(latrect::verify_reader("n,mine,yours\n3,10,11".as_bytes(), &options)?.is_ok());
    /// # Ok::<(), latrect::Error>(())
    /// ```
    pub fn column(mut self, column: impl ToString) -> Self {
        self.0.column = Some(column.to_string());
        self
    }

    /// The index of the first value, for [`verify`](crate::verify) on values without indices. It
    /// wins over the file's labels.
    pub fn offset(mut self, first_n: u64) -> Self {
        self.0.offset = Some(first_n);
        self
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
    pub fn modulus(mut self, modulus: U256) -> Self {
        self.0.modulus = Some(modulus);
        self
    }

    /// Who hears the progress.
    pub fn observer(mut self, observer: Arc<dyn Observer>) -> Self {
        self.0.observer = Some(observer);
        self
    }
}

/// The options of the engines, for a call on the caller's thread with no limit on its memory.
pub(crate) fn on_this_thread(settings: &Settings) -> Result<latrect_core::Options> {
    if settings.modulus.is_some() {
        let cause =
            "Options::modulus is for verify only; leave it out, and reduce the terms with %";
        return Err(Error::Invalid(cause.into()));
    }
    let isa = Some(system::back_end()?);
    Ok(with_files(Settings { threads: None, memory: None, isa, ..settings.clone() }))
}

/// The options of the engines, in which this machine settles all that the caller has left open.
pub fn on_this_machine(settings: &Settings) -> Result<latrect_core::Options> {
    let mut settled = on_this_thread(settings)?;
    allocator::prepare();
    let cores = system::cores();
    (settled.threads, settled.cores) = (settings.threads, Some(cores));
    let threads = settings.threads.unwrap_or(cores).min(MAX_THREADS);
    Ok(settled.memory(memory::allowed(settings.memory, threads)))
}
