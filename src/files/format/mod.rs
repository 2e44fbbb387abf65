//! Reading and writing users' files.

mod decimal;
mod lines;
mod list;
mod packed;
mod strict;
#[cfg(test)]
mod tests;
mod text;
mod titles;
mod tokens;
mod unpack;
mod write;

use std::fmt::Display;
use std::io::Read;

pub(crate) use packed::scratch_failed;
pub(crate) use write::{Format, KERNELS_HEADER, write_kernel};

use self::unpack::Content;
use crate::base::error::{Error, Result};
use crate::base::number::U256;

/// One value of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    /// From 1. A packed table has a line for each value.
    pub line: u64,
    /// A file has indices for all its values, or for none.
    pub n: Option<u64>,
    pub value: U256,
}

pub(crate) type RowSink<'a> = dyn FnMut(Row) -> Result<()> + 'a;

#[derive(Clone, Copy)]
pub(crate) struct ReadOptions {
    /// The memory that a line, or a decompressor, may take.
    pub buffer_bytes: u64,
    /// To warn of what a b-file with this first index must not have.
    pub strict_from: Option<u64>,
}

/// Passes every value of `input` to `sink`, or fails: no part that could hold one is skipped.
/// Returns warnings.
pub(crate) fn read<'a>(
    input: impl Read + 'a,
    options: ReadOptions,
    sink: &mut RowSink,
) -> Result<Vec<String>> {
    match unpack::open(Box::new(input), options.buffer_bytes)? {
        Content::Text { text, is_utf16 } => text::read(text, is_utf16, options, sink),
        Content::Packed(body) => packed::read(body, sink).map(|()| Vec::new()),
    }
}

fn bad_line(line: u64, cause: impl Display) -> Error {
    Error::Invalid(format!("line {line}: {cause}"))
}

fn unreadable(cause: std::io::Error) -> Error {
    Error::Invalid(format!("it cannot be read to its end: {cause}"))
}
