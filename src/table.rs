//! Tables of a sequence, of the kernels behind it, and of grids.

use std::ops::RangeInclusive;

use crate::options::{Options, on_this_machine};
use crate::workload::Workload;
use latrect_core::{Kernel, Result, U256};

/// The terms of the options' sequence for each `n` in `range`.
///
/// ```
/// let table = latrect::table(1..=5, &latrect::Options::new())?;
/// assert_eq!(table, [0, 1, 10, 44, 130]);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// If the range passes [`MAX_TABLE_N`](crate::MAX_TABLE_N), the run does not fit the memory or is cancelled, the store
/// cannot be used, or the check fails.
pub fn table(range: RangeInclusive<u64>, options: &Options) -> Result<Vec<U256>> {
    let options = Workload::entries(*range.end()).settle(&options.0)?;
    latrect_core::table(range, &options)
}

/// Like [`table`], but hands the terms to `sink` as they come: in order, in blocks, each with the
/// `n` of its first term. An error from `sink` ends the run, and `?` in it also takes an
/// [`io::Error`](std::io::Error).
///
/// ```
/// let mut odd_terms = 0;
/// latrect::stream_table(1..=7, &latrect::Options::new(), |_first_n, terms| {
///     odd_terms += terms.iter().filter(|term| term.bit(0)).count();
///     Ok(())
/// })?;
/// assert_eq!(odd_terms, 2);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// As for [`table`].
pub fn stream_table(
    range: RangeInclusive<u64>,
    options: &Options,
    sink: impl FnMut(u64, &[U256]) -> Result<()> + Send,
) -> Result<()> {
    latrect_core::stream_table(range, &on_this_machine(&options.0)?, sink)
}

/// The kernels for each `m` in `range`. The options' store is filled as for a table, and they are
/// rebuilt from it.
///
/// ```
/// // 2·2 + 1·1 is the only tuple of threshold 5.
/// let kernel = latrect::kernels(5..=5, &latrect::Options::new())?[0];
/// assert_eq!((kernel.h, kernel.c, kernel.x, kernel.y), (1, 1, 8, 4));
/// assert_eq!((kernel.h_star(), kernel.c_star()), (1, 1));
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// If the range passes [`MAX_TABLE_N`](crate::MAX_TABLE_N), the run does not fit the memory or is
/// cancelled, the store cannot be used, or the check fails.
pub fn kernels(range: RangeInclusive<u64>, options: &Options) -> Result<Vec<Kernel>> {
    let options = Workload::entries(*range.end()).settle(&options.0)?;
    latrect_core::unstable::calls::kernels(range, &options)
}

/// The counts on every grid up to `n×k`, row by row: entry `i·k + j` is `R(i + 1, j + 1)`.
///
/// ```
/// assert_eq!(latrect::grid(3, 4, &latrect::Options::new())?[8..], [0, 3, 10, 20]);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// If `n·k` passes [`MAX_TABLE_N`](crate::MAX_TABLE_N), the run does not fit the memory or is cancelled, or a check
/// fails. If the options name a height, a store, a checkpoint, an engine, or a sequence other than
/// the rectangles or the oblique ones.
pub fn grid(n: u64, k: u64, options: &Options) -> Result<Vec<u128>> {
    latrect_core::grid(n, k, &Workload::entries(n.saturating_mul(k)).settle(&options.0)?)
}
