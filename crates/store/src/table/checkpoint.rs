//! The stride state on disk: one record for each bank.

use std::ops::Range;

use rayon::prelude::*;

use super::access::Writer;
use super::bits::{push_column, take_column};
use super::catalog::Catalog;
use super::commit::{Committer, Staged};
use super::name::Name;
use super::records::Reader;
use latrect_core::unstable::job::Job;
use latrect_core::unstable::storage::{BankLoader, SavedBank, StrideState, chunks};
use latrect_core::{Error, NoticeKind, Result};

/// The most files that [`stage`] writes. They are all open until it is committed.
const MAX_FILES: usize = 8;

/// An upper estimate of a checkpoint's bytes.
pub(super) fn bytes(position: u64) -> f64 {
    position as f64 * (position.max(2) as f64).log2() / 12.0
}

pub(super) fn encode(strides: &StrideState, index: u64) -> Vec<u8> {
    let (coefficients, rings) = strides.saved_bank(index);
    let mut bytes = vec![u8::from(!coefficients.is_empty())];
    bytes.extend(coefficients.into_iter().flat_map(i128::to_le_bytes));
    rings.for_each(|cells| push_column(&mut bytes, &cells));
    bytes
}

/// What is left of a record that [`encode`] has written.
struct Record<'a, 'b>(&'a mut &'b [u8]);

impl SavedBank for Record<'_, '_> {
    fn has_baselines(&mut self) -> Option<bool> {
        self.0.split_off_first().map(|&flag| flag != 0)
    }

    fn coefficient(&mut self) -> Option<i128> {
        self.0.split_off(..16)?.try_into().ok().map(i128::from_le_bytes)
    }

    fn ring(&mut self, cells: &mut [u128]) -> Option<()> {
        take_column(self.0, cells)
    }
}

/// Reads bank `index`, and holds it to the law of mass (`docs/checks.md`).
pub(super) fn read_bank(
    job: &Job,
    reader: &mut Reader,
    index: u64,
    loader: &BankLoader,
) -> Result<StrideState> {
    let number = reader.number_of(index);
    let lawless = "its cells do not add up to what the sum has put in";
    reader
        .record(number, |bytes| loader.load(job, index, Record(bytes)))?
        .ok_or_else(|| reader.damage(number, lawless))
}

/// Writes the banks of `strides` in files of about equal size, one for each thread up to
/// [`MAX_FILES`].
pub(crate) fn stage(
    job: &Job,
    committer: &Committer,
    strides: &StrideState,
) -> Result<Vec<Staged>> {
    // The banks below `index` hold about `index²` cells.
    let (low, high) = (strides.begun().start.pow(2), strides.begun().end.pow(2));
    let files = job.threads.min(MAX_FILES);
    let cut = |part: usize| (low + (high - low) * part as u64 / files as u64).isqrt();
    let parts = (0..files)
        .into_par_iter()
        .map(|part| cut(part)..cut(part + 1))
        .filter(|part| !part.is_empty());
    parts
        .map(|Range { start, end }| {
            committer.stage(
                Name::Checkpoint { position: strides.position(), first: start, end },
                (start..end).map(|index| encode(strides, index)),
            )
        })
        .collect()
}

/// Passes on the outcome of saving a checkpoint. The last one of a run serves only a later growth,
/// so a failure to write it is a notice, and does not cost the table.
pub(crate) fn excuse_if_last(
    job: &Job,
    writer: &Writer,
    is_last: bool,
    saved: Result<()>,
) -> Result<()> {
    match saved {
        Err(failure @ Error::Io { .. }) if is_last => {
            writer.confirm()?;
            let message =
                format!("{failure}; no term needs that checkpoint, but growing will take longer");
            job.meter.notice(NoticeKind::FileSystem, message);
            Ok(())
        }
        saved => saved,
    }
}

/// Reads the banks `indices` at `position`, which is zero or has a complete checkpoint.
pub(crate) fn load(
    job: &Job,
    catalog: &Catalog,
    position: u64,
    indices: Range<u64>,
) -> Result<StrideState> {
    let begun = indices.start..indices.end.min(StrideState::bank_count(position));
    let loader = BankLoader::new(position, begun.clone());
    let load_chunk = |chunk: Range<u64>| {
        let mut banks = Vec::new();
        for (name, part) in catalog.cover(Some(position), chunk)? {
            let mut reader = Reader::open(&catalog.folder, name)?;
            for index in part {
                banks.push(read_bank(job, &mut reader, index, &loader)?);
            }
        }
        job.meter.check().map(|()| banks)
    };
    let chunks: Vec<_> = chunks(begun, 16).collect();
    let banks: Vec<Vec<_>> = chunks.into_par_iter().map(load_chunk).collect::<Result<_>>()?;
    Ok(StrideState::joined(indices, position, banks.into_iter().flatten()))
}
