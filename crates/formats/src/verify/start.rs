//! Where a file's values start: by the caller's offset, a label, their own indices or their size.

use std::collections::BTreeMap;

use super::Hints;
use super::spool::Entry;
use crate::read::{Claimed, Findings, IndexKind};
use latrect_core::MAX_VALUE_N;
use latrect_core::Sequence;
use latrect_core::U256;
use latrect_core::unstable::Emitter;
use latrect_core::unstable::Job;
use latrect_core::unstable::Terms;
use latrect_core::unstable::asymptotic;
use latrect_core::{Error, Result};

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

#[derive(Clone, Copy)]
pub(super) struct Start {
    /// The true index of the row that has the least.
    pub n: u64,
    /// The true index of the row that has the greatest.
    pub last: u64,
    /// Whether the file or the caller says so.
    pub is_stated: bool,
}

/// Decides the first index, and checks that the labels' ranges agree with it.
pub(super) fn settle(
    job: &Job,
    sequence: Sequence,
    hints: &Hints,
    extent: &Extent,
    findings: &mut Findings,
) -> Result<Start> {
    let offset = hints.offset;
    let &Extent { has_indices, least, greatest, .. } = extent;
    let (kind, label) = (findings.index_kind, findings.first.map(|first| first.it));
    let may_count_rows = least == 0 && matches!(kind, IndexKind::Keys | IndexKind::Unnamed);
    let refuse = |cause: String| Err(Error::Invalid(cause));
    let (setting, offset_of) =
        (job.dialect.setting("offset"), |n| job.dialect.setting_to("offset", n));
    let stated = match (offset, label) {
        (Some(offset), _) if has_indices && kind == IndexKind::Firm && offset != least => {
            return refuse(format!(
                "its rows have indices, from {least} and not from {offset}; leave out {setting}"
            ));
        }
        (Some(offset), _) => Some(offset),
        _ if has_indices && !may_count_rows => Some(least),
        (None, None) if has_indices && kind == IndexKind::Keys => {
            let [zero, first] = [0, sequence.first_index()].map(offset_of);
            return refuse(format!(
                "its keys start at 0, so they may be n or row numbers; give {zero} or {first}"
            ));
        }
        (None, label) => label,
    };
    if has_indices && stated.is_none() {
        findings.warnings.push(format!(
            "the first column has no name and starts at 0, so it was read as row numbers; if it \
             is n, give {}",
            offset_of(0)
        ));
    }
    let n = match stated {
        Some(n) => n,
        // The size of a remainder, or of a count on another grid, does not tell its index.
        None if hints.height.is_some() || hints.modulus.is_some() => sequence.first_index(),
        None => by_size(job, sequence, &extent.voters, &mut findings.warnings)?,
    };
    let last = n.saturating_add(greatest - least);
    if last > MAX_VALUE_N {
        return refuse(format!("the index {last} is above the limit of 2^48"));
    }
    // A label with no end, such as "n >= 1", only bounds the rows' own indices.
    let is_bound = has_indices && findings.last.is_none();
    let wrong_first = findings.first.filter(|first| first.it > n || first.it < n && !is_bound);
    let wrong_last = findings.last.filter(|claimed| claimed.it != last);
    let wrong = wrong_first.map(|it| (it, "start")).or(wrong_last.map(|it| (it, "end")));
    if let Some((Claimed { line, it }, verb)) = wrong {
        let clash = format!("line {line} says that the values {verb} at n = {it}");
        if offset.is_none() {
            return refuse(format!(
                "{clash}, but they are for n = {n}..{last}; mend the label, or give {}",
                offset_of(n)
            ));
        }
        findings.warnings.push(format!("{clash}; by {setting} they were read as n = {n}..{last}"));
    }
    Ok(Start { n, last, is_stated: stated.is_some() })
}

/// A list starts at the sequence's first index, unless its values clearly start well above. A
/// start that is off by one is a mistake to report.
fn by_size(
    job: &Job,
    sequence: Sequence,
    voters: &[Entry],
    warnings: &mut Vec<String>,
) -> Result<u64> {
    let first = sequence.first_index();
    if matches!(sequence.terms(), Terms::TriangleOfGrids | Terms::OfEuclid(..)) {
        // No law tells their index from their size.
        return Ok(first);
    }
    let (small_terms, mut votes) = (small_terms(job, sequence)?, BTreeMap::new());
    for voter in voters {
        let start = nearest_index(sequence, &small_terms, voter.value).saturating_sub(voter.n);
        *votes.entry(start).or_insert(0) += 1;
    }
    let is_winner =
        |&(start, count): &(u64, usize)| start > first + 1 && 3 * count >= 2 * voters.len();
    let Some((start, _)) = votes.into_iter().find(is_winner) else { return Ok(first) };
    warnings.push(format!("the values have no indices; by their size they start at n = {start}"));
    Ok(start)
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
