//! The index or the value in a cell, whatever quotes or markup stand around it.

use super::fault::{Reading, quoted, refuse};
use super::numeral::{self, Flaw, NOT_A_NUMBER, short_number};
use super::tokens::{Grouping, Kind, unmarked};
use latrect_core::{MAX_VALUE_N, U256};

/// The number in a cell that has no other, and no word.
fn only_number(cell: &str) -> Result<&str, Flaw> {
    let mut parts = unmarked(cell, Grouping::All);
    let first = parts.next().filter(|it| it.kind == Kind::Number && parts.next().is_none());
    first.map(|it| it.text).ok_or(NOT_A_NUMBER)
}

pub(super) fn integer(cell: &str) -> Result<U256, Flaw> {
    if let Some(value) = short_number(cell.as_bytes()) {
        return Ok(U256::from(value));
    }
    match only_number(cell) {
        Ok(number) => numeral::whole(number),
        // A decimal comma.
        Err(_) => numeral::whole(only_number(&cell.replacen(',', ".", 1))?),
    }
}

fn flawed<T>(cell: &str, flaw: Flaw) -> Reading<T> {
    refuse(format_args!("{} {flaw}", quoted(cell.trim())))
}

pub(super) fn value(cell: &str) -> Reading<U256> {
    // Such as the `044` of `2,044`.
    if let [b'0', b'0'..=b'9', b'0'..=b'9'] = cell.as_bytes() {
        return flawed(cell, "may be the end of a longer number; leave out the thousands' marks");
    }
    integer(cell).or_else(|flaw| flawed(cell, flaw))
}

pub(super) fn index(cell: &str) -> Reading<u64> {
    match integer(cell).or_else(|flaw| numeral::index(only_number(cell).map_err(|_| flaw)?)) {
        Ok(n) if n <= MAX_VALUE_N => Ok(n.wrapping_to()),
        Ok(n) => refuse(format_args!("the index {n} is above the limit of 2^48")),
        Err(flaw) => flawed(cell, flaw),
    }
}

/// The index, and the second side if the cell is a grid such as `3x4`.
pub(super) fn index_and_side(cell: &str) -> Reading<(u64, Option<u64>)> {
    match numeral::sides(cell) {
        Some((n, k)) => Ok((index(n)?, Some(index(k)?))),
        None => Ok((index(cell)?, None)),
    }
}
