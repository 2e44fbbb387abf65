//! The usual reasons why a file's values are wrong.

use super::report::{Mismatch, Report};
use latrect_core::MAX_VALUE_N;
use latrect_core::Result;
use latrect_core::Sequence;
use latrect_core::U256;
use latrect_core::unstable::GridSides;
use latrect_core::unstable::GridValues;
use latrect_core::unstable::Job;
use latrect_core::unstable::grid_at;
use latrect_core::unstable::single;

/// Up to this `n`, every guess is cheap enough to try.
const SMALL_N: u64 = 10_000;

pub(super) fn diagnosis(
    job: &Job,
    report: &Report,
    is_start_stated: bool,
) -> Result<Option<String>> {
    let Some(&Mismatch { line, .. }) = report.first_wrong.first() else { return Ok(None) };
    if report.first_wrong.iter().all(is_rounded) {
        return Ok(Some(format!(
            "line {line}: the digits past the fifteenth are zeros, so a spreadsheet rounded these values; \
             export the column as text, from the original digits"
        )));
    }
    if report.first_wrong.iter().all(went_through_a_double) {
        return Ok(Some(format!(
            "line {line}: these values were rounded to the 53 bits of a floating-point number; \
             write them from integers"
        )));
    }
    // One wrong value among right ones may match a neighbour by chance.
    if 2 * report.wrong < report.checked {
        return Ok(None);
    }
    for other in Sequence::ALL.into_iter().filter(|&other| other != report.sequence) {
        // A list without indices starts where its own sequence does.
        let shift = if is_start_stated {
            0
        } else {
            other.first_index() as i64 - report.sequence.first_index() as i64
        };
        if explains(job, report, other, shift)? {
            return Ok(Some(format!(
                "line {line}: these values belong to {} ({other}); verify them with {}",
                other.oeis(),
                job.dialect.sequence(other)
            )));
        }
    }
    for (shift, term, remedy) in
        [(1, "n + 1", "add one to each index"), (-1, "n - 1", "take one off each index")]
    {
        if explains(job, report, report.sequence, shift)? {
            let remedy = if is_start_stated {
                remedy
            } else {
                "start the list at the sequence's first term"
            };
            let hint = match report.sequence {
                Sequence::Triangle => "the triangle starts at index 1",
                _ => "n counts points, not cells",
            };
            return Ok(Some(format!(
                "line {line}: the indices are shifted by one: the value given for n is the term for {term} \
                 ({hint}); {remedy}"
            )));
        }
    }
    Ok(None)
}

/// Spreadsheets keep fifteen digits.
fn is_rounded(mismatch: &Mismatch) -> bool {
    let lost_digits = mismatch.expected.to_string().len().saturating_sub(15);
    let unit = U256::from(10).pow(U256::from(lost_digits));
    lost_digits > 0
        && mismatch.found % unit == 0
        && mismatch.found.abs_diff(mismatch.expected) < unit
}

/// The term's nearest double, written in full.
fn went_through_a_double(&Mismatch { found, expected, .. }: &Mismatch) -> bool {
    let lost_bits = expected.bit_len().saturating_sub(53);
    found.trailing_zeros() >= lost_bits && found.abs_diff(expected).bit_len() <= lost_bits
}

/// Whether each listed wrong value is term `n + shift` of `sequence`.
fn explains(job: &Job, report: &Report, sequence: Sequence, shift: i64) -> Result<bool> {
    if [sequence, report.sequence].contains(&Sequence::Triangle) {
        return explains_with_triangle(job, report, sequence, shift);
    }
    for (place, &Mismatch { n, found, rectangles, .. }) in report.first_wrong.iter().enumerate() {
        let Some(shifted) = n.checked_add_signed(shift).filter(|&n| n <= MAX_VALUE_N) else {
            return Ok(false);
        };
        let unshifted = sequence.term(n, rectangles);
        // Terms grow by about 4/n a step. That spares long work on a guess that cannot hold, and
        // stands in for the work once two values have confirmed the guess.
        let steps = f64::from(found.abs_diff(unshifted)) / f64::from(unshifted) * n as f64 / 4.1;
        let is_near = (steps.round() as i64) * if found < unshifted { -1 } else { 1 } == shift;
        let holds = match shift {
            0 => found == unshifted,
            _ if n > SMALL_N && (!is_near || place >= 2) => is_near,
            _ => found == sequence.term(shifted, single::rectangles(job, &[shifted])?[0]),
        };
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Here a term says nothing of the one that is guessed, so small ones are computed afresh. The
/// triangle holds every `F(n)`, so it takes a few values to point to it.
fn explains_with_triangle(
    job: &Job,
    report: &Report,
    sequence: Sequence,
    shift: i64,
) -> Result<bool> {
    for &Mismatch { n, found, .. } in &report.first_wrong {
        let Some(n) = n.checked_add_signed(shift) else { return Ok(false) };
        let sides = if sequence == Sequence::Triangle { grid_at(n) } else { GridSides::new(n, n) };
        if sides.n > SMALL_N
            || found != sequence.term(n, GridValues::new(job, &[sides], false)?.run(job)?[0])
        {
            return Ok(false);
        }
    }
    Ok(report.sequence == Sequence::Triangle || report.first_wrong.len() >= 3)
}
