//! The names that pick the index and the values among columns or keys.

use super::tokens::{Grouping, unmarked, words};
use latrect_core::Sequence;

// Of two names in one list, the earlier wins.
const INDICES: [&str; 4] = ["n", "width", "size", "index"];
const SIDES: [&str; 2] = ["k", "height"];
const VALUES: [&str; 10] =
    ["value", "rectangles", "values", "term", "terms", "result", "results", "a_n", "count", "data"];

/// A header's cell without the quotes and the markup around it.
pub(super) fn bare(cell: &str) -> String {
    let mut parts = unmarked(cell, Grouping::None);
    let Some(first) = parts.next() else { return String::new() };
    let end = parts.last().unwrap_or(first).end();
    cell[first.start..end + usize::from(cell[end..].starts_with([')', ']']))].into()
}

/// `A085582`, if `word` is that or `a085582(n)`.
pub(super) fn a_number(word: &str) -> Option<String> {
    let digits = word.split('(').next()?.strip_prefix(['a', 'A'])?;
    (digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| format!("A{digits}"))
}

/// The A-number of the sequence that a name stands for, as `A113751(n)` and `oblique` do.
/// "Rectangles" describes them all, and so names none.
pub(super) fn sequence(name: &str) -> Option<String> {
    let plain = name.split('(').next()?.to_ascii_lowercase().replace('_', "-");
    let ours = Sequence::ALL.into_iter().filter(|&it| it != Sequence::default());
    let mut ours = ours.filter(|it| it.to_string() == plain).map(|it| it.oeis().into());
    ours.next().or_else(|| words(name).find_map(a_number))
}

/// Whether `word` may stand before an index, as in `a(3)`.
pub(super) fn is_function(word: &str) -> bool {
    word.len() == 1 || sequence(word).is_some()
}

/// The `n` of `F(n)`, or the `2^k` of `F(2^k)`.
pub(super) fn argument(name: &str) -> Option<&str> {
    let (function, rest) = name.split_once(['(', '['])?;
    let has_index =
        rest.split(|c: char| !c.is_alphabetic()).any(|it| "nNkK".contains(it) && it.len() == 1);
    rest.strip_suffix([')', ']']).filter(|_| has_index && is_function(function.trim_end()))
}

fn rank(list: &[&str], name: &str) -> Option<usize> {
    list.iter().position(|known| known.eq_ignore_ascii_case(name.trim()))
}

pub(super) fn index_rank(name: &str) -> Option<usize> {
    rank(&INDICES, name)
}

pub(super) fn side_rank(name: &str) -> Option<usize> {
    rank(&SIDES, name)
}

/// The caller's `column`, if there is one, is the only name of values. `F(n)` and the names of
/// sequences rank with "rectangles".
pub(super) fn value_rank(name: &str, column: Option<&str>) -> Option<usize> {
    match column {
        Some(column) => (column.trim().to_lowercase() == name.trim().to_lowercase()).then_some(0),
        None if argument(name).is_some() || sequence(name).is_some() => Some(1),
        None => rank(&VALUES, name),
    }
}
