//! Indices, grids and moduli as people type them, on the command line or on the web page.

use std::ops::RangeInclusive;

use latrect_core::unstable::job::{Modulus, number};
use latrect_core::{MAX_TABLE_N, MAX_VALUE_N, U256};

/// A number up to `limit`, or else `refusal`. Plain digits, of which a list may have a million, skip
/// the wide arithmetic.
pub fn bounded(text: &str, limit: u64, refusal: &str) -> Result<u64, String> {
    if let Some(plain) = text.parse().ok().filter(|&plain| plain <= limit) {
        return Ok(plain);
    }
    match number::parse(text) {
        Ok(number) if number <= limit => Ok(number.wrapping_to()),
        Err(cause) if cause != number::TOO_LARGE => Err(cause),
        _ => Err(format!("{}; {refusal}", number::TOO_LARGE)),
    }
}

/// A parser of one number, which has its own limit.
type Parser = fn(&str) -> Result<u64, String>;

/// The two numbers of a text such as `8 by 8`, if one of `separators` stands between them.
fn parted_by<'a>(text: &'a str, separators: &[&str]) -> Option<(&'a str, &'a str)> {
    let mut parts = separators.iter().filter_map(|separator| text.trim().split_once(separator));
    let numbers = parts.find(|(a, b)| number::parse(a).and(number::parse(b)).is_ok())?;
    Some((numbers.0.trim(), numbers.1.trim()))
}

/// The ends of a range such as `10..20`, or `None` for what is not meant as a range.
pub fn range(text: &str, end: Parser) -> Result<Option<RangeInclusive<u64>>, String> {
    if !text.contains(['.', '-', '–', ':']) {
        return Ok(None);
    }
    if number::parse(text).is_err()
        && let Some((first, last)) = parted_by(text, &["...", "..=", "-", "–", ":"])
    {
        return Err(format!("for a range, write {first}..{last}"));
    }
    let Some((first, last)) = text.split_once("..") else { return Ok(None) };
    if first.is_empty() || last.is_empty() {
        return Err("a range needs both its ends, as in 10..20".into());
    }
    match (end(first)?, end(last)?) {
        (first, last) if first > last => Err("a range must start at its lower end".into()),
        (first, last) => Ok(Some(first..=last)),
    }
}

/// Whether a number may as well be a grid, as `1920*1080`, or a list, as `100,200`. Nobody writes a
/// grid as `3*2^20`, or a list as `1,000`.
fn has_two_readings(text: &str) -> bool {
    let text = text.trim().to_ascii_lowercase().replace("**", "^").replace("e+", "e");
    let is_power = |factor: &str| factor.contains(['^', 'e']);
    let is_plain = |group: &str| !group.starts_with('0') && group.parse::<u16>().is_ok();
    match text.split('*').collect::<Vec<_>>()[..] {
        [a, b] => !text.contains(['+', '-']) && is_power(a) == is_power(b),
        _ => text.contains(',') && text.split(',').all(is_plain),
    }
}

/// A number, or the two sides of a grid as in `1920x1080`.
pub fn one_or_two_sides(text: &str, side: Parser) -> Result<(u64, Option<u64>), String> {
    let is_hexadecimal =
        |digits: &str| digits.len() > 1 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    if text.strip_prefix("0x").is_some_and(is_hexadecimal) {
        return Err("hexadecimal is not read; for an empty grid, put the 0 last".into());
    }
    match text.split(['x', 'X', '×']).collect::<Vec<_>>()[..] {
        [n] => one_side(n, side).map(|n| (n, None)),
        [n, k] if !n.is_empty() && !k.is_empty() => Ok((side(n)?, Some(side(k)?))),
        _ => {
            Err("write a whole number such as 1000000, or a grid's two sides as in 1920x1080"
                .into())
        }
    }
}

/// A number, where a grid might have been meant.
fn one_side(text: &str, side: Parser) -> Result<u64, String> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return side(text);
    }
    let with_powers = text.replace("**", "^");
    let grid = parted_by(&with_powers, &["*", "·", "by", ",", " "])
        .filter(|(_, k)| text.matches(',').count() < 2 && (k.len() == 1 || !k.starts_with('0')))
        .map(|(n, k)| format!("{n}x{k} for a grid"));
    match (number::parse(text), grid) {
        (Ok(whole), grid) if has_two_readings(text) => Err(format!(
            "this has two readings; write {whole} for one number{}",
            grid.map(|grid| format!(", or {grid}")).unwrap_or_default()
        )),
        (Err(_), Some(grid)) => Err(format!("write {grid}, or one number with nothing inside it")),
        _ => side(text),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_with_one_reading_is_taken() {
        for (text, n) in [
            ("3*2^20", 3 << 20),
            ("3*2**20-1", (3 << 20) - 1),
            ("5*1e+3", 5000),
            ("2*3*5", 30),
            ("2*3+1", 7),
            ("1,000", 1000),
            ("1,048,576", 1 << 20),
            ("2**10", 1024),
        ] {
            assert_eq!(one_or_two_sides(text, side), Ok((n, None)), "{text}");
        }
        assert_eq!(one_or_two_sides("1,920x2*540", side), Ok((1920, Some(1080))));
    }

    #[test]
    fn what_may_be_a_grid_is_refused_with_its_spellings() {
        for (text, spellings) in [
            ("1920*1080", &["2073600 ", "1920x1080 "][..]),
            ("2**10 * 2**5", &["32768 ", "2^10x2^5 "]),
            ("1,000*2,000", &["2000000 "]),
            ("100,200", &["100200 ", "100x200 "]),
            ("100,200,300", &["100200300 "]),
            ("8 8", &["8x8 "]),
            ("8,8", &["8x8 "]),
            ("8, 8", &["8x8 "]),
            ("8 by 8", &["8x8 "]),
            ("1 000", &["1000000"]),
        ] {
            let refusal = one_or_two_sides(text, side).unwrap_err();
            assert!(spellings.iter().all(|spelling| refusal.contains(spelling)), "{refusal}");
        }
    }

    #[test]
    fn a_range_has_one_spelling() {
        assert_eq!(range("1e1..2^5-1", side), Ok(Some(10..=31)));
        assert_eq!(range("20-10", side), Ok(None));
        for text in ["10-20", "10:20", "10...20", "10..=20", "10–20"] {
            assert_eq!(range(text, side), Err("for a range, write 10..20".into()));
        }
    }
}
