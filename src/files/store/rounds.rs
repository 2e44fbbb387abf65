//! Growing a store in rounds whose state lives in the store itself. Each step of a round reads
//! files and writes files, and doing it twice changes nothing. A cluster spreads the steps over
//! its workers, and one machine takes them in turn when the stride state does not fit its memory.

use std::ops::Range;
use std::path::Path;

use super::catalog::Catalog;
use super::commit::Committer;
use super::filler::{Filler, FillerLimits};
use super::folder::Writer;
pub(crate) use super::grow::{Leg, legs, require_disk};
use super::{checkpoint, partial};
use crate::base::error::Result;
use crate::engines::job::Job;
use crate::engines::sieve;
use crate::engines::sieve::{Bank, Layout, Squaring};

/// One span of `m`.
#[derive(Clone, Debug)]
pub(crate) struct Round {
    pub span: Range<u64>,
    /// If not, the store has these kernels, and only the strides have to pass over them.
    pub writes_kernels: bool,
}

/// How much of the stride state one step may hold.
pub(crate) fn part_bytes(layout: &Layout, end: u64) -> u64 {
    (16 * layout.transform_len).max(2 * Bank::bytes(Bank::count(end), end))
}

/// The memory of a round, beside the layout's own. The squaring's buffers are free by the time the
/// strides run, and make up for the rest.
pub(crate) fn bytes(job: &Job, layout: &Layout, end: u64) -> u64 {
    part_bytes(layout, end) + FillerLimits::new(job, layout, end).bytes()
}

impl Round {
    pub fn all(layout: Layout, leg: &Leg) -> impl Iterator<Item = Round> + use<> {
        let rounds = move |range, writes_kernels| {
            layout.spans(range).map(move |span| Round { span, writes_kernels })
        };
        rounds(leg.resume..leg.gap.start, false).chain(rounds(leg.gap.clone(), true))
    }

    pub(super) fn run_alone(self, job: &Job, folder: &Path, layout: Layout) -> Result<()> {
        let Round { span, writes_kernels } = self;
        let square =
            writes_kernels.then(|| square_share(job, layout, span.clone(), 0, 1)).transpose()?;
        let parts = sieve::split_banks(span.clone(), 1, part_bytes(&layout, span.end));
        let mut strided: Option<Vec<u8>> = None;
        for banks in &parts {
            let part = advance_banks(job, folder, layout, span.clone(), banks.clone())?;
            let partials = strided.iter().chain([&part]).map(Vec::as_slice).collect();
            strided = Some(partial::add(layout, span.clone(), partials)?);
            job.meter.record(Layout::window_cost(span.clone()) / parts.len() as f64);
        }
        if let Some((square, strided)) = square.zip(strided) {
            write_kernels(job, folder, layout, span.clone(), vec![&square], vec![&strided])?;
        }
        drop_checkpoints_below(folder, span.end);
        Ok(())
    }
}

/// Takes `banks` from the checkpoint at the span's start to a new one at its end, and returns
/// their part of `V`.
pub(crate) fn advance_banks(
    job: &Job,
    folder: &Path,
    layout: Layout,
    span: Range<u64>,
    banks: Range<u64>,
) -> Result<Vec<u8>> {
    let mut strides = checkpoint::load(job, &Catalog::list(folder)?, span.start, banks)?;
    let mut strided = Vec::with_capacity(10 * (span.end - span.start) as usize);
    for window in layout.windows(span) {
        partial::push(&mut strided, &strides.advance(job, window.end)?);
        job.meter.check()?;
    }
    let mut committer = Committer::new(job, folder);
    committer.commit(checkpoint::stage(job, &committer, &strides)?, || ())?;
    committer.wait().map(|()| strided)
}

/// Share `index` of the span's squaring, as residues.
pub(crate) fn square_share(
    job: &Job,
    layout: Layout,
    span: Range<u64>,
    index: usize,
    shares: usize,
) -> Result<Vec<u8>> {
    // Keeping τ pays only for a share that reads most of it.
    let kept_end = if shares <= 4 { span.end } else { 0 };
    let square = Squaring::new(job, layout.transform_len, layout.kept_divisor_counts.min(kept_end))
        .share(job, span, index, shares)?;
    let (field, mut residues) = (Squaring::field(), Vec::with_capacity(7 * square.len()));
    for window in square.chunks(layout.window as usize) {
        partial::push(
            &mut residues,
            &window.iter().map(|&element| field.residue(element).into()).collect::<Vec<_>>(),
        );
    }
    Ok(residues)
}

/// Writes the span's segments from all its partial sums. The store must have no gap below it.
pub(crate) fn write_kernels(
    job: &Job,
    folder: &Path,
    layout: Layout,
    span: Range<u64>,
    mut squares: Vec<&[u8]>,
    mut strided: Vec<&[u8]>,
) -> Result<()> {
    let mut filler =
        Filler::new(job, folder, FillerLimits::new(job, &layout, span.end), span.start)?;
    let prime = u128::from(Squaring::field().prime);
    for window in layout.windows(span) {
        let len = (window.end - window.start) as usize;
        let reduced = |sum: &u128| if *sum < prime { *sum } else { sum % prime } as u64 as f64;
        let square: Vec<f64> = partial::take_sum(&mut squares, len)?.iter().map(reduced).collect();
        let strided = partial::take_sum(&mut strided, len)?;
        filler.push(job, sieve::window_kernels(window, &square, strided))?;
        job.meter.check()?;
    }
    filler.finish()
}

/// Call this once the checkpoint at `position` is complete, and the kernels below it are written.
pub(crate) fn drop_checkpoints_below(folder: &Path, position: u64) {
    if let Ok(catalog) = Catalog::list(folder) {
        catalog.prune(|other| other < position);
    }
}

/// Leaves only the checkpoint from which the store grows.
pub(crate) fn keep_latest_checkpoint(writer: &Writer) -> Result<()> {
    let catalog = writer.catalog()?;
    let latest = catalog.checkpoint_before(catalog.end());
    catalog.prune(|position| position != latest);
    Ok(())
}
