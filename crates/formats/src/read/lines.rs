//! Decodes bytes and splits them into lines, whichever line ends they have.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::fault::{Reading, refuse, unreadable};
use super::unpack::Input;
use latrect_core::{Error, Result};

/// A longer line comes in parts.
pub(super) const PART_BYTES: usize = 1 << 16;
const BUFFER_BYTES: usize = 8 * PART_BYTES;
const BINARY: &str = "it is binary data such as an archive, or UTF-16 with no byte-order mark; \
    save the terms as UTF-8 text";

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: u64,
    pub text: &'a str,
    /// The text, its line end, and what follows: all of it, or at least [`PART_BYTES`].
    pub onward: &'a str,
    /// Whether the line goes on in another part.
    pub is_cut: bool,
    /// Whether an earlier part has started the line.
    pub is_continued: bool,
}

impl<'a> Line<'a> {
    pub fn ahead(&self) -> &'a str {
        &self.onward[self.text.len()..]
    }
}

pub(super) fn too_long<T>() -> Reading<T> {
    refuse("it is longer than the limit of 64 KiB")
}

pub(super) struct Lines<'a> {
    /// `None` once it has ended.
    decoded: Option<Input<'a>>,
    buffer: String,
    /// Where the next line starts in the buffer.
    start: usize,
    /// The latest line's place in the buffer.
    latest: Range<usize>,
    number: u64,
    is_cut: bool,
    is_continued: bool,
}

impl<'a> Lines<'a> {
    /// The bytes are UTF-8, or what their byte-order mark says. Others become U+FFFD.
    pub fn new(bytes: Input<'a>) -> Self {
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding_rs::UTF_8))
            .bom_override(true)
            .build(bytes);
        Self {
            decoded: Some(Box::new(decoded)),
            buffer: String::new(),
            start: 0,
            latest: 0..0,
            number: 0,
            is_cut: false,
            is_continued: false,
        }
    }

    #[inline]
    pub fn latest(&self) -> Line<'_> {
        let Self { number, is_cut, is_continued, .. } = *self;
        let onward = &self.buffer[self.latest.start..];
        Line { number, text: &onward[..self.latest.len()], onward, is_cut, is_continued }
    }

    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<Line<'_>>> {
        if self.buffer.len() - self.start <= 2 * PART_BYTES && self.decoded.is_some() {
            self.fill()?;
        }
        let rest = &self.buffer.as_bytes()[self.start..];
        if rest.is_empty() {
            return Ok(None);
        }
        let window = &rest[..rest.len().min(PART_BYTES + 1)];
        let (len, end_len) = match memchr::memchr2(b'\n', b'\r', window) {
            Some(len) => (len, 1 + usize::from(rest[len..].starts_with(b"\r\n"))),
            None => (self.buffer[self.start..].floor_char_boundary(PART_BYTES), 0),
        };
        self.is_continued = std::mem::replace(&mut self.is_cut, end_len == 0 && len < rest.len());
        self.number += u64::from(!self.is_continued);
        self.latest = self.start..self.start + len;
        self.start += len + end_len;
        Ok(Some(self.latest()))
    }

    #[cold]
    fn fill(&mut self) -> Result<()> {
        self.buffer.drain(..self.start);
        (self.start, self.latest) = (0, 0..0);
        let mut chunk = [0; 1 << 14];
        while let Some(decoded) = self.decoded.as_mut().filter(|_| self.buffer.len() < BUFFER_BYTES)
        {
            match decoded.read(&mut chunk) {
                Ok(0) => self.decoded = None,
                Ok(len) if memchr::memchr(0, &chunk[..len]).is_some() => {
                    return Err(Error::Invalid(BINARY.into()));
                }
                // The decoder writes whole characters.
                Ok(len) => match str::from_utf8(&chunk[..len]) {
                    Ok(text) => self.buffer += text,
                    Err(cause) => return Err(unreadable(io::Error::other(cause))),
                },
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(unreadable(error)),
            }
        }
        Ok(())
    }
}
