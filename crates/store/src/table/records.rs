//! The container of both kinds of data file: a magic, checksummed records, and a checksummed index.
//!
//! Each checksum is seeded by the file's name and the record's number, so data that is whole but
//! in the wrong place fails too.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::name::Name;
use super::segment::BLOCK_ENTRIES;
use crate::files::disk::open_in_turn;
use latrect_core::{Error, Result};

/// The first bytes of a data file. The last of them is the format version.
pub(super) const MAGIC: &[u8; 8] = b"LATRECT1";
/// Above the size of any record: the largest bank packs to under 64 MiB.
const MAX_RECORD_BYTES: u64 = 1 << 26;
/// How often a reader follows a file that is replaced under it.
const REOPENINGS: usize = 3;

/// Whether `result` failed on a stale handle. Over NFS, an open file is lost when another host
/// replaces it.
fn is_stale<T>(result: &Result<T>) -> bool {
    matches!(result, Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::StaleNetworkFileHandle)
}

pub(super) fn checksum(name: Name, number: usize, bytes: &[u8]) -> [u8; 8] {
    let seed = xxh3_64(name.to_string().as_bytes()).wrapping_add(number as u64);
    xxh3_64_with_seed(bytes, seed).to_le_bytes()
}

pub(super) fn write(
    out: &mut dyn Write,
    name: Name,
    records: impl Iterator<Item = Vec<u8>>,
) -> io::Result<()> {
    out.write_all(MAGIC)?;
    let (mut index, mut end) = (Vec::new(), MAGIC.len() as u64);
    for (number, mut record) in records.enumerate() {
        record.extend(checksum(name, number, &record));
        out.write_all(&record)?;
        end += record.len() as u64;
        index.extend(end.to_le_bytes());
    }
    index.extend(checksum(name, index.len() / 8, &index));
    out.write_all(&index)
}

pub(super) const MALFORMED: &str = "a block is malformed";

/// What `decode` makes of `record`, if it takes all of it.
pub(super) fn whole<T>(
    mut record: &[u8],
    decode: impl FnOnce(&mut &[u8]) -> Option<T>,
) -> Option<T> {
    decode(&mut record).filter(|_| record.is_empty())
}

pub(super) struct Reader<'a> {
    folder: &'a Path,
    name: Name,
    file: File,
    /// Where each record starts, and where the last one ends.
    offsets: Vec<u64>,
}

impl<'a> Reader<'a> {
    /// How many values of `m`, or how many banks, one record holds.
    fn unit(name: Name) -> u64 {
        if name.position().is_some() { 1 } else { BLOCK_ENTRIES as u64 }
    }

    pub fn open(folder: &'a Path, name: Name) -> Result<Self> {
        let mut opened = Self::open_once(folder, name);
        for _ in 0..REOPENINGS {
            if is_stale(&opened) {
                opened = Self::open_once(folder, name);
            }
        }
        opened
    }

    fn open_once(folder: &'a Path, name: Name) -> Result<Self> {
        let damaged = |cause| Error::Damaged(name.damage(folder, name.range(), cause));
        let path = name.path(folder);
        let file = open_in_turn(|| File::open(&path)).map_err(Error::io("read", &path))?;
        let len = file.metadata().map_err(Error::io("read", &path))?.len();
        let count = (name.range().end - name.range().start).div_ceil(Self::unit(name));
        let index_start = len
            .checked_sub(8 * count + 8)
            .filter(|&start| start >= 8)
            .ok_or_else(|| damaged("it is cut short"))?;
        let mut reader = Self { folder, name, file, offsets: vec![MAGIC.len() as u64] };
        if reader.bytes(0..8)? != MAGIC {
            return Err(damaged("its header is wrong"));
        }
        let index = reader
            .checked(count as usize, index_start..len)?
            .ok_or_else(|| damaged("it is cut short, or its index fails its checksum"))?;
        reader.offsets.extend(index.as_chunks().0.iter().map(|&end| u64::from_le_bytes(end)));
        let is_record = |pair: &[u64]| {
            pair[1].checked_sub(pair[0]).is_some_and(|len| (8..MAX_RECORD_BYTES).contains(&len))
        };
        if reader.offsets.last() != Some(&index_start) || !reader.offsets.windows(2).all(is_record)
        {
            return Err(damaged("its length is wrong"));
        }
        Ok(reader)
    }

