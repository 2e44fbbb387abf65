//! Tables of a sequence.

use std::ops::{Range, RangeInclusive};

use super::call::Call;
use super::grid::{self, GridTermsPlan};
use super::options::Options;
use super::storage::TableStore;
use crate::base::dialect::Dialect;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_TABLE_N;
use crate::base::needs::Needs;
use crate::base::notice::NoticeKind;
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::emitter::{Emitter, TermSink};
use crate::engines::job::Job;
use crate::engines::pipeline::{self, Pipeline, Sink};
use crate::engines::planner::KernelPlan;
use crate::engines::sieve::Layout;
use crate::engines::single::costs::value_cost;
use crate::engines::single::{Evaluation, tuples_up_to};

/// A table that costs less than these nanoseconds is over before advice would help.
const LONG_TABLE_COST: f64 = 6e10;

/// The terms of the options' sequence for each `n` in `range`.
///
/// # Errors
///
/// If the range passes [`MAX_TABLE_N`], the run does not fit the memory or is cancelled, or a check
/// fails.
pub fn table(range: RangeInclusive<u64>, options: &Options) -> Result<Vec<U256>> {
    let (mut table, last) = (Vec::new(), *range.end());
    terms(range, options, size_of::<U256>() as u64, &mut |first, values| {
        // Only now is the memory known to be there.
        table.reserve_exact((last + 1 - first) as usize);
        table.extend_from_slice(values);
        Ok(())
    })?;
    Ok(table)
}

/// Like [`table`], but hands the terms to `sink` as they come: in order, in blocks, each with the
/// `n` of its first term. An error from `sink` ends the run.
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

/// The range as a half-open one, if it is within the limit of a table.
pub fn table_range(range: RangeInclusive<u64>) -> Result<Range<u64>> {
    match range.into_inner() {
        (_, last) if last > MAX_TABLE_N => Err(Error::Invalid(format!(
            "a table ends at n = 2^35 at most, not {last}; single values go further"
        ))),
        (first, last) => Ok(first.min(last + 1)..last + 1),
    }
}

/// Streams a table to a sink that keeps `kept_bytes` of each term.
pub fn terms(
    range: RangeInclusive<u64>,
    options: &Options,
    kept_bytes: u64,
    sink: &mut TermSink,
) -> Result<()> {
    table_into(range, options, kept_bytes, Sink::Rows(sink))
}

/// Like [`terms`], for any kind of sink.
pub fn table_into(
    range: RangeInclusive<u64>,
    options: &Options,
    kept_bytes: u64,
    sink: Sink<U256>,
) -> Result<()> {
    let call = Call::Table { range: range.clone(), kept_bytes };
    call.run(options, |job| TablePlan::new(job, range, options, kept_bytes)?.run(sink))
}

/// A table that is known to fit the memory, but for the part that a store plans itself.
pub(super) struct TablePlan<'a> {
    job: Job,
    range: Range<u64>,
    options: &'a Options,
    source: Source<'a>,
    check: Option<TableCheck>,
}

/// Where a table's terms come from.
enum Source<'a> {
    Empty,
    Engine(KernelPlan),
    Store(&'a dyn TableStore),
    /// Grids that are not square, with a check of their own.
    Grids(GridTermsPlan),
}

impl<'a> TablePlan<'a> {
    pub fn new(
        job: &Job,
        range: RangeInclusive<u64>,
        options: &'a Options,
        kept_bytes: u64,
    ) -> Result<Self> {
        let (range, series) = (table_range(range)?, grid::series(options.height, options)?);
        if series.is_some() {
            grid::require_support(options, "a height")?;
        }
        let len = range.end - range.start;
        let job = job.reserving(kept_bytes * len + pipeline::bytes(job.threads, len));
        let quantity = options.sequence_or_default().quantity();
        let source = match (series, &options.store) {
            _ if range.is_empty() => Source::Empty,
            (Some(series), _) => {
                Source::Grids(GridTermsPlan::new(&job, series, range.clone(), options)?)
            }
            (None, Some(store)) => Source::Store(&**store),
            (None, None) => {
                if quantity == Quantity::Rectangles {
                    advise_single_values(&job, &range);
                }
                Source::Engine(KernelPlan::for_table(&job, quantity, range.end)?)
            }
        };
        let is_checked = options.check && matches!(source, Source::Engine(_) | Source::Store(_));
        // A store holds both kernels, and `F` depends on all of them.
        let checked = if options.store.is_some() { Quantity::Rectangles } else { quantity };
        let check = is_checked.then(|| TableCheck::of(&job, checked, range.end - 1)).transpose()?;
        Ok(Self { job, range, options, source, check })
    }

