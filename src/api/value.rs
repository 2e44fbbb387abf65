//! Single terms.

use crate::api::grid;
use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::grid::sides::GridSides;
use crate::engines::job::Job;
use crate::engines::single::{checked_rectangles, require_agreement, require_within_limit};
use crate::files::store;
use crate::files::tally::Tally;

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
/// `n` or that another run is writing. [`Error::Inconsistent`] if [`Options::check`] finds a
/// difference.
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
    on_grids(&ns.iter().map(|&n| (n, options.height)).collect::<Vec<_>>(), options)
}

/// The term for each index, which may have a height of its own.
pub(crate) fn on_grids(asked: &[(u64, Option<u64>)], options: &Options) -> Result<Vec<U256>> {
    let sides = |&(n, height): &(u64, Option<u64>)| {
        require_within_limit(n)?;
        let series = grid::series(height, options)?;
        Ok(series.map_or(GridSides::new(n, n), |series| series.grid_at(n)))
    };
    let grids: Vec<GridSides> = asked.iter().map(sides).collect::<Result<_>>()?;
    if grids.iter().all(|sides| sides.is_square()) {
        return on_squares(&grids.iter().map(|sides| sides.n).collect::<Vec<_>>(), options);
    }
    grid::values(&grids, options)
}

fn on_squares(ns: &[u64], options: &Options) -> Result<Vec<U256>> {
    if options.checkpoint.is_some() && ns.iter().any(|&n| n != ns[0]) {
        return Err(Error::Invalid(
            "a checkpoint holds one value; ask for one n at a time, each with its own file".into(),
        ));
    }
    Job::run(options, |job| {
        let stored = match &options.store {
            Some(folder) => store::values(job, folder, ns)?,
            None => vec![None; ns.len()],
        };
        let counts = match (&options.checkpoint, ns.first()) {
            (Some(file), Some(&n)) => {
                let tally = Tally::open(&job.meter, Some(file), n, options.check)?;
                let count = match stored[0] {
                    Some(count) if !options.check => count,
                    _ => tally.complete(job)?,
                };
                require_agreement(n, stored[0].unwrap_or(count), count)?;
                vec![count; ns.len()]
            }
            _ => in_memory(job, ns, stored, options.check)?,
        };
        job.meter.begin()?;
        if options.check && !ns.is_empty() {
            let what = if let [n] = ns { format!("F({n})") } else { "values".into() };
            job.meter.notice(&format!("check passed: a second route gives the same {what}"));
        }
        let sequence = options.sequence.unwrap_or_default();
        Ok(ns.iter().zip(counts).map(|(&n, count)| sequence.term(n, count)).collect())
    })
}

/// `F(n)` for each of `ns`, of which some are `stored`.
fn in_memory(job: &Job, ns: &[u64], stored: Vec<Option<U256>>, check: bool) -> Result<Vec<U256>> {
    let both = || ns.iter().copied().zip(stored.iter().copied());
    let missing: Vec<u64> = both().filter(|(_, count)| count.is_none()).map(|(n, _)| n).collect();
    let known: Vec<(u64, U256)> = both().filter_map(|(n, count)| Some((n, count?))).collect();
    let mut computed = checked_rectangles(job, &missing, &known, check)?.into_iter();
    Ok(stored.into_iter().filter_map(|count| count.or_else(|| computed.next())).collect())
}
