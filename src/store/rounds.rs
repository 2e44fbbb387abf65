//! Growing a store in rounds whose state lives in the store itself. Each step of a round reads
//! files and writes files, and doing it twice changes nothing. A cluster spreads the steps over
//! its workers, and one machine takes them in turn when the stride state does not fit its memory.

use std::ops::Range;
use std::path::Path;

use super::catalog::Catalog;
use super::checkpoint;
use super::commit::Committer;
use super::filler::{Filler, Sizes};
use super::folder::Writer;
pub(crate) use super::grow::{Leg, legs, require_disk};
use crate::Result;
use crate::job::Job;
use crate::sieve::{self, Bank, Layout, Squaring};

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
    part_bytes(layout, end) + Sizes::new(job, layout, end).bytes()
}

impl Round {
    pub fn all(layout: Layout, leg: &Leg) -> impl Iterator<Item = Round> + use<> {
        let rounds = move |range, writes_kernels| {
            layout.spans(range).map(move |span| Round { span, writes_kernels })
        };
        rounds(leg.resume..leg.gap.start, false).chain(rounds(leg.gap.clone(), true))
    }

    /// Takes `banks` from the checkpoint at the span's start to a new one at its end, and adds
    /// their part of `V` to `strided`.
    pub fn advance_banks(
        &self,
        job: &Job,
        folder: &Path,
        layout: Layout,
        banks: Range<u64>,
        strided: &mut [u128],
    ) -> Result<()> {
        let mut strides = checkpoint::load(job, &Catalog::list(folder)?, self.span.start, banks)?;
        for window in layout.windows(self.span.clone()) {
            let totals = &mut strided[(window.start - self.span.start) as usize..];
            totals
                .iter_mut()
                .zip(strides.advance(job, window.end))
                .for_each(|(total, part)| *total += part);
            job.meter.check()?;
        }
        let mut committer = Committer::new(job, folder);
        committer.commit(checkpoint::stage(job, &committer, &strides)?, || ())?;
        committer.wait()
    }

    /// Writes the span's segments. The store must have no gap below the span.
    pub fn write_kernels(
        &self,
        job: &Job,
        folder: &Path,
        layout: Layout,
        square: &[f64],
        strided: &[u128],
    ) -> Result<()> {
        let mut filler =
            Filler::new(job, folder, Sizes::new(job, &layout, self.span.end), self.span.start)?;
        for window in layout.windows(self.span.clone()) {
            let part =
                (window.start - self.span.start) as usize..(window.end - self.span.start) as usize;
            filler.push(sieve::window_kernels(window, &square[part.clone()], || {
                strided[part].to_vec()
            }))?;
            job.meter.check()?;
        }
        filler.finish()
    }

    pub(super) fn run_alone(
        &self,
        job: &Job,
        folder: &Path,
        layout: Layout,
        squaring: &Squaring,
    ) -> Result<()> {
        let square =
            self.writes_kernels.then(|| squaring.span(job, self.span.clone())).transpose()?;
        let mut strided = vec![0; (self.span.end - self.span.start) as usize];
        let parts = sieve::split_banks(self.span.clone(), 1, part_bytes(&layout, self.span.end));
        for banks in &parts {
            self.advance_banks(job, folder, layout, banks.clone(), &mut strided)?;
            job.meter.record(Layout::window_cost(self.span.clone()) / parts.len() as f64);
        }
        if let Some(square) = square {
            self.write_kernels(job, folder, layout, &square, &strided)?;
        }
        drop_checkpoints_below(folder, self.span.end);
        Ok(())
    }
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
