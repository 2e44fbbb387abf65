//! Indices, grids and moduli as people type them, on the command line or on the web page.

use latrect_core::unstable::{Modulus, number};
use latrect_core::{MAX_TABLE_N, MAX_VALUE_N, U256};

/// A number up to `limit`, or else `refusal`.
pub fn bounded(text: &str, limit: u64, refusal: &str) -> Result<u64, String> {
    match number::parse(text) {
        Ok(number) if number <= limit => Ok(number.wrapping_to()),
        Err(cause) if cause != number::TOO_LARGE => Err(cause),
        _ => Err(format!("{}; {refusal}", number::TOO_LARGE)),
    }
}

/// A number, or the two sides of a grid as in `1920x1080`.
pub fn one_or_two_sides(
    text: &str,
    side: fn(&str) -> Result<u64, String>,
) -> Result<(u64, Option<u64>), String> {
    let is_hexadecimal =
        |digits: &str| digits.len() > 1 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    if text.strip_prefix("0x").is_some_and(is_hexadecimal) {
        return Err("hexadecimal is not read; for an empty grid, put the 0 last".into());
    }
    match text.split(['x', 'X', '×']).collect::<Vec<_>>()[..] {
        [n] => Ok((side(n)?, None)),
        [n, k] if !n.is_empty() && !k.is_empty() => Ok((side(n)?, Some(side(k)?))),
        _ => {
            Err("write a whole number such as 1000000, or a grid's two sides as in 1920x1080"
                .into())
        }
    }
}

pub fn table_index(text: &str) -> Result<u64, String> {
    bounded(text, MAX_TABLE_N, "the limit of a table is 2^35, and `latrect value` goes to 2^48")
}

/// The index of a single value, or one side of its grid.
pub fn side(text: &str) -> Result<u64, String> {
    bounded(text, MAX_VALUE_N, "the limit of a single value is 2^48")
}

pub fn height(text: &str) -> Result<u64, String> {
    bounded(text, MAX_VALUE_N, "the limit of a height is 2^48")
}

/// Every term is below the largest `U256`, so any larger modulus acts as that one does.
pub fn modulus(text: &str) -> Result<U256, String> {
    let modulus = number::parse(text)?;
    Modulus::new(modulus).map(|_| U256::saturating_from(modulus))
}

/// The index of a file's first value.
pub fn offset(text: &str) -> Result<u64, String> {
    bounded(text, MAX_VALUE_N, "the limit of an index is 2^48")
}
