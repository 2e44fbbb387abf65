//! Single terms.

use crate::api::options::Options;
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::engines::single::{rectangles, require_within_limit};
use crate::files::store;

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
/// If `n` passes [`MAX_VALUE_N`](crate::MAX_VALUE_N), the run does not fit the memory or is cancelled, or the options
/// name a folder that is not a store.
pub fn value(n: u64, options: &Options) -> Result<U256> {
    Ok(values(&[n], options)?[0])
}

/// The term for each of `ns`, in their order. They share one table, and any common layers.
///
/// ```
/// assert_eq!(latrect::values(&[5, 0, 3], &latrect::Options::new())?, [130, 0, 10]);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// As for [`value`].
pub fn values(ns: &[u64], options: &Options) -> Result<Vec<U256>> {
    ns.iter().copied().try_for_each(require_within_limit)?;
    Job::run(options, |job| {
        let stored = match &options.store {
            Some(folder) => store::values(job, folder, ns)?,
            None => vec![None; ns.len()],
        };
        let missing: Vec<u64> =
            ns.iter().zip(&stored).filter(|(_, value)| value.is_none()).map(|(&n, _)| n).collect();
        let mut computed = rectangles(job, &missing)?.into_iter();
        let counts = stored.into_iter().filter_map(|value| value.or_else(|| computed.next()));
        Ok(ns
            .iter()
            .zip(counts)
            .map(|(&n, count)| options.sequence.unwrap_or_default().term(n, count))
            .collect())
    })
}
