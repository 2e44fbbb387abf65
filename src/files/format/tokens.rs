//! The numbers and punctuation of one line, without its comment.

use std::fmt;

use crate::base::number::U256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Number(U256),
    /// A comma, a semicolon or a bar.
    Separator,
    Open,
    Close,
    Ellipsis,
}

/// Text that is no token.
#[derive(Debug)]
pub(super) struct Flaw {
    text: String,
    cause: &'static str,
}

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "\"{}\" {}", self.text.escape_debug(), self.cause)
    }
}

const ROUNDED: &str =
    "was rounded, probably by a spreadsheet; export the column as text, from the original digits";

/// The value of up to 38 digits.
#[inline]
pub(super) fn short_number(digits: &[u8]) -> Option<u128> {
    if digits.is_empty() || digits.len() > 38 {
        return None;
    }
    let (head, words) = digits.as_rchunks::<8>();
    let digit =
        |value: u64, byte: &u8| byte.is_ascii_digit().then(|| 10 * value + u64::from(byte - b'0'));
    let mut value = u128::from(head.iter().try_fold(0, digit)?);
    for &word in words {
        // Eight digits at once. A byte above 9 has its top bit set before or after adding 0x76.
        let word = u64::from_le_bytes(word) ^ 0x3030_3030_3030_3030;
        if (word | word.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 != 0 {
            return None;
        }
        let twos = (word * 10 + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
        value = value * 100_000_000 + u128::from((fours & 0xffff) * 10_000 + (fours >> 32));
    }
    Some(value)
}

/// The value of digits, if it fits.
pub(super) fn number(digits: &[u8]) -> Option<U256> {
    let append = |value: U256, digits: &[u8]| {
        let scale = U256::from(10_u128.pow(digits.len() as u32));
        value.checked_mul(scale)?.checked_add(U256::from(short_number(digits)?))
    };
    short_number(digits)
        .map(U256::from)
        .or_else(|| digits.chunks(38).try_fold(U256::ZERO, append).filter(|_| !digits.is_empty()))
}

fn leading_digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The length of a space at the start of `text`, in UTF-8 or a one-byte code page. Byte-order marks
/// and the DOS end-of-file mark count too.
fn space_len(text: &[u8]) -> Option<usize> {
    match text {
        [b' ' | b'\t' | 0x0c | 0x1a | 0xa0 | 0xca | 0xff, ..] => Some(1),
        [0xc2, 0xa0, ..] => Some(2),
        [0xe2, 0x80, 0x80..=0x8b | 0xaf, ..] | [0xe3, 0x80, 0x80, ..] | [0xef, 0xbb, 0xbf, ..] => {
            Some(3)
        }
        _ => None,
    }
}

pub(super) fn trim_start(mut text: &[u8]) -> &[u8] {
    while let Some(len) = space_len(text) {
        text = &text[len..];
    }
    text
}

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    rest: &'a [u8],
    /// Whether commas on this line can only be grouping digits.
    groups_digits: bool,
    is_quoted: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a [u8], groups_digits: bool) -> Self {
        Self { rest: text, groups_digits, is_quoted: false }
    }

    fn flaw(&mut self, cause: &'static str) -> Flaw {
        let word = std::mem::take(&mut self.rest)
            .split(|byte| b" \t,;\"".contains(byte))
            .next()
            .unwrap_or_default();
        Flaw { text: String::from_utf8_lossy(&word[..word.len().min(40)]).into_owned(), cause }
    }

    /// The digits of `1,234,567` and its length, if the rest starts so.
    fn grouped(&self, len: usize) -> Option<(Vec<u8>, usize)> {
        let mark = *self
            .rest
            .get(len)
            .filter(|&&mark| len <= 3 && mark == b',' && (self.groups_digits || self.is_quoted))?;
        let (mut digits, mut end) = (self.rest[..len].to_vec(), len);
        while self.rest.get(end) == Some(&mark) && leading_digits(&self.rest[end + 1..]) == 3 {
            digits.extend_from_slice(&self.rest[end + 1..end + 4]);
            end += 4;
        }
        let is_whole_field = self.groups_digits || self.rest.get(end) == Some(&b'"');
        (end > len && is_whole_field).then_some((digits, end))
    }

    fn number(&mut self) -> Result<Token, Flaw> {
        let len = leading_digits(self.rest);
        let (value, mut end) = match self.grouped(len) {
            Some((digits, end)) => (number(&digits), end),
            None => (number(&self.rest[..len]), len),
        };
        let mut fraction: &[u8] = &[];
        if self.rest.get(end) == Some(&b'.') && self.rest.get(end + 1) != Some(&b'.') {
            fraction = &self.rest[end + 1..][..leading_digits(&self.rest[end + 1..])];
            end += 1 + fraction.len();
        }
        match (&self.rest[end..], value) {
            ([b'e' | b'E', b'+' | b'0'..=b'9', ..] | [b'*', b'^', ..], _) => {
                Err(self.flaw(ROUNDED))
            }
            _ if fraction.len() == 3 => {
                Err(self.flaw("is ambiguous; write whole numbers without points"))
            }
            _ if fraction.iter().any(|&digit| digit != b'0') => {
                Err(self.flaw("is not a whole number"))
            }
            ([next, ..], _) if next.is_ascii_alphanumeric() => Err(self.flaw("is not a number")),
            (_, None) => Err(self.flaw("is longer than any value; the limit is 77 digits")),
            (rest, Some(value)) => {
                self.rest = rest;
                Ok(Token::Number(value))
            }
        }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Result<Token, Flaw>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.rest = trim_start(self.rest);
            let (token, len) = match self.rest {
                [] => return None,
                [b'0'..=b'9', ..] => return Some(self.number()),
                [b'"' | b'\'', ..] => {
                    self.is_quoted = !self.is_quoted;
                    (None, 1)
                }
                [0xe2, 0x80, 0x98 | 0x99 | 0x9c | 0x9d, ..] => (None, 3),
                [b',' | b';' | b'|', ..] => (Some(Token::Separator), 1),
                [b'[' | b'{' | b'(', ..] => (Some(Token::Open), 1),
                [b']', b'~', ..] => (Some(Token::Close), 2),
                [b']' | b'}' | b')', ..] => (Some(Token::Close), 1),
                [b'.', b'.', b'.', ..] | [0xe2, 0x80, 0xa6, ..] => (Some(Token::Ellipsis), 3),
                [0x85, ..] => (Some(Token::Ellipsis), 1),
                [b'-', b'0'..=b'9', ..] => {
                    return Some(Err(self.flaw("is negative, and no index or count is")));
                }
                _ => return Some(Err(self.flaw("is not a number"))),
            };
            self.rest = &self.rest[len..];
            if let Some(token) = token {
                return Some(Ok(token));
            }
        }
    }
}
