//! The usual reasons why a file's values are wrong.

use super::report::{Mismatch, Report};
use latrect_core::unstable::job::{Dialect, GridSides, Job, SequenceKind};
use latrect_core::unstable::recompute::{GridValues, grid_at, single};
use latrect_core::{MAX_VALUE_N, Result, Sequence, U256};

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
            let hint = match report.sequence.kind() {
                SequenceKind::TriangleOfGrids => "the triangle starts at index 1",
                SequenceKind::OfEuclid(..) => "the sequence starts at n = 1",
                SequenceKind::OnAnyGrid { .. } | SequenceKind::OnSquares(_) => {
                    "n counts points, not cells"
                }
            };
            return Ok(Some(format!(
                "line {line}: the indices are shifted by one: the value given for n is the term for {term} \
                 ({hint}); {remedy}"
            )));
        }
    }
    if let Some(modulus) = modulus(report) {
        let setting = if job.dialect == Dialect::Rust { "modulus" } else { "mod" };
        return Ok(Some(format!(
            "line {line}: these values are remainders modulo {modulus}; verify them with {}",
            job.dialect.setting_to(setting, modulus)
        )));
    }
    if let Some(height) = height(job, report)? {
        return Ok(Some(format!(
            "line {line}: these values count on n×{height} grids; verify them with {}",
            job.dialect.setting_to("height", height)
        )));
    }
    Ok(None)
}

/// The modulus of which several wrong values are the remainders.
fn modulus(report: &Report) -> Option<U256> {
    let wrong = &report.first_wrong;
    let modulus = wrong.iter().fold(U256::ZERO, |all, it| all.gcd(it.expected.abs_diff(it.found)));
    let holds = wrong.iter().all(|it| it.found < modulus && it.found < it.expected);
    let is_telling = wrong.len() >= 3 && wrong.iter().any(|it| it.found != wrong[0].found);
    (holds && is_telling && report.modulus.is_none()).then_some(modulus)
}

/// The height of the grids on which several wrong values count.
fn height(job: &Job, report: &Report) -> Result<Option<u64>> {
    let wrong = &report.first_wrong;
    let is_open = matches!(report.sequence.kind(), SequenceKind::OnAnyGrid { .. })
        && report.modulus.is_none();
    if !is_open || wrong.len() < 3 || wrong.iter().any(|it| it.k.is_some() || it.n > SMALL_N) {
        return Ok(None);
    }
    let term = |n, k| -> Result<U256> {
        Ok(report.sequence.term_on(n, k, rectangles_on(job, GridSides::new(n, k))?))
    };
    let (last, mut low, mut high) = (wrong[wrong.len() - 1], 0, SMALL_N);
    while low < high {
        let middle = low.midpoint(high);
        if term(last.n, middle)? < last.found {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    for mismatch in wrong {
        if term(mismatch.n, low)? != mismatch.found {
            return Ok(None);
        }
    }
    Ok(Some(low).filter(|&height| height > 1))
}

fn rectangles_on(job: &Job, sides: GridSides) -> Result<U256> {
    Ok(GridValues::new(job, &[sides], false)?.run(job)?[0])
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
    let is_plain = report.modulus.is_none() && report.first_wrong.iter().all(|it| it.k.is_none());
    let follows_f = |it: Sequence| {
        matches!(it.kind(), SequenceKind::OnAnyGrid { .. } | SequenceKind::OnSquares(_))
    };
    if !(is_plain && follows_f(sequence) && follows_f(report.sequence)) {
        return explains_afresh(job, report, sequence, shift);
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
/// triangle holds every `F(n)`, and remainders agree by chance, so it takes a few values to tell.
fn explains_afresh(job: &Job, report: &Report, sequence: Sequence, shift: i64) -> Result<bool> {
    for &Mismatch { n, found, k, .. } in &report.first_wrong {
        let Some(n) = n.checked_add_signed(shift) else { return Ok(false) };
        let sides = match (sequence.kind(), k) {
            (SequenceKind::TriangleOfGrids, None) => grid_at(n),
            (_, None) => GridSides::new(n, n),
            (SequenceKind::OnAnyGrid { .. }, Some(k)) => {
                GridSides::new(n, report.height.unwrap_or(k.saturating_add_signed(shift)))
            }
            (_, Some(_)) => return Ok(false),
        };
        if sides.n > SMALL_N || sides.k > MAX_VALUE_N {
            return Ok(false);
        }
        let quantity = match sequence.kind() {
            SequenceKind::OfEuclid(quantity, _) => single::quantities(job, quantity, &[n])?[0],
            _ => rectangles_on(job, sides)?,
        };
        if found != report.reduced(sequence.term_on(n, sides.k, quantity)) {
            return Ok(false);
        }
    }
    Ok(report.sequence == Sequence::Triangle && report.modulus.is_none()
        || report.first_wrong.len() >= 3)
}
