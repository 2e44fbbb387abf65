//! Where a file's values start: by the caller's offset, a label, their own indices or their size.

use std::collections::BTreeMap;

use super::entry::Entry;
use crate::read::{Claimed, Findings};
use latrect_core::unstable::job::{Job, SequenceKind, Settings, asymptotic};
use latrect_core::unstable::storage::Emitter;
use latrect_core::{Error, MAX_VALUE_N, Result, Sequence, U256};

/// How many values vote on where a list without indices starts.
pub(super) const VOTERS: usize = 5;

/// What a file's rows show of their indices. A value without one has its place, from 0.
pub(super) struct Extent {
    pub has_indices: bool,
    pub least: u64,
    pub greatest: u64,
    /// The first rows.
    pub voters: Vec<Entry>,
}

pub(super) struct Start {
    /// The true index of the row that has the least.
    pub n: u64,
    /// The true index of the row that has the greatest.
    pub last: u64,
    /// Whether the file or the caller says so.
    pub is_stated: bool,
    /// Whether only the values' size says so.
    pub is_by_size: bool,
    /// Where the indices came from, for the report.
    pub reading: String,
}

pub(super) fn settle(
    job: &Job,
    sequence: Sequence,
    settings: &Settings,
    extent: &Extent,
    findings: &mut Findings,
) -> Result<Start> {
    let &Extent { has_indices, least, greatest, .. } = extent;
    let setting = job.dialect.setting("offset");
    if has_indices {
        if let Some(offset) = settings.offset.filter(|&offset| offset != least) {
            return Err(Error::Invalid(format!(
                "its rows have indices, from {least} and not from {offset}; leave out {setting}"
            )));
        }
        let reading = std::mem::take(&mut findings.reading);
        return Ok(Start { n: least, last: greatest, is_stated: true, is_by_size: false, reading });
    }
    let stated = match (settings.offset, findings.first) {
        (Some(n), label) => {
            let overruled = label.filter(|label| label.it != n);
            findings.warnings.extend(overruled.map(|Claimed { line, it }| {
                format!("line {line} says that the values start at n = {it}; by {setting} they start at {n}")
            }));
            Some((n, format!("by {setting}")))
        }
        (None, label) => label.map(|Claimed { line, it }| (it, format!("by line {line}"))),
    };
    // The size of a remainder, or of a count on another grid, does not tell its index.
    let may_tell = stated.is_none() && settings.height.is_none() && settings.modulus.is_none();
    let sized = if may_tell { by_size(job, sequence, &extent.voters)? } else { None };
    let (is_stated, is_by_size) = (stated.is_some(), sized.is_some());
    let (n, source) = stated
        .or(sized.map(|n| (n, "by their size".into())))
        .unwrap_or((sequence.first_index(), "like the sequence".into()));
    let last = n + greatest;
    if last > MAX_VALUE_N {
        return Err(Error::Invalid(format!("the index {last} is above the limit of 2^48")));
    }
    let reading = format!("the values have no indices; {source} they start at n = {n}");
    Ok(Start { n, last, is_stated, is_by_size, reading })
}

/// The first index, if the values clearly start well above the sequence's. A start that is off by
/// one is a mistake to report.
fn by_size(job: &Job, sequence: Sequence, voters: &[Entry]) -> Result<Option<u64>> {
    let first = sequence.first_index();
    if matches!(sequence.kind(), SequenceKind::TriangleOfGrids | SequenceKind::OfEuclid(..)) {
        // No law tells their index from their size.
        return Ok(None);
    }
    let (small_terms, mut votes) = (small_terms(job, sequence)?, BTreeMap::new());
    for voter in voters {
        let start = nearest_index(sequence, &small_terms, voter.value).saturating_sub(voter.n);
        *votes.entry(start).or_insert(0) += 1;
    }
    let is_winner =
        |&(start, count): &(u64, usize)| start > first + 1 && 3 * count >= 2 * voters.len();
    Ok(votes.into_iter().find(is_winner).map(|(start, _)| start))
}

/// The terms from `n = 0`, up to where the asymptotic law tells neighbours apart.
fn small_terms(job: &Job, sequence: Sequence) -> Result<Vec<U256>> {
    let (end, mut terms) = (256, Vec::new());
    let mut sink = |_, block: &[U256]| {
        terms.extend_from_slice(block);
        Ok(())
    };
    Emitter::new(0..end, sequence, &mut sink).compute(job)?;
    Ok(terms)
}

/// The `n` whose term is nearest to `value`.
fn nearest_index(sequence: Sequence, small_terms: &[U256], value: U256) -> u64 {
    if let Some(n) = small_terms.windows(2).position(|pair| value <= (pair[0] + pair[1]) >> 1) {
        return n as u64;
    }
    let (mut low, mut high) = (small_terms.len() as u64 - 1, 2 * MAX_VALUE_N);
    while low < high {
        let middle = low.midpoint(high);
        if asymptotic::estimate(sequence, middle as f64 + 0.5) < f64::from(value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;
    use latrect_core::Options;

    #[test]
    fn a_term_tells_its_index() {
        for sequence in [Sequence::Rectangles, Sequence::Oblique, Sequence::NonsquareQuarter] {
            let terms =
                latrect_core::table(0..=200_000, &Options::new().sequence(sequence)).unwrap();
            for n in (4..3000).chain((3000..200_000).step_by(997)) {
                assert_eq!(
                    nearest_index(sequence, &terms[..256], terms[n]),
                    n as u64,
                    "{sequence}"
                );
            }
        }
    }
}
