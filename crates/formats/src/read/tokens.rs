//! The numbers, punctuation and words of a list.

use super::numeral::{Flaw, Grouping, NOT_A_NUMBER, numeral, trim_start};
use latrect_core::U256;

/// The functions that programs print around a list or a number, without their module and size.
const WRAPPERS: &str = "list vec vecsmall vector col mat matrix array ndarray tensor table tuple \
    seq sequence association dict ordereddict c int uint long ulong longlong float double object_ \
    integer big bigint zz mpz fmpz any";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Number(U256),
    /// A comma or a bar.
    Separator,
    Semicolon,
    /// `:`, `=`, `->` or `=>`, between an index and its value.
    Arrow,
    /// With the byte that closes it.
    Open(u8),
    /// A wrapper's name and its `(`.
    Call,
    Close(u8),
    Ellipsis,
    /// Anything else. It is not consumed.
    Text,
}

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    pub rest: &'a [u8],
    grouping: Grouping,
    is_quoted: bool,
}

/// The length of a wrapper's name at the start of `text`, if a bracket follows it.
fn wrapper_len(text: &[u8]) -> Option<usize> {
    let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"._".contains(byte);
    let len = text.iter().take(40).take_while(is_name).count();
    let name = std::str::from_utf8(&text[..len]).ok()?.rsplit('.').next()?;
    let name = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_known = || WRAPPERS.split(' ').any(|known| known.eq_ignore_ascii_case(name));
    (matches!(text.get(len), Some(b'(' | b'[')) && is_known()).then_some(len)
}

/// The word at the start of `text`, as something that should have been a number.
pub(super) fn flaw(text: &[u8], cause: &'static str) -> Flaw {
    Flaw::new(text.split(|byte| b" \t,;\"]}".contains(byte)).next().unwrap_or_default(), cause)
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a [u8], grouping: Grouping) -> Self {
        Self { rest: text, grouping, is_quoted: false }
    }

    fn number(&mut self) -> Result<Token, Flaw> {
        let text = std::mem::take(&mut self.rest);
        let fills_quotes =
            self.is_quoted && matches!(text.get(Grouping::ANY.whole_len(text)), Some(b'"' | b'\''));
        let grouping = if fills_quotes { Grouping::ANY } else { self.grouping };
        let (value, rest) = numeral(text, grouping).map_err(|cause| flaw(text, cause))?;
        self.rest = rest;
        Ok(Token::Number(value))
    }

    /// What is wrong with a [`Token::Text`] that is no remark.
    pub fn stray_text(&self) -> Flaw {
        flaw(self.rest, NOT_A_NUMBER)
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
                [b'$' | b'`', ..] => (None, 1),
                [0xe2, 0x80, 0x98 | 0x99 | 0x9c | 0x9d, ..] => (None, 3),
                [b'<', b'|', ..] => (Some(Token::Open(b'>')), 2),
                [b'|', b'>', ..] => (Some(Token::Close(b'>')), 2),
                [b',' | b'|', ..] => (Some(Token::Separator), 1),
                [b';', ..] => (Some(Token::Semicolon), 1),
                [b'-' | b'=', b'>', ..] => (Some(Token::Arrow), 2),
                [0xe2, 0x86, 0x92, ..] => (Some(Token::Arrow), 3),
                [b':' | b'=', ..] => (Some(Token::Arrow), 1),
                [b'[', b'*', ..] => (Some(Token::Open(b']')), 2),
                [b']', b'~', ..] | [b'*', b']', ..] => (Some(Token::Close(b']')), 2),
                [b'(', ..] => (Some(Token::Open(b')')), 1),
                // In ASCII, each of these brackets is two below its closing one.
                [open @ (b'[' | b'{' | b'<'), ..] => (Some(Token::Open(open + 2)), 1),
                [close @ (b']' | b'}' | b')' | b'>'), ..] => (Some(Token::Close(*close)), 1),
                [b'.', b'.', b'.', ..] | [0xe2, 0x80, 0xa6, ..] => (Some(Token::Ellipsis), 3),
                [b'\\', b'l' | b'c', b'd', b'o', b't', b's', ..] => (Some(Token::Ellipsis), 6),
                [b'\\', b'd', b'o', b't', b's', ..] => (Some(Token::Ellipsis), 5),
                [0x85, ..] => (Some(Token::Ellipsis), 1),
                text => match wrapper_len(text) {
                    Some(len) if text[len] == b'(' => (Some(Token::Call), len + 1),
                    Some(len) => (None, len),
                    None => (Some(Token::Text), 0),
                },
            };
            self.rest = &self.rest[len..];
            if let Some(token) = token {
                return Some(Ok(token));
            }
        }
    }
}
