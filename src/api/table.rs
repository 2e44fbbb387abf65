//! Tables of a sequence, and of the kernels behind it.

use std::ops::{Range, RangeInclusive};

use crate::api::grid;
use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_TABLE_N;
use crate::base::number::U256;
use crate::engines::emitter::{Emitter, TermSink};
use crate::engines::job::Job;
use crate::engines::planner::Plan;
use crate::engines::recover::{BLOCK_LEN, Block, Kernel, Mobius, threshold_weights};
use crate::engines::single::Evaluation;
use crate::files::store;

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
/// If the range passes [`MAX_TABLE_N`], the run does not fit the memory or is cancelled, the store
/// cannot be used, or the check fails.
pub fn table(range: RangeInclusive<u64>, options: &Options) -> Result<Vec<U256>> {
    let mut table = Vec::new();
    terms(range, options, size_of::<U256>() as u64, &mut |_, values| {
        table.extend_from_slice(values);
        Ok(())
    })?;
    Ok(table)
}

/// Like [`table`], but hands the terms to `sink` as they come: in order, in blocks, each with the
/// `n` of its first term. An error from `sink` ends the run.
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
    mut sink: impl FnMut(u64, &[U256]) -> Result<()> + Send,
) -> Result<()> {
    terms(range, options, 0, &mut sink)
}

/// The range as a half-open one, if it is within the limit.
pub(crate) fn checked(range: RangeInclusive<u64>) -> Result<Range<u64>> {
    match range.into_inner() {
        (_, last) if last > MAX_TABLE_N => Err(Error::Invalid(format!(
            "a table ends at n = 2^35 at most, not {last}; single values go further"
        ))),
        (first, last) => Ok(first.min(last + 1)..last + 1),
    }
}

/// Streams a table to a sink that keeps `kept_bytes` of each term.
pub(crate) fn terms(
    range: RangeInclusive<u64>,
    options: &Options,
    kept_bytes: u64,
    sink: &mut TermSink,
) -> Result<()> {
    let range = checked(range)?;
    if let Some(series) = grid::series(options.height, options)? {
        return grid::terms(series, range, options, kept_bytes, sink);
    }
    Job::run(options, |job| {
        if range.is_empty() {
            return Ok(());
        }
        let job = &job.reserving(kept_bytes * (range.end - range.start));
        let mut emitter = Emitter::new(range.clone(), options.sequence.unwrap_or_default(), sink);
        let n = range.end - 1;
        let check = options.check.then(|| Evaluation::by_floor_sums(job, n)).transpose()?;
        match &options.store {
            Some(folder) => store::table(job, folder, &mut emitter)?,
            None => emitter.compute(job)?,
        }
        match check.map(|check| check.run(job)).transpose()?.as_deref() {
            Some(&[recomputed]) if recomputed != emitter.last => {
                if let Some(folder) = &options.store {
                    let truth = |n| Ok(Evaluation::by_floor_sums(job, n)?.run(job)?[0]);
                    if let Err(error) = store::withdraw(job, folder, n, truth) {
                        job.meter
                            .notice(&format!("{error}; check the store with `latrect verify`"));
                    }
                }
                Err(Error::CheckFailed { n, table: emitter.last, recomputed })
            }
            Some(_) => {
                job.meter.notice(&format!("check passed: floor sums give the same F({n})"));
                Ok(())
            }
            None => Ok(()),
        }
    })
}

/// The kernels for each `m` in `range`.
///
/// ```
/// // 2·2 + 1·1 is the only tuple of threshold 5.
/// let kernel = latrect::kernels(5..=5, &latrect::Options::new())?[0];
/// assert_eq!((kernel.h, kernel.c, kernel.x, kernel.y), (1, 1, 8, 4));
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// If the range passes [`MAX_TABLE_N`], or the run does not fit the memory or is cancelled.
pub fn kernels(range: RangeInclusive<u64>, options: &Options) -> Result<Vec<Kernel>> {
    let mut kernels = Vec::new();
    stream_kernels(range, options, size_of::<Kernel>() as u64, &mut |block| {
        kernels.extend_from_slice(block);
        Ok(())
    })?;
    Ok(kernels)
}

/// Streams kernels to a sink that keeps `kept_bytes` of each.
pub(crate) fn stream_kernels(
    range: RangeInclusive<u64>,
    options: &Options,
    kept_bytes: u64,
    sink: &mut (dyn FnMut(&[Kernel]) -> Result<()> + Send),
) -> Result<()> {
    let range = checked(range)?;
    Job::run(options, |job| {
        if range.is_empty() {
            return Ok(());
        }
        let plan =
            Plan::with_history(&job.reserving(kept_bytes * (range.end - range.start)), range.end)?;
        plan.announce(job);
        job.meter.begin()?;
        let mut left = range.clone();
        job.with_second_try(|| {
            let mut mobius = Mobius::new(job, range.end / 2);
            plan.run(job, |all| {
                let mut primitive = all.clone();
                mobius.make_primitive(job, &mut primitive)?;
                for block in all.blocks(BLOCK_LEN) {
                    let wanted = block.start.max(left.start)..block.end();
                    if !wanted.is_empty() {
                        left.start = wanted.end;
                        sink(&paired(all.block(wanted.clone()), primitive.block(wanted)))?;
                    }
                }
                Ok(())
            })
        })
    })
}

fn paired(all: Block, primitive: Block) -> Vec<Kernel> {
    let kernel = |((m, h, c), (_, primitive_h, primitive_c))| {
        let (x, y) = threshold_weights(m, primitive_h, primitive_c);
        Kernel { m, h, c, x, y }
    };
    all.entries().zip(primitive.entries()).map(kernel).collect()
}
