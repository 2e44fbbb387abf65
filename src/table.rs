//! Tables of a sequence, and of the kernels behind it.

use std::ops::{Range, RangeInclusive};

use crate::engine::Plan;
use crate::job::Job;
use crate::recover::{BLOCK_LEN, Block, Mobius, Sums, threshold_weights};
use crate::single::Evaluation;
use crate::{Error, Options, Result, Sequence, U256, store};

/// The largest `n` of a table: `2^35`.
pub const MAX_TABLE_N: u64 = crate::sieve::MAX_N;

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

/// Takes blocks of terms, each with its first `n`.
pub(crate) type TermSink<'a> = dyn FnMut(u64, &[U256]) -> Result<()> + Send + 'a;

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
            None => {
                let plan = Plan::with_history(job, range.end)?;
                job.meter.expect(plan.cost());
                emitter.run(job, &plan)?;
            }
        }
        match check.map(|check| check.run(job)).transpose()?.as_deref() {
            Some(&[recomputed]) if recomputed != emitter.last => {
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

/// Turns blocks of primitive kernels into the terms of a range.
pub(crate) struct Emitter<'a, 'b> {
    /// What is still to be emitted.
    pub range: Range<u64>,
    /// The latest `F(n)`.
    pub last: U256,
    sequence: Sequence,
    values: Vec<U256>,
    sink: &'a mut TermSink<'b>,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub fn new(range: Range<u64>, sequence: Sequence, sink: &'a mut TermSink<'b>) -> Self {
        Self { range, last: U256::ZERO, sequence, values: Vec::new(), sink }
    }

    pub fn run(&mut self, job: &Job, plan: &Plan) -> Result<()> {
        let mut sums = Sums::default();
        plan.run_primitive(job, |kernels| {
            for block in kernels.blocks(BLOCK_LEN) {
                self.emit(&sums, block)?;
                sums.advance(block);
            }
            Ok(())
        })
    }

    /// Emits what `block`, with `sums` at its start, has of the range's next terms.
    pub fn emit(&mut self, sums: &Sums, block: Block) -> Result<()> {
        let Range { start, end } = self.range.start..self.range.end.min(block.end());
        if start >= end {
            return Ok(());
        }
        self.values.clear();
        sums.push_values(block, &mut self.values);
        let values = &mut self.values[(start - block.start) as usize..(end - block.start) as usize];
        (self.range.start, self.last) = (end, values[values.len() - 1]);
        if self.sequence != Sequence::Rectangles {
            (start..)
                .zip(&mut *values)
                .for_each(|(n, value)| *value = self.sequence.term(n, *value));
        }
        (self.sink)(start, values)
    }
}

/// The paper's coefficients at one threshold `m`. They sum over the tuples `a > b ≥ 1`,
/// `x > y ≥ 1` with `ax + by = m`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kernel {
    /// The threshold: the longer side of a rectangle's bounding box.
    pub m: u64,
    /// The number of tuples.
    pub h: u64,
    /// The sum of their gaps `(a − b)(x − y)`.
    pub c: u128,
    /// `X_m = 4h* + 2⌊(m − 1)/2⌋`, where `h*` counts the tuples with `gcd(a, b) = 1`.
    pub x: u64,
    /// `Y_m = 4c*`, where `c*` sums the gaps of those tuples.
    pub y: u128,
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
        job.meter.expect(plan.cost());
        let mut mobius = Mobius::new(job, range.end / 2);
        plan.run(job, |all| {
            let mut primitive = all.clone();
            mobius.make_primitive(&mut primitive);
            for block in all.blocks(BLOCK_LEN).filter(|block| block.end() > range.start) {
                let wanted = block.start.max(range.start)..block.end();
                let entries = all
                    .block(wanted.clone())
                    .entries()
                    .zip(primitive.block(wanted).entries())
                    .map(|((m, h, c), (_, primitive_h, primitive_c))| {
                        let (x, y) = threshold_weights(m, primitive_h, primitive_c);
                        Kernel { m, h, c, x, y }
                    })
                    .collect::<Vec<_>>();
                sink(&entries)?;
            }
            Ok(())
        })
    })
}
