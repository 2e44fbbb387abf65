//! Splits text into lines, whichever line ends it has, and long lines into parts.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use super::ledger::{bad_line, unreadable};
use super::numeral::{leading_digits, trim};
use super::unpack::Input;
use latrect_core::unstable::Size;
use latrect_core::{Error, Result};

/// The most text with no separator in it.
const MAX_LINE_BYTES: u64 = 1 << 24;
/// A longer line comes in parts.
pub(super) const PART_BYTES: usize = 1 << 20;
const READ_BYTES: usize = 1 << 16;
/// How much of a line a refusal shows.
const SHOWN_BYTES: usize = 80;

pub(super) struct Line<'a> {
    pub number: u64,
    pub text: &'a [u8],
    /// The first byte of the line end, if there is one.
    pub end: Option<u8>,
    /// Whether more of this line follows. The text then ends in a separator.
    pub is_cut: bool,
}

/// A line's number and text.
pub(super) type HeldLine = (u64, Vec<u8>);

pub(super) fn too_long(line: u64, limit: u64) -> Error {
    bad_line(
        line,
        format_args!(
            "it is longer than the limit of {}; write one value a line",
            Size::at_most(limit)
        ),
    )
}

pub(super) struct LineReader<'a> {
    input: Input<'a>,
    pub limit: u64,
    /// `buffer[start..]` is still to be given out, and has no line end before `searched`.
    buffer: Vec<u8>,
    start: usize,
    searched: usize,
    number: u64,
    after_return: bool,
    /// Whether the input has had an escape character so far.
    has_escapes: bool,
    /// The start of the input, and the latest line's number and place, for refusals to show.
    head: Vec<u8>,
    latest: (u64, Range<usize>),
}

/// Moves to the front what is left of `text` without a terminal's colour codes. Returns its length.
fn remove_colours(text: &mut [u8]) -> usize {
    let (mut at, mut len) = (0, 0);
    while at < text.len() {
        if let [0x1b, b'[', rest @ ..] = &text[at..]
            && let Some(end) = rest.iter().position(|&byte| !byte.is_ascii_digit() && byte != b';')
            && matches!(rest[end], b'm' | b'K')
        {
            at += end + 3;
        } else {
            text[len] = text[at];
            (at, len) = (at + 1, len + 1);
        }
    }
    len
}

impl<'a> LineReader<'a> {
    pub fn new(input: Input<'a>, buffer_bytes: u64) -> Self {
        Self {
            input,
            limit: buffer_bytes.min(MAX_LINE_BYTES),
            buffer: Vec::new(),
            start: 0,
            searched: 0,
            number: 1,
            after_return: false,
            has_escapes: false,
            head: Vec::new(),
            latest: (0, 0..0),
        }
    }

    /// The start of a line, if it is the latest or among the first.
    pub fn excerpt(&self, number: u64) -> Option<String> {
        let mut head = self.head.clone();
        head.dedup_by(|byte, before| (*before, *byte) == (b'\r', b'\n'));
        let len = remove_colours(&mut head);
        let early =
            head[..len].split(|byte| b"\r\n".contains(byte)).nth(number.checked_sub(1)? as usize);
        let latest = self.buffer.get(self.latest.1.clone()).filter(|_| self.latest.0 == number);
        let text = trim(latest.or(early)?);
        let more = if text.len() > SHOWN_BYTES { "..." } else { "" };
        Some(String::from_utf8_lossy(&text[..text.len().min(SHOWN_BYTES)]).into_owned() + more)
    }

    #[inline]
    fn text(&mut self, number: u64, mut part: Range<usize>) -> &[u8] {
        if self.has_escapes {
            part.end = part.start + remove_colours(&mut self.buffer[part.clone()]);
        }
        self.latest = (number, part.clone());
        &self.buffer[part]
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<Line<'_>>> {
        loop {
            let (start, number) = (self.start, self.number);
            if let Some(found) = memchr::memchr2(b'\n', b'\r', &self.buffer[self.searched..]) {
                let at = self.searched + found;
                let end = self.buffer[at];
                (self.start, self.searched) = (at + 1, at + 1);
                let after_return = std::mem::replace(&mut self.after_return, end == b'\r');
                if after_return && at == start && end == b'\n' {
                    continue;
                }
                self.number += 1;
                let text = self.text(number, start..at);
                return Ok(Some(Line { number, text, end: Some(end), is_cut: false }));
            }
            self.searched = self.buffer.len();
            let cut = self.cut();
            if cut.is_none() && self.fill()? {
                continue;
            }
            let part = self.start..cut.unwrap_or(self.buffer.len());
            (self.start, self.after_return) = (part.end, false);
            let line =
                Line { number, text: self.text(number, part), end: None, is_cut: cut.is_some() };
            return Ok((!line.text.is_empty()).then_some(line));
        }
    }

    /// Where a long line can be cut: after a separator that cannot be grouping digits.
    fn cut(&self) -> Option<usize> {
        let len = self.buffer.len();
        if len - self.start < PART_BYTES {
            return None;
        }
        let after = |marks: &[u8]| {
            (len - READ_BYTES - 4..len - 4).rev().find(|&at| {
                marks.contains(&self.buffer[at - 1])
                    && leading_digits(&self.buffer[at..at + 4]) != 3
            })
        };
        after(b",;").or_else(|| after(b" \t"))
    }

    /// Reads on, unless the input is at its end.
    fn fill(&mut self) -> Result<bool> {
        self.buffer.drain(..self.start);
        let len = self.buffer.len();
        (self.start, self.searched, self.latest.0) = (0, len, 0);
        if len as u64 > self.limit {
            return Err(too_long(self.number, self.limit));
        }
        if len >= READ_BYTES && self.buffer[0] == 0 {
            return Err(bad_line(self.number, "this is binary data, not text"));
        }
        self.buffer.resize(len + READ_BYTES, 0);
        let count = loop {
            match self.input.read(&mut self.buffer[len..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => break read.map_err(unreadable)?,
            }
        };
        self.buffer.truncate(len + count);
        self.has_escapes |= memchr::memchr(0x1b, &self.buffer[len..]).is_some();
        self.head.extend(self.buffer[len..].iter().take(READ_BYTES - self.head.len()));
        Ok(count > 0)
    }
}
