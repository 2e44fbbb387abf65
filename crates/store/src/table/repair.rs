//! Mending a damaged file, so that all that is sound in it stays.

use std::fs;
use std::ops::Range;
use std::path::Path;

use super::access::Writer;
use super::catalog::Catalog;
use super::checkpoint;
use super::commit::Committer;
use super::inspect::Inspector;
use super::name::Name;
use super::records::{self, MAGIC, Reader};
use super::segment::{self, BLOCK_ENTRIES};
use latrect_core::unstable::job::Job;
use latrect_core::unstable::storage::{StrideState, chunks};
use latrect_core::{Damage, Error, NoticeKind, Result};

/// The repairs of one writer.
#[derive(Clone, Default)]
pub(crate) struct Repairs {
    mended: Vec<Name>,
    /// The end of the last block that was lost. The writer fills the store this far, whatever it
    /// was asked for, so that it leaves no less than it found.
    pub lost_end: u64,
}

impl Repairs {
    /// Replaces a damaged file, keeping what is sound in it.
    pub fn mend(&mut self, job: &Job, writer: &Writer, damage: &Damage) -> Result<()> {
        let (folder, name) = (damage.folder(), Name::damaged(damage.file_name())?);
        // Damage to a file that this run wrote means a failing disk, and trying again would not end.
        if self.mended.contains(&name) {
            return Err(Error::Damaged(damage.clone()));
        }
        self.mended.push(name);
        job.meter.notice(NoticeKind::Damage, format!("{damage}; recomputing it"));
        let mut replacement =
            Replacement { committer: Committer::new(job, writer), has_old_name: false, name };
        match name.position() {
            None => self.lost_end = self.lost_end.max(salvage_segment(folder, &mut replacement)?),
            // A checkpoint that lacks other files is of no use anyway.
            Some(position) if Catalog::list(folder)?.checkpoint_before(position) < position => {}
            Some(position) => mend_checkpoint(job, folder, position, &mut replacement)?,
        }
        replacement.committer.wait()?;
        if replacement.has_old_name {
            return Ok(());
        }
        writer.confirm()?;
        fs::remove_file(name.path(folder))
            .map_err(Error::io("remove the damaged file", &name.path(folder)))
    }
}

/// The files that replace a damaged one, which is deleted only once they are all on the disk.
struct Replacement {
    name: Name,
    committer: Committer,
    has_old_name: bool,
}

impl Replacement {
    fn write(&mut self, name: Name, records: impl Iterator<Item = Vec<u8>>) -> Result<()> {
        let staged = self.committer.stage(name, records)?;
        self.has_old_name |= name == self.name;
        self.committer.commit(vec![staged], |_| Ok(()))
    }
}

/// Writes each run of sound blocks as a segment, and returns the end of the last lost block.
///
/// The index may be damaged too, so it only suggests where a block starts, as the end of the block
/// before does. The block's own checksum decides.
fn salvage_segment(folder: &Path, replacement: &mut Replacement) -> Result<u64> {
    let (name, path) = (replacement.name, replacement.name.path(folder));
    let bytes = fs::read(&path).map_err(Error::io("read", &path))?;
    let ranges: Vec<Range<u64>> = chunks(name.range(), BLOCK_ENTRIES as u64).collect();
    let by_index = |number: usize| {
        let entry = bytes.len().checked_sub(8 * (ranges.len() + 2 - number))?;
        usize::try_from(u64::from_le_bytes(*bytes[entry..].first_chunk()?)).ok()
    };
    let mut after_previous = Some(MAGIC.len());
    let mut find = |number: usize| {
        let sound_at = |start: usize| {
            let mut rest = bytes.get(start..)?;
            segment::decode(&mut rest, ranges[number].clone())?;
            let block = start..bytes.len() - rest.len();
            (*rest.first_chunk()? == records::checksum(name, number, &bytes[block.clone()]))
                .then_some(block)
        };
        let block = [after_previous, by_index(number)].into_iter().flatten().find_map(sound_at);
        after_previous = block.as_ref().map(|block| block.end + 8);
        (ranges[number].clone(), block)
    };
    let blocks: Vec<_> = (0..ranges.len()).map(&mut find).collect();
    let mut lost_end = 0;
    for run in blocks.chunk_by(|a, b| a.1.is_some() == b.1.is_some()) {
        let (start, end) = (run[0].0.start, run[run.len() - 1].0.end);
        if run[0].1.is_none() {
            lost_end = end;
        } else {
            let records = run.iter().filter_map(|(_, block)| Some(bytes[block.clone()?].to_vec()));
            replacement.write(Name::Segment { start, end }, records)?;
        }
    }
    Ok(lost_end)
}

/// Copies the sound banks, and replays the others from `m = 0`, as many at a time as fit the memory.
fn mend_checkpoint(
    job: &Job,
    folder: &Path,
    position: u64,
    replacement: &mut Replacement,
) -> Result<()> {
    let name = replacement.name;
    let unless_damaged = |result: Result<()>| match result {
        Err(Error::Damaged(_)) => Ok(false),
        other => other.map(|()| true),
    };
    let mut inspector = match Reader::open(folder, name) {
        Err(Error::Damaged(_)) => None,
        reader => Some(Inspector::new(reader?, name)),
    };
    let at_a_time =
        (job.spare_bytes() / 2 / StrideState::bank_bytes(name.range().end, position)).max(1);
    for indices in chunks(name.range(), at_a_time) {
        let mut records: Vec<Option<Vec<u8>>> = vec![None; indices.clone().count()];
        if let Some(inspector) = &mut inspector {
            for (index, record) in indices.clone().zip(&mut records) {
                let number = inspector.reader.number_of(index);
                if unless_damaged(inspector.check(job, number))? {
                    *record = Some(
                        inspector
                            .reader
                            .record(number, |bytes| Some(std::mem::take(bytes).to_vec()))?,
                    );
                }
            }
        }
        let mut first = indices.start;
        for run in records.chunk_by_mut(|a, b| a.is_some() == b.is_some()) {
            let end = first + run.len() as u64;
            if run[0].is_none() {
                let strides = StrideState::replayed(job, first..end, position)?;
                run.iter_mut().zip(first..).for_each(|(record, index)| {
                    *record = Some(checkpoint::encode(&strides, index))
                });
            }
            first = end;
        }
        let part = Name::Checkpoint { position, first: indices.start, end: indices.end };
        replacement.write(part, records.into_iter().flatten())?;
    }
    Ok(())
}
