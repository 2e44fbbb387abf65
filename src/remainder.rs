//! The law `F(n) ≈ A·n⁴·ln n + B·n⁴` (arXiv:2604.22456), and its *remainder*
//! `F(n) − A·n⁴·ln n − B·n⁴`, whose true order is an open question.
//!
//! The remainder is near `n^2.5/100`, so the same formula in doubles loses it from about `n = 2^28`
//! on. Here its error is below `10^−11·n^2.5` for every `n` up to `2^48`, and each function gives the
//! same bits for the same `n`. At `n = 0` it is zero.

use std::ops::RangeInclusive;

use crate::options::Options;
use crate::workload::Workload;
use latrect_core::unstable::calls::{Indices, remainders, remainders_at, remainders_of};
pub use latrect_core::unstable::job::asymptotic::{A_DIGITS as A, B_DIGITS as B};
use latrect_core::{Result, U256};

/// The remainder for each `n` in `range`.
///
/// ```
/// let remainders = latrect::remainder::table(1..=1000, &latrect::Options::new())?;
/// assert_eq!(remainders[999].round(), -57_105.0);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// The terms come from a table, which fills the options' store, unless they are so few that single
/// values are cheaper.
///
/// # Errors
///
/// As for [`table`](crate::table) or [`values`](crate::values).
pub fn table(range: RangeInclusive<u64>, options: &Options) -> Result<Vec<f64>> {
    let options = Workload::entries(*range.end()).settle(&options.0)?;
    remainders(&Indices::Range(range), &options, 0)
}

/// The remainder for each of `ns`, in their order. If they are sparse, the options' store is only
/// read, and only where it has them.
///
/// ```
/// let remainders = latrect::remainder::values(&[1000, 0], &latrect::Options::new())?;
/// assert_eq!([remainders[0].round(), remainders[1]], [-57_105.0, 0.0]);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// As for [`table`].
pub fn values(ns: &[u64], options: &Options) -> Result<Vec<f64>> {
    remainders_at(ns, &Workload::values(ns).settle(&options.0)?, 0)
}

/// The remainder of each known term `(n, F(n))`. The terms are taken on trust.
///
/// ```
/// let term = (1000, latrect::U256::from(1_156_071_168_968_u64));
/// assert_eq!(latrect::remainder::of_terms([term])?[0].round(), -57_105.0);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// If an `n` passes [`MAX_VALUE_N`](crate::MAX_VALUE_N).
pub fn of_terms(terms: impl IntoIterator<Item = (u64, U256)>) -> Result<Vec<f64>> {
    remainders_of(terms)
}