    pub fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The range of `m`, or of banks, that the record `number` holds.
    pub fn range(&self, number: usize) -> Range<u64> {
        let (whole, unit) = (self.name.range(), Self::unit(self.name));
        let start = whole.start + number as u64 * unit;
        start..whole.end.min(start + unit)
    }

    /// The number of the record that holds the `m`, or the bank, `at`.
    pub fn number_of(&self, at: u64) -> usize {
        ((at - self.name.range().start) / Self::unit(self.name)) as usize
    }

    pub fn damage(&self, number: usize, cause: &'static str) -> Error {
        Error::Damaged(self.name.damage(self.folder, self.range(number), cause))
    }

    /// Reads a record by `decode`, which takes all of it or returns `None`.
    pub fn record<T>(
        &mut self,
        number: usize,
        decode: impl FnOnce(&mut &[u8]) -> Option<T>,
    ) -> Result<T> {
        let record = self.sound_bytes(number)?;
        whole(&record, decode).ok_or_else(|| self.damage(number, MALFORMED))
    }

    /// The bytes of a record, which have passed their checksum.
    pub fn sound_bytes(&mut self, number: usize) -> Result<Vec<u8>> {
        let record = self.checked_record(number)?;
        record.ok_or_else(|| self.damage(number, "a block fails its checksum"))
    }

    fn checked_record(&mut self, number: usize) -> Result<Option<Vec<u8>>> {
        let read =
            |this: &mut Self| this.checked(number, this.offsets[number]..this.offsets[number + 1]);
        let mut record = read(self);
        for _ in 0..REOPENINGS {
            if is_stale(&record) {
                // The new file has the same records, but perhaps at other offsets.
                *self = Self::open(self.folder, self.name)?;
                record = read(self);
            }
        }
        record
    }

    fn checked(&mut self, number: usize, range: Range<u64>) -> Result<Option<Vec<u8>>> {
        let mut bytes = self.bytes(range)?;
        let stored = bytes.split_off(bytes.len() - 8);
        Ok((stored == checksum(self.name, number, &bytes)).then_some(bytes))
    }

    fn bytes(&mut self, range: Range<u64>) -> Result<Vec<u8>> {
        #[cfg(test)]
        tests::go_stale().map_err(Error::io("read", self.folder))?;
        let mut bytes = vec![0; (range.end - range.start) as usize];
        let read = self
            .file
            .seek(SeekFrom::Start(range.start))
            .and_then(|_| self.file.read_exact(&mut bytes));
        read.map_err(|cause| Error::io("read", &self.name.path(self.folder))(cause))?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    thread_local! {
        /// If bit `i` is set, the `i`-th read from now finds its file stale.
        static STALE_READS: Cell<u64> = const { Cell::new(0) };
    }

    pub(super) fn go_stale() -> io::Result<()> {
        let is_stale = STALE_READS.replace(STALE_READS.get() >> 1) & 1 == 1;
        if is_stale { Err(ErrorKind::StaleNetworkFileHandle.into()) } else { Ok(()) }
    }

    #[test]
    fn a_reader_follows_a_file_that_another_host_replaces() {
        let folder = tempfile::tempdir().unwrap();
        let name = Name::Checkpoint { position: 5008, first: 0, end: 2 };
        let replace = |len| {
            let mut file = File::create(name.path(folder.path())).unwrap();
            write(&mut file, name, [vec![1; len], vec![7]].into_iter()).unwrap();
        };
        let second =
            |reader: &mut Reader| reader.record(1, |bytes| bytes.split_off_first().copied());
        replace(10);
        STALE_READS.set(0b10);
        let mut reader = Reader::open(folder.path(), name).unwrap();
        replace(20);
        STALE_READS.set(0b11);
        assert_eq!(second(&mut reader).unwrap(), 7);
        STALE_READS.set(u64::MAX);
        assert!(is_stale(&second(&mut reader)));
    }
}
