//! Turns an engine's kernels into segments. It applies the Möbius transform, whose history is in
//! the store, and packs each block with its prefix sums.

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::access::Writer;
use super::catalog::Catalog;
use super::commit::Committer;
use super::name::Name;
use super::segment::{self, BLOCK_ENTRIES};
use latrect_core::unstable::job::Job;
use latrect_core::unstable::storage::{Kernels, Layout, Mobius, Recovery};
use latrect_core::{Error, Result};

/// How much a filler keeps in memory.
#[derive(Clone, Copy)]
pub(crate) struct FillerLimits {
    /// The last `m` of the Möbius history that is not read from the disk each time.
    last_kept: u64,
    segment_len: u64,
}

impl FillerLimits {
    /// The history in memory is at least as long as a window, so any entry that must be read from
    /// the disk precedes the current window.
    pub fn new(job: &Job, layout: &Layout, end: u64) -> Self {
        let segment_len =
            job.tuning.segment_len.unwrap_or((layout.transform_len / 4).clamp(1 << 16, 1 << 22));
        Self { last_kept: (end / 2).min((layout.transform_len / 2).min(1 << 25)), segment_len }
    }

    pub fn bytes(self) -> u64 {
        Mobius::bytes(self.last_kept) + 20 * self.segment_len
    }
}

/// Writes consecutive kernels, from a point below which the store has no gap.
pub(crate) struct Filler {
    pub committer: Committer,
    catalog: Catalog,
    /// The catalog has no gap below this.
    listed_end: u64,
    recovery: Recovery,
    segment_len: u64,
    /// The encoded blocks of `segment_start..end`, all but the last of them full. Each has a
    /// checksum, since it may wait here for long.
    blocks: Vec<(u64, Vec<u8>)>,
    segment_start: u64,
    end: u64,
}

impl Filler {
    pub fn new(job: &Job, writer: &Writer, limits: FillerLimits, start: u64) -> Result<Self> {
        let (catalog, mut mobius) = (writer.catalog()?, Mobius::new(job, limits.last_kept));
        catalog.read_kernels(0..start.min(mobius.horizon()), |block| mobius.remember(block))?;
        Ok(Self {
            committer: Committer::new(job, writer),
            recovery: Recovery::resumed(mobius, catalog.sums_at(start)?),
            catalog,
            listed_end: start,
            segment_len: limits.segment_len,
            blocks: Vec::new(),
            segment_start: start,
            end: start,
        })
    }

    pub fn push(&mut self, job: &Job, kernels: &mut Kernels) -> Result<()> {
        self.subtract_stored_multiples(kernels)?;
        let seeded = self.recovery.push(job, kernels, BLOCK_ENTRIES)?;
        self.blocks.par_extend(seeded.par_iter().map(|(sums, block)| {
            let bytes = segment::encode(sums, *block);
            (xxh3_64(&bytes), bytes)
        }));
        self.end = kernels.range().end;
        let len = self.end - self.segment_start;
        if len >= self.segment_len || !len.is_multiple_of(BLOCK_ENTRIES as u64) {
            self.end_segment()?;
        }
        Ok(())
    }

    /// Applies the part of the Möbius transform whose history is on disk and not in memory.
    fn subtract_stored_multiples(&mut self, kernels: &mut Kernels) -> Result<()> {
        let (window, horizon) = (kernels.range(), self.recovery.mobius.horizon());
        if window.end.div_ceil(2) > horizon.max(self.listed_end) {
            self.end_segment()?;
            self.committer.wait()?;
            (self.catalog, self.listed_end) = (Catalog::list(&self.catalog.folder)?, self.end);
        }
        for d in 2..=(window.end - 1) / horizon {
            let divisors = window.start.div_ceil(d).max(horizon)..window.end.div_ceil(d);
            self.catalog
                .read_kernels(divisors, |block| Mobius::subtract_multiples(kernels, d, block))?;
        }
        Ok(())
    }

    /// Commits the blocks so far.
    pub fn end_segment(&mut self) -> Result<()> {
        if self.blocks.is_empty() {
            return Ok(());
        }
        if self.blocks.par_iter().any(|(checksum, bytes)| xxh3_64(bytes) != *checksum) {
            let what =
                format!("the blocks for m = {}..{} have changed", self.segment_start, self.end - 1);
            return Err(Error::Inconsistent(what));
        }
        let name = Name::Segment {
            start: std::mem::replace(&mut self.segment_start, self.end),
            end: self.end,
        };
        let staged = self.committer.stage(name, self.blocks.drain(..).map(|block| block.1))?;
        self.committer.commit(vec![staged], |_| Ok(()))
    }

    pub fn finish(mut self) -> Result<()> {
        self.end_segment()?;
        self.committer.wait()
    }
}
