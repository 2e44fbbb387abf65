//! Single terms.

use crate::options::Options;
use crate::workload::Workload;
use latrect_core::{Result, U256};

/// Term `n` of the options' sequence, without the table up to `n`.
///
/// ```
/// let count = latrect::value(1 << 16, &latrect::Options::new())?;
/// assert_eq!(count.to_string(), "35182910663019639384");
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// If `n` passes [`MAX_VALUE_N`](crate::MAX_VALUE_N), or the run does not fit the memory or is
/// cancelled. If the options name a folder that is not a store, or a checkpoint that is not one for
/// `n` or that another run is writing. [`Error::Inconsistent`](crate::Error::Inconsistent) if
/// [`Options::check`] finds a difference. If only the last save of the checkpoint fails,
/// [`Error::finished_value`](crate::Error::finished_value) has the term.
pub fn value(n: u64, options: &Options) -> Result<U256> {
    Ok(values(&[n], options)?[0])
}

/// The term for each of `ns`, in their order. They share one table.
///
/// ```
/// assert_eq!(latrect::values(&[5, 0, 3], &latrect::Options::new())?, [130, 0, 10]);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// As for [`value`], and if one checkpoint is to serve different `n`.
pub fn values(ns: &[u64], options: &Options) -> Result<Vec<U256>> {
    latrect_core::values(ns, &Workload::values(ns).settle(&options.0)?)
}
