//! Filling a store's gaps on one machine.

use std::path::Path;
use std::time::Instant;

use super::access::Writer;
use super::catalog::Catalog;
use super::checkpoint;
use super::filler::{Filler, FillerLimits};
use super::gaps::{self, Gap};
use super::rounds::RoundLayout;
use crate::files::cadence::Cadence;
use latrect_core::unstable::job::{Job, Needs};
use latrect_core::unstable::storage::{KernelPlan, Layout, StrideState, sieve};
use latrect_core::{Engine, Error, Result};

/// Measured nanoseconds to pack and write one entry, and to save or load the state for each `m`.
const WRITE_COST: f64 = 25.0;
const CHECKPOINT_COST: f64 = 3.0;

fn in_memory_bytes(job: &Job, layout: &Layout, end: u64) -> u64 {
    layout.bytes(job, end) + FillerLimits::new(job, layout, end).bytes()
}

/// A way to fill gaps that is known to fit the memory.
enum Method {
    Staircase(KernelPlan, Layout),
    InMemory(Layout),
    /// The sieve, with its stride state in the store.
    InRounds(RoundLayout),
}

impl Method {
    /// Chooses the method for gaps below `end`.
    fn new(job: &Job, end: u64) -> Result<Self> {
        if job.engine == Engine::Staircase {
            let layout = Layout::preferred(job, end);
            return Ok(Self::Staircase(
                KernelPlan::new(&job.reserving(FillerLimits::new(job, &layout, end).bytes()), end)?,
                layout,
            ));
        }
        match Layout::fit(job, end, |layout| in_memory_bytes(job, layout, end)) {
            Ok(layout) if !job.tuning.strides_on_disk => Ok(Self::InMemory(layout)),
            in_memory => RoundLayout::fit(job, end).map(Self::InRounds).map_err(|refusal| {
                in_memory.err().into_iter().fold(refusal, Error::or_lesser_need)
            }),
        }
    }

    /// The needs of filling `gaps`, which end at `end`.
    fn needs(&self, job: &Job, gaps: &[Gap], end: u64) -> Needs {
        let disk_bytes = gaps::disk_bytes(gaps);
        let (layout, bytes) = match self {
            Self::Staircase(plan, _) => return Needs { disk_bytes, ..plan.needs() },
            Self::InMemory(layout) => (layout, in_memory_bytes(job, layout, end)),
            Self::InRounds(rounds) => (&rounds.layout, rounds.bytes(job, end)),
        };
        let cost = |Gap { resume, range }: &Gap| {
            let entries = WRITE_COST * (range.end - range.start) as f64;
            layout.cost(*resume, range.clone())
                + entries
                + CHECKPOINT_COST * (resume + range.end) as f64
        };
        Needs {
            cost: gaps.iter().map(cost).sum(),
            memory_bytes: job.total_bytes(bytes),
            disk_bytes,
        }
    }
}

/// The gaps below `end`, if there are any, with the way to fill them and its needs.
fn plan(job: &Job, catalog: &Catalog, end: u64) -> Result<Option<(Vec<Gap>, Method, Needs)>> {
    let gaps = gaps::below(catalog, end);
    let Some(end) = gaps.last().map(|last| last.range.end) else { return Ok(None) };
    let method = Method::new(job, end)?;
    let needs = method.needs(job, &gaps, end);
    Ok(Some((gaps, method, needs)))
}

/// What [`fill`] would need. It touches nothing.
pub(super) fn needs(job: &Job, folder: &Path, end: u64) -> Result<Needs> {
    let planned = plan(job, &Catalog::open_or_empty(folder)?, end)?;
    Ok(planned.map(|(_, _, needs)| needs).unwrap_or_default())
}

/// Closes every gap below `end`.
pub(super) fn fill(job: &Job, writer: &Writer, end: u64) -> Result<Catalog> {
    // A second try goes on from what the first has committed, all of which passed its checks.
    job.with_second_try(|| {
        let catalog = writer.catalog()?;
        let Some((gaps, method, needs)) = plan(job, &catalog, end)? else { return Ok(catalog) };
        gaps::require_disk(&writer.folder, needs.disk_bytes)?;
        job.meter.expect(needs.cost);
        let mut in_turn = gaps.iter().zip(1..).map(|(gap, count)| (gap, count == gaps.len()));
        match method {
            Method::Staircase(plan, layout) => by_staircase(job, writer, &plan, layout, &gaps),
            Method::InMemory(layout) => {
                in_turn.try_for_each(|(gap, is_last)| in_memory(job, writer, layout, gap, is_last))
            }
            Method::InRounds(layout) => {
                in_turn.try_for_each(|(gap, is_last)| layout.run_alone(job, writer, gap, is_last))
            }
        }?;
        writer.drop_spare_checkpoints()?;
        writer.catalog()
    })
}

/// Fills gaps by the staircase, which starts from `m = 0` and leaves no checkpoint.
fn by_staircase(
    job: &Job,
    writer: &Writer,
    plan: &KernelPlan,
    layout: Layout,
    gaps: &[Gap],
) -> Result<()> {
    let limits = FillerLimits::new(job, &layout, gaps.last().map_or(0, |gap| gap.range.end));
    let mut filler = None;
    plan.run(job, |kernels| {
        for Gap { range, .. } in gaps {
            let wanted = range.start.max(kernels.start)..range.end.min(kernels.range().end);
            for span in layout.spans(wanted) {
                let mut current = filler
                    .take()
                    .map_or_else(|| Filler::new(job, writer, limits, range.start), Ok)?;
                current.push(job, &mut kernels.block(span.clone()).into())?;
                if span.end == range.end {
                    current.finish()?;
                } else {
                    filler = Some(current);
                }
            }
        }
        Ok(())
    })
}

/// Fills one gap, with the stride state in memory.
fn in_memory(job: &Job, writer: &Writer, layout: Layout, gap: &Gap, is_last: bool) -> Result<()> {
    let mut cadence = Cadence::new()?;
    let mut strides = checkpoint::load(job, &writer.catalog()?, gap.resume, 0..u64::MAX)?;
    let mut filler =
        Filler::new(job, writer, FillerLimits::new(job, &layout, gap.range.end), gap.range.start)?;
    let mut saved_position = gap.resume;
    let mut save = |filler: &mut Filler, strides: &StrideState| {
        let position = strides.position();
        if std::mem::replace(&mut saved_position, position) == position {
            return Ok(());
        }
        // On a slow disk, checkpoints must not queue up.
        filler.committer.wait()?;
        filler.end_segment()?;
        let files = checkpoint::stage(job, &filler.committer, strides)?;
        filler.committer.commit(files, move |writer| writer.drop_checkpoints_below(position))
    };
    let result =
        sieve::run(job, layout, &mut strides, gap.range.clone(), &mut |strides, kernels| {
            if let Some(kernels) = kernels {
                job.meter.record(WRITE_COST * kernels.h.len() as f64);
                filler.push(job, kernels)?;
            }
            if cadence.is_due() && strides.position() < gap.range.end {
                let started = Instant::now();
                save(&mut filler, strides)?;
                cadence.saved(started);
            }
            Ok(())
        });
    if matches!(result, Ok(()) | Err(Error::Cancelled)) {
        if strides.is_whole() {
            filler.end_segment()?;
            filler.committer.wait()?;
            let saved = save(&mut filler, &strides).and_then(|()| filler.committer.wait());
            checkpoint::excuse_if_last(job, writer, is_last && result.is_ok(), saved)?;
        }
        filler.finish()?;
    }
    result
}