    pub fn needs(&self) -> Result<Needs> {
        let terms = match &self.source {
            Source::Empty => Needs::default(),
            Source::Engine(plan) => plan.needs(),
            Source::Store(store) => store.needs(&self.job, self.range.clone())?,
            Source::Grids(plan) => plan.needs,
        };
        Ok(terms.then(self.check.iter().map(TableCheck::needs).sum()))
    }

    pub fn run(self, sink: Sink<U256>) -> Result<()> {
        let Self { ref job, range, options, source, check } = self;
        options.warn_of_idle_checkpoint(job, "tables");
        job.meter.expect(check.as_ref().map_or(0.0, |check| check.needs().cost));
        let last = match source {
            Source::Empty => return Ok(()),
            Source::Grids(plan) => {
                let mut pipeline = Pipeline::new(sink);
                return plan.run(job, &mut |first, terms| pipeline.deliver_made(first, terms));
            }
            Source::Engine(plan) => {
                let mut emitter = Emitter::with_sink(range, options.sequence_or_default(), sink);
                emitter.run(job, &plan)?;
                check.iter().try_for_each(|check| check.run_on_counts(job, emitter.tuples))?;
                emitter.last
            }
            Source::Store(store) => {
                let mut emitter = Emitter::with_sink(range, options.sequence_or_default(), sink);
                store.emit(job, &mut emitter)?;
                match &check {
                    Some(check)
                        if options.sequence_or_default().quantity() != Quantity::Rectangles =>
                    {
                        store.values(job, Quantity::Rectangles, &[check.n])?[0].unwrap_or_default()
                    }
                    _ => emitter.last,
                }
            }
        };
        let outcome = check.map_or(Ok(()), |check| check.run(job, last));
        if let (Err(Error::CheckFailed { n, .. }), Some(store)) = (&outcome, &options.store) {
            let truth =
                |n| Ok(Evaluation::by_floor_sums(job, Quantity::Rectangles, n)?.run(job)?[0]);
            if let Err(error) = store.withdraw(job, *n, &truth) {
                let advice = format!("check the store with {}", job.dialect.call("verify"));
                job.meter.notice(NoticeKind::Damage, format!("{error}; {advice}"));
            }
        }
        outcome
    }
}

/// Says so if a few far terms would come many times faster as single values. The table is still
/// what runs, since that is how a table is timed.
fn advise_single_values(job: &Job, range: &Range<u64>) {
    let table = Layout::window_cost(0..range.end);
    if table < LONG_TABLE_COST {
        return;
    }
    let saving = table / ((range.end - range.start) as f64 * value_cost(range.end - 1));
    if saving >= 4.0 {
        let call =
            job.dialect.call(if job.dialect == Dialect::Command { "value" } else { "values" });
        job.meter.notice(
            NoticeKind::Advice,
            format!(
                "a table computes every term up to its last; {call} gives just these, about \
                 {saving:.0} times as fast and in far less memory"
            ),
        );
    }
}

/// `F(n)` or `E(n)` by floor sums alone, which checks every kernel entry below `n`.
pub(super) struct TableCheck {
    n: u64,
    evaluation: Evaluation,
}

impl TableCheck {
    pub fn new(job: &Job, n: u64) -> Result<Self> {
        Self::of(job, Quantity::Rectangles, n)
    }

    /// The check of a table of `quantity`.
    fn of(job: &Job, quantity: Quantity, n: u64) -> Result<Self> {
        Ok(Self { n, evaluation: Evaluation::by_floor_sums(job, quantity.cumulative(), n)? })
    }

    pub fn needs(&self) -> Needs {
        self.evaluation.needs()
    }

    /// Fails unless floor sums give the table's `h(1) + … + h(n)`, if it has no other kernel. `E(n)`
    /// alone would miss a wrong `h(m)` wherever Mertens' function is zero at `n/m`.
    fn run_on_counts(&self, job: &Job, tuples: u128) -> Result<()> {
        if self.evaluation.quantity != Quantity::Rectangles && tuples_up_to(job, self.n)? != tuples
        {
            let what = format!("the count kernel to m = {} differs from floor sums", self.n);
            return Err(Error::Inconsistent(what));
        }
        Ok(())
    }

    /// Fails unless floor sums give the value that the `table` has.
    pub fn run(&self, job: &Job, table: U256) -> Result<()> {
        let (n, recomputed) = (self.n, self.evaluation.run(job)?[0]);
        let (quantity, symbol) = (self.evaluation.quantity, self.evaluation.quantity.symbol());
        if recomputed != table {
            return Err(match quantity {
                Quantity::Rectangles => Error::CheckFailed { n, table, recomputed },
                Quantity::Remainders | Quantity::TotalRemainders => Error::Inconsistent(format!(
                    "the table has {symbol}({n}) = {table}, but floor sums give {recomputed}"
                )),
            });
        }
        let message = format!("check passed: floor sums give the same {symbol}({n})");
        job.meter.notice(NoticeKind::CheckPassed, message);
        Ok(())
    }
}
