//! What a store holds, by the names of its files, and reading it.

use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::access::Writer;
use super::folder::{self, Condition};
use super::name::Name;
use super::records::{MALFORMED, Reader, whole};
use super::segment;
use latrect_core::unstable::job::Dialect;
use latrect_core::unstable::storage::{Block, BlockVisitor, Emitter, StrideState, Sums};
use latrect_core::{Error, Result};

pub(crate) struct Catalog {
    pub folder: PathBuf,
    /// The data files, sorted. They may overlap, and then agree.
    names: Vec<Name>,
}

impl Writer {
    pub(crate) fn catalog(&self) -> Result<Catalog> {
        Catalog::list(&self.folder)
    }

    /// Deletes all checkpoints but the latest, and the one from which a gap below it would be
    /// filled.
    pub fn drop_spare_checkpoints(&self) -> Result<()> {
        let catalog = self.catalog()?;
        let first_gap = catalog.gaps(u64::MAX).first().map_or(u64::MAX, |gap| gap.start);
        let kept = [first_gap, u64::MAX].map(|limit| catalog.checkpoint_before(limit));
        self.drop_checkpoints(|position| !kept.contains(&position))
    }

    /// Deletes the checkpoints below `position`. Call this once the one at `position` is complete,
    /// and the kernels below it are written.
    pub fn drop_checkpoints_below(&self, position: u64) -> Result<()> {
        self.drop_checkpoints(|other| other < position)
    }

    fn drop_checkpoints(&self, is_stale: impl Fn(u64) -> bool) -> Result<()> {
        self.confirm()?;
        // A file that cannot be listed or deleted only takes up room, until the next try.
        let names = self.catalog().map(|catalog| catalog.names).unwrap_or_default();
        for name in names.into_iter().filter(|name| name.position().is_some_and(&is_stale)) {
            let _ = std::fs::remove_file(name.path(&self.folder));
        }
        Ok(())
    }
}

impl Catalog {
    /// Opens a store that must exist. Its marker file may be damaged.
    pub fn open(folder: &Path, dialect: Dialect) -> Result<Self> {
        match folder::condition(folder)? {
            Condition::Absent => Err(Error::Invalid(format!(
                "there is no store at {}; make one with {}",
                folder.display(),
                dialect.table_into(&folder.display().to_string())
            ))),
            _ => Self::list(folder),
        }
    }

    /// Opens a store, or gives an empty catalog where none has been made yet.
    pub(super) fn open_or_empty(folder: &Path) -> Result<Self> {
        match folder::condition(folder)? {
            Condition::Absent => Ok(Self { folder: folder.into(), names: Vec::new() }),
            _ => Self::list(folder),
        }
    }

    /// Opens a store, or returns `None` if a writer must first create it or mend its marker file.
    pub(super) fn open_if_sound(folder: &Path) -> Result<Option<Self>> {
        (folder::condition(folder)? == Condition::Sound).then(|| Self::list(folder)).transpose()
    }

