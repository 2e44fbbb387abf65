//! Splits text into lines, whichever line ends it has.

use std::io::{ErrorKind, Read};

use super::unpack::Input;
use super::{bad_line, unreadable};
use crate::base::error::Result;
use crate::base::number::Size;

/// A list of seven million terms on one line is shorter than this.
pub(super) const MAX_LINE_BYTES: u64 = 1 << 28;
const READ_BYTES: usize = 1 << 16;

pub(super) struct Line<'a> {
    pub number: u64,
    pub text: &'a [u8],
    /// The first byte of the line end, if there is one.
    pub end: Option<u8>,
}

pub(super) fn too_long(line: u64, limit: u64) -> crate::base::error::Error {
    bad_line(
        line,
        format_args!(
            "it is longer than the limit of {}; write one value a line",
            Size::at_most(limit)
        ),
    )
}

pub(super) fn for_each(
    mut input: Input,
    limit: u64,
    mut visit: impl FnMut(Line) -> Result<()>,
) -> Result<()> {
    let (mut chunk, mut unfinished) = (vec![0; READ_BYTES], Vec::new());
    let (mut number, mut after_return) = (1, false);
    loop {
        let chunk = match input.read(&mut chunk) {
            Ok(0) if unfinished.is_empty() => return Ok(()),
            Ok(0) => return visit(Line { number, text: &unfinished, end: None }),
            Ok(len) => &chunk[..len],
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(unreadable(error)),
        };
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', chunk) {
            let mut text = &chunk[std::mem::replace(&mut start, end + 1)..end];
            if !unfinished.is_empty() {
                unfinished.extend_from_slice(text);
                text = &unfinished;
            }
            if !(after_return && text.is_empty() && chunk[end] == b'\n') {
                visit(Line { number, text, end: Some(chunk[end]) })?;
                number += 1;
            }
            after_return = chunk[end] == b'\r';
            unfinished.clear();
        }
        unfinished.extend_from_slice(&chunk[start..]);
        if unfinished.len() as u64 > limit {
            return Err(too_long(number, limit));
        }
        if unfinished.first() == Some(&0) && unfinished.len() >= READ_BYTES {
            return Err(bad_line(number, "this is binary data, not text"));
        }
    }
}
