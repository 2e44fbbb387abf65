//! Filling a store's gaps on one machine.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::time::Instant;

use super::catalog::Catalog;
use super::filler::{Filler, FillerLimits};
use super::folder::Writer;
use super::rounds::{self, Round};
use super::{checkpoint, segment};
use crate::base::engine::Engine;
use crate::base::error::{Error, Result};
use crate::base::number::Size;
use crate::engines::job::Job;
use crate::engines::planner::Plan;
use crate::engines::sieve;
use crate::engines::sieve::{ALIGNMENT, Layout, Strides};
use crate::files::cadence::Cadence;

/// A stretch of work: the strides run from `resume`, and the kernels of `gap` are written.
#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub resume: u64,
    pub gap: Range<u64>,
}

/// The legs that close every gap below `end`, in order. Each leaves a checkpoint at its end.
pub(crate) fn legs(catalog: &Catalog, end: u64, lost_checkpoint: Option<u64>) -> Vec<Leg> {
    let mut gaps = catalog.gaps(end.next_multiple_of(ALIGNMENT));
    let reach = gaps.last().map_or(0, |gap| gap.end).max(catalog.checkpoint_before(u64::MAX));
    gaps.extend(
        lost_checkpoint.filter(|&position| position > reach).map(|position| position..position),
    );
    let mut reached = 0;
    let leg = |gap: Range<u64>| Leg {
        resume: catalog.checkpoint_before(gap.start).max(std::mem::replace(&mut reached, gap.end)),
        gap,
    };
    gaps.into_iter().map(leg).collect()
}

/// Refuses work that the disk has no room for.
pub(crate) fn require_disk(catalog: &Catalog, legs: &[Leg]) -> Result<()> {
    let segments: f64 = legs
        .iter()
        .map(|Leg { gap, .. }| (gap.end - gap.start) as f64 * segment::entry_bytes(gap.end))
        .sum();
    // A checkpoint is deleted only once the next is complete.
    let needed =
        (segments + 2.0 * checkpoint::bytes(legs.last().map_or(0, |leg| leg.gap.end))) as u64;
    match crate::files::disk::free_bytes(&catalog.folder) {
        Some(free) if free < needed => {
            let (needed, free) = (Size::at_least(needed), Size::at_most(free));
            let cause = format!(
                "it needs about {needed} more, and the disk has {free} free; make room or choose another disk"
            );
            Err(Error::io("grow the store", &catalog.folder)(io::Error::new(
                ErrorKind::StorageFull,
                cause,
            )))
        }
        _ => Ok(()),
    }
}

/// Closes every gap below `end`, and writes again a checkpoint that was damaged.
pub(super) fn fill(
    job: &Job,
    writer: &Writer,
    end: u64,
    lost_checkpoint: Option<u64>,
) -> Result<Catalog> {
    let catalog = writer.catalog()?;
    let legs = legs(&catalog, end, lost_checkpoint);
    let Some(end) = legs.last().map(|leg| leg.gap.end) else { return Ok(catalog) };
    require_disk(&catalog, &legs)?;
    if job.engine == Engine::Staircase {
        by_staircase(job, writer, &legs, end)?;
        return writer.catalog();
    }
    let in_memory = Layout::fit(job, end, |layout| {
        sieve::state_bytes(end) + FillerLimits::new(job, layout, end).bytes()
    });
    let on_disk = || Layout::fit(job, end, |layout| rounds::bytes(job, layout, end));
    let (layout, is_in_memory) = match in_memory {
        Ok(layout) => (layout, !job.tuning.strides_on_disk),
        Err(refusal) => (on_disk().map_err(|other| other.or_lesser_need(refusal))?, false),
    };
    job.meter.expect(legs.iter().map(|leg| layout.leg_cost(leg.resume, leg.gap.clone())).sum());
    if is_in_memory {
        legs.iter().try_for_each(|leg| in_memory_leg(job, writer, layout, leg))?;
    } else {
        let mut rounds = legs.iter().flat_map(|leg| Round::all(layout, leg));
        rounds.try_for_each(|round| round.run_alone(job, &writer.folder, layout))?;
    }
    rounds::keep_latest_checkpoint(writer)?;
    writer.catalog()
}

/// The staircase starts from nothing and leaves no checkpoint.
fn by_staircase(job: &Job, writer: &Writer, legs: &[Leg], end: u64) -> Result<()> {
    let layout = Layout::preferred(job, end);
    let sizes = FillerLimits::new(job, &layout, end);
    let plan = Plan::new(&job.reserving(sizes.bytes()), end)?;
    job.meter.expect(plan.cost());
    let mut filler = None;
    plan.run(job, |kernels| {
        for Leg { gap, .. } in legs {
            let wanted = gap.start.max(kernels.start)..gap.end.min(kernels.range().end);
            for window in layout.spans(wanted) {
                let mut current = filler
                    .take()
                    .map_or_else(|| Filler::new(job, &writer.folder, sizes, gap.start), Ok)?;
                current.push(job, kernels.block(window.clone()).into())?;
                if window.end == gap.end {
                    current.finish()?;
                } else {
                    filler = Some(current);
                }
            }
        }
        Ok(())
    })
}

/// One leg, with the stride state in memory.
fn in_memory_leg(job: &Job, writer: &Writer, layout: Layout, leg: &Leg) -> Result<()> {
    let mut cadence = Cadence::new()?;
    // A leg that only brings a checkpoint back reads no kernels.
    let start = if leg.gap.is_empty() { 0 } else { leg.gap.start };
    let mut strides = checkpoint::load(job, &writer.catalog()?, leg.resume, 0..u64::MAX)?;
    let mut filler =
        Filler::new(job, &writer.folder, FillerLimits::new(job, &layout, leg.gap.end), start)?;
    let mut saved_position = leg.resume;
    let mut save = |filler: &mut Filler, strides: &Strides| {
        let position = strides.position;
        if std::mem::replace(&mut saved_position, position) == position {
            return Ok(());
        }
        // On a slow disk, checkpoints must not queue up.
        filler.committer.wait()?;
        filler.end_segment()?;
        let files = checkpoint::stage(job, &filler.committer, strides)?;
        let folder = writer.folder.clone();
        filler.committer.commit(files, move || rounds::drop_checkpoints_below(&folder, position))
    };
    let result = sieve::run(job, layout, &mut strides, leg.gap.clone(), &mut |strides, kernels| {
        kernels.map_or(Ok(()), |kernels| filler.push(job, kernels))?;
        if cadence.is_due() {
            let started = Instant::now();
            save(&mut filler, strides)?;
            cadence.saved(started);
        }
        Ok(())
    });
    if matches!(result, Ok(()) | Err(Error::Cancelled)) {
        if strides.is_whole {
            save(&mut filler, &strides)?;
        }
        filler.finish()?;
    }
    result
}
