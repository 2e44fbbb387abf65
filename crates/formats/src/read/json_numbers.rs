//! Takes bare numbers out of JSON before `serde_json` can round them to `f64`.
//!
//! The parser sees `0` in place of each number, and its visitor fetches the true text from here.
//! The feature `arbitrary_precision` would do the same, but Cargo would turn it on for all of a
//! dependent's program, where it breaks `#[serde(tag)]` and `#[serde(flatten)]`.

use std::collections::VecDeque;

use super::members::clipped;
use super::numeral::leading_digits;

/// The numbers that the parser has yet to reach, each followed by a space.
#[derive(Default)]
pub(super) struct NumberQueue(VecDeque<u8>);

/// The length of the number at the start of `text`, if it follows JSON's grammar.
fn number_len(text: &[u8]) -> Option<usize> {
    let digits_end = |at: usize| Some(at + leading_digits(&text[at..])).filter(|&end| end > at);
    let start = usize::from(text.starts_with(b"-"));
    // Python writes these, though JSON has no such numbers.
    if let Some(word) =
        ["NaN", "Infinity"].iter().find(|word| text[start..].starts_with(word.as_bytes()))
    {
        return Some(start + word.len());
    }
    let mut end = digits_end(start).filter(|&end| text[start] != b'0' || end == start + 1)?;
    if text.get(end) == Some(&b'.') {
        end = digits_end(end + 1)?;
    }
    match text[end..] {
        [b'e' | b'E', b'+' | b'-', ..] => digits_end(end + 2),
        [b'e' | b'E', ..] => digits_end(end + 1),
        _ => Some(end),
    }
}

impl NumberQueue {
    /// Queues the number at the start of `text`. Returns its length and the parser's placeholder.
    pub fn push(&mut self, text: &[u8]) -> (usize, &'static [u8]) {
        // The parser calls `-?` an invalid number. The second `?` keeps it from reading on to
        // another line, which the error would then name.
        let Some(len) = number_len(text) else { return (text.len(), b"-??") };
        self.0.extend(clipped(&text[..len]).iter());
        self.0.push_back(b' ');
        // The space keeps whatever follows from extending the placeholder.
        (len, b"0 ")
    }

    /// The text of the oldest number.
    pub fn pop(&mut self) -> Vec<u8> {
        std::iter::from_fn(|| self.0.pop_front().filter(|&byte| byte != b' ')).collect()
    }
}
