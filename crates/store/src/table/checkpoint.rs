//! The stride state on disk: one record for each bank.

use std::ops::Range;

use rayon::prelude::*;

use super::access::Writer;
use super::bits::{push_column, take_column};
use super::catalog::Catalog;
use super::commit::{Committer, Staged};
use super::name::Name;
use super::records::Reader;
use latrect_core::unstable::Job;
use latrect_core::unstable::RINGS;
use latrect_core::unstable::chunks;
use latrect_core::unstable::{Bank, Baseline, InputSums, Strides};
use latrect_core::{Error, NoticeKind, Result};

/// The most files that [`stage`] writes. They are all open until it is committed.
const MAX_FILES: usize = 8;

/// An upper estimate of a checkpoint's bytes.
pub(super) fn bytes(position: u64) -> f64 {
    position as f64 * (position.max(2) as f64).log2() / 12.0
}

pub(super) fn encode(bank: &Bank) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(4 * RINGS * bank.period());
    bytes.push(u8::from(!bank.baselines.is_empty()));
    bytes
        .extend(bank.baselines.iter().flat_map(Baseline::coefficients).flat_map(i128::to_le_bytes));
    let mut cells = vec![0; bank.period()];
    for ring in 0..RINGS {
        bank.copy_ring(ring, &mut cells);
        push_column(&mut bytes, &cells);
    }
    bytes
}

/// Reads bank `index`, and holds it to the law of mass (`docs/checks.md`): its cells must add up to
/// what the strided sum has put in, which follows from `inputs`.
pub(super) fn read_bank(
    job: &Job,
    reader: &mut Reader,
    index: u64,
    inputs: &InputSums,
) -> Result<Bank> {
    let number = reader.number_of(index);
    let lawless = "its cells do not add up to what the sum has put in";
    reader
        .record(number, |bytes| decode(job, bytes, index, inputs))?
        .ok_or_else(|| reader.damage(number, lawless))
}

/// Decodes a bank. The outer `None` is a malformed record, and the inner one a bank that breaks the
/// law of mass.
fn decode(job: &Job, bytes: &mut &[u8], index: u64, inputs: &InputSums) -> Option<Option<Bank>> {
    let rings = if *bytes.split_off_first()? == 0 { 0 } else { RINGS as u64 };
    let mut coefficient = || Some(i128::from_le_bytes(bytes.split_off(..16)?.try_into().ok()?));
    let baselines = (1..=rings)
        .map(|ring| Baseline::from_coefficients(RINGS as u64 * index + ring, &mut coefficient))
        .collect::<Option<_>>()?;
    let mut is_whole = true;
    let bank = Bank::restored(job.isa, index, inputs, baselines, &mut |_, cells| {
        is_whole &= take_column(bytes, cells).is_some()
    });
    is_whole.then_some(bank)
}

/// Writes the banks of `strides` in files of about equal size, one for each thread up to
/// [`MAX_FILES`].
pub(crate) fn stage(job: &Job, committer: &Committer, strides: &Strides) -> Result<Vec<Staged>> {
    let (Some(first), Some(last)) = (strides.banks.first(), strides.banks.last()) else {
        return Ok(Vec::new());
    };
    // The banks below `index` hold about `index²` cells.
    let (low, high) = (first.index.pow(2), (last.index + 1).pow(2));
    let files = job.threads.min(MAX_FILES);
    let cut = |part: usize| (low + (high - low) * part as u64 / files as u64).isqrt();
    let parts = (0..files)
        .into_par_iter()
        .map(|part| cut(part)..cut(part + 1))
        .filter(|part| !part.is_empty());
    parts
        .map(|Range { start, end }| {
            let banks =
                &strides.banks[(start - first.index) as usize..(end - first.index) as usize];
            committer.stage(
                Name::Checkpoint { position: strides.position, first: start, end },
                banks.iter().map(encode),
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
) -> Result<Strides> {
    let begun = indices.start..indices.end.min(Bank::count(position));
    let inputs = InputSums::new(position, begun.clone());
    let load_chunk = |chunk: Range<u64>| {
        let mut banks = Vec::new();
        for (name, part) in catalog.cover(Some(position), chunk)? {
            let mut reader = Reader::open(&catalog.folder, name)?;
            for index in part {
                banks.push(read_bank(job, &mut reader, index, &inputs)?);
            }
        }
        job.meter.check().map(|()| banks)
    };
    let chunks: Vec<_> = chunks(begun, 16).collect();
    let banks: Vec<Vec<Bank>> = chunks.into_par_iter().map(load_chunk).collect::<Result<_>>()?;
    Ok(Strides::new(indices, position, banks.into_iter().flatten().collect()))
}