    pub fn list(folder: &Path) -> Result<Self> {
        let mut names: Vec<Name> =
            folder::file_names(folder)?.iter().filter_map(|name| Name::parse(name)).collect();
        names.sort_unstable();
        Ok(Self { folder: folder.into(), names })
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = Name> {
        self.names.iter().copied()
    }

    pub fn has_sound_marker(&self) -> Result<bool> {
        Ok(folder::condition(&self.folder)? == Condition::Sound)
    }

    /// Cuts `range` into parts, each with a file that holds it or with none. `position` picks a
    /// checkpoint, and `None` the segments.
    fn parts(
        &self,
        position: Option<u64>,
        mut range: Range<u64>,
    ) -> Vec<(Option<Name>, Range<u64>)> {
        let mut parts = Vec::new();
        for name in self.names().filter(|name| name.position() == position) {
            for (holder, end) in [(None, name.range().start), (Some(name), name.range().end)] {
                let part = range.start..end.min(range.end);
                if !part.is_empty() {
                    range.start = part.end;
                    parts.push((holder, part));
                }
            }
        }
        parts.extend((!range.is_empty()).then_some((None, range)));
        parts
    }

    /// The files that hold all of `range`, each with its part.
    pub(super) fn cover(
        &self,
        position: Option<u64>,
        range: Range<u64>,
    ) -> Result<Vec<(Name, Range<u64>)>> {
        let missing =
            || Error::io("find a file that was just in", &self.folder)(ErrorKind::NotFound.into());
        self.parts(position, range)
            .into_iter()
            .map(|(name, part)| Ok((name.ok_or_else(missing)?, part)))
            .collect()
    }

    /// The ranges of `m < end` that no segment holds.
    pub fn gaps(&self, end: u64) -> Vec<Range<u64>> {
        self.parts(None, 0..end)
            .into_iter()
            .filter(|(name, _)| name.is_none())
            .map(|(_, gap)| gap)
            .collect()
    }

    pub fn has(&self, m: u64) -> bool {
        self.names().any(|name| name.position().is_none() && name.range().contains(&m))
    }

    /// One past the last `m` held.
    pub fn end(&self) -> u64 {
        self.names()
            .filter(|name| name.position().is_none())
            .map(|name| name.range().end)
            .max()
            .unwrap_or(0)
    }

    /// The position of the latest complete checkpoint up to `limit`, or zero.
    pub fn checkpoint_before(&self, limit: u64) -> u64 {
        let mut positions: Vec<u64> =
            self.names().filter_map(Name::position).filter(|&position| position <= limit).collect();
        positions.dedup();
        positions
            .into_iter()
            .rfind(|&position| {
                self.cover(Some(position), 0..StrideState::bank_count(position)).is_ok()
            })
            .unwrap_or(0)
    }

    /// Calls `visit` on each block that meets `range`, in order, with the sums at its start. A block
    /// may begin before the range, or before the end of the block that it follows.
    pub fn read(
        &self,
        range: Range<u64>,
        mut visit: impl FnMut(&Sums, Block) -> Result<()>,
    ) -> Result<()> {
        for (name, part) in self.cover(None, range)? {
            let mut reader = Reader::open(&self.folder, name)?;
            for number in reader.number_of(part.start)..=reader.number_of(part.end - 1) {
                let range = reader.range(number);
                let (sums, kernels) =
                    reader.record(number, |bytes| segment::decode(bytes, range))?;
                visit(&sums, kernels.block(kernels.start..part.end))?;
            }
        }
        Ok(())
    }

    /// Emits the emitter's range. Threads read blocks in turn, and unpack them side by side. `after`
    /// gets the number of terms of each block that has been emitted.
    pub fn emit(
        &self,
        emitter: &mut Emitter,
        mut after: impl FnMut(u64) -> Result<()> + Send,
    ) -> Result<()> {
        for (name, part) in self.cover(None, emitter.range.clone())? {
            let reader = Reader::open(&self.folder, name)?;
            let numbers = reader.number_of(part.start)..=reader.number_of(part.end - 1);
            let blocks: Vec<_> = numbers.map(|number| (number, reader.range(number))).collect();
            let shared = Mutex::new(reader);
            let reader = || shared.lock().unwrap_or_else(PoisonError::into_inner);
            let open = |(number, range): &(usize, Range<u64>), visit: &mut BlockVisitor| {
                let record = reader().sound_bytes(*number)?;
                let (sums, kernels) = whole(&record, |bytes| segment::decode(bytes, range.clone()))
                    .ok_or_else(|| reader().damage(*number, MALFORMED))?;
                visit(&sums, kernels.block(kernels.start..part.end));
                Ok(())
            };
            emitter.emit(&blocks, open, &mut after)?;
        }
        Ok(())
    }

    /// Calls `visit` on the primitive kernels of exactly `range`, in order.
    pub(crate) fn read_kernels(
        &self,
        range: Range<u64>,
        mut visit: impl FnMut(Block),
    ) -> Result<()> {
        let mut next = range.start;
        self.read(range, |_, block| {
            let skipped = (next - block.start) as usize;
            visit(Block { start: next, h: &block.h[skipped..], c: &block.c[skipped..] });
            next = block.end();
            Ok(())
        })
    }

    /// The five prefix sums over `m < end`.
    pub(super) fn sums_at(&self, end: u64) -> Result<Sums> {
        let mut sums = Sums::default();
        self.read(end.saturating_sub(1)..end, |at_start, block| {
            sums = *at_start;
            sums.advance(block);
            Ok(())
        })?;
        Ok(sums)
    }
}
