//! Entries of rising `n` in a scratch file, about twelve bytes each.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::entry::Entry;
use crate::scratch::{scratch_failed, scratch_file};
use latrect_core::{Result, U256};

const BUFFER_BYTES: usize = 1 << 16;

/// An entry is stored as a length byte, its line and `n` unless both rose by one, and the low bytes
/// of the second difference of the values.
#[derive(Default)]
struct Trend {
    last: Entry,
    step: U256,
}

pub(super) struct SpoolWriter {
    file: BufWriter<SpooledTempFile>,
    trend: Trend,
}

pub(super) struct SpoolReader {
    /// The memory that it holds.
    pub bytes: u64,
    file: BufReader<SpooledTempFile>,
    trend: Trend,
}

/// The length byte of an entry whose line and `n` both rose by one has this bit set.
const CONSECUTIVE: u8 = 0x80;

impl SpoolWriter {
    pub fn new() -> Self {
        Self {
            file: BufWriter::with_capacity(BUFFER_BYTES, scratch_file()),
            trend: Trend::default(),
        }
    }

    pub fn push(&mut self, entry: Entry) -> Result<()> {
        let Trend { last, step } = std::mem::take(&mut self.trend);
        self.trend = Trend { last: entry, step: entry.value - last.value };
        let (bend, is_consecutive) =
            (self.trend.step - step, (entry.line, entry.n) == (last.line + 1, last.n + 1));
        // Most entries take one short write.
        if is_consecutive && let Ok(word) = u64::try_from(bend) {
            let len = 8 - word.leading_zeros() as u8 / 8;
            let bytes = (u128::from(word) << 8 | u128::from(len | CONSECUTIVE)).to_le_bytes();
            return self.file.write_all(&bytes[..1 + usize::from(len)]).map_err(scratch_failed);
        }
        let mut write = || {
            self.file.write_all(&[
                bend.byte_len() as u8 | if is_consecutive { CONSECUTIVE } else { 0 }
            ])?;
            if !is_consecutive {
                self.file
                    .write_all([entry.line.to_le_bytes(), entry.n.to_le_bytes()].as_flattened())?;
            }
            self.file.write_all(&bend.to_le_bytes::<32>()[..bend.byte_len()])
        };
        write().map_err(scratch_failed)
    }

    pub fn into_reader(self) -> Result<SpoolReader> {
        let mut file =
            self.file.into_inner().map_err(|failure| scratch_failed(failure.into_error()))?;
        let len = file.stream_position().map_err(scratch_failed)?;
        // A growing vector may be half empty.
        let bytes = BUFFER_BYTES as u64 + if file.is_rolled() { 0 } else { 2 * len };
        file.rewind().map_err(scratch_failed)?;
        Ok(SpoolReader {
            bytes,
            file: BufReader::with_capacity(BUFFER_BYTES, file),
            trend: Trend::default(),
        })
    }
}

impl SpoolReader {
    #[inline]
    pub fn next(&mut self) -> Result<Option<Entry>> {
        // Most entries take one short read.
        if let Some(&[head, ref bytes @ ..]) = self.file.buffer().first_chunk::<9>()
            && let len @ 0..=8 = head ^ CONSECUTIVE
        {
            let Trend { last, step } = &mut self.trend;
            let mask = u64::MAX.unbounded_shr(64 - 8 * u32::from(len));
            *step += U256::from(u64::from_le_bytes(*bytes) & mask);
            *last = Entry { line: last.line + 1, n: last.n + 1, value: last.value + *step };
            self.file.consume(1 + usize::from(len));
            return Ok(Some(*last));
        }
        self.read().map_err(scratch_failed)
    }

    fn read(&mut self) -> io::Result<Option<Entry>> {
        let Some(&head) = self.file.fill_buf()?.first() else { return Ok(None) };
        self.file.consume(1);
        let Trend { last, step } = &mut self.trend;
        let (mut place, mut bend) =
            ([(last.line + 1).to_le_bytes(), (last.n + 1).to_le_bytes()], [0; 32]);
        if head & CONSECUTIVE == 0 {
            self.file.read_exact(place.as_flattened_mut())?;
        }
        self.file.read_exact(&mut bend[..usize::from(head & !CONSECUTIVE)])?;
        *step += U256::from_le_bytes(bend);
        let [line, n] = place.map(u64::from_le_bytes);
        *last = Entry { line, n, value: last.value + *step };
        Ok(Some(*last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_read_back() {
        let (mut random, mut writer) = (fastrand::Rng::with_seed(85_582), SpoolWriter::new());
        let (mut entry, mut step, mut entries) = (Entry::default(), U256::ZERO, Vec::new());
        for _ in 0..20_000 {
            step += U256::from(random.u128(..)) >> random.usize(..140);
            let skip = u64::from(random.u8(..9) == 0);
            entry =
                Entry { line: entry.line + 1, n: entry.n + 1 + skip, value: entry.value + step };
            writer.push(entry).unwrap();
            entries.push((entry.line, entry.n, entry.value));
        }
        let mut reader = writer.into_reader().unwrap();
        let read = std::iter::from_fn(|| reader.next().unwrap());
        assert!(read.map(|entry| (entry.line, entry.n, entry.value)).eq(entries));
    }
}
