//! Reading and writing users' files.
//!
//! `unpack` and `lines` turn bytes into lines, and `text` hands them to the reader of one shape:
//! `rows`, `list`, `records` or `json`. Every number ends in the `ledger`, as a term, an index or a
//! label's claim, unless `prose` or `names` recognises it as something else.

mod cells;
mod columns;
mod decimal;
mod header;
mod json;
mod ledger;
mod lines;
mod list;
mod markup;
mod members;
mod metadata;
mod names;
mod numeral;
mod oeis;
mod opening;
mod packed;
mod prose;
mod records;
mod rows;
mod sample;
mod strict;
#[cfg(test)]
mod tests;
mod text;
mod thousands;
mod tokens;
mod unpack;
mod write;

use std::io::Read;

pub(crate) use ledger::{Claimed, Findings, IndexKind, ReadOptions, Row, RowSink};
pub(crate) use packed::scratch_failed;
pub(crate) use write::{Format, KERNELS_HEADER, write_kernel};

use self::ledger::FileLedger;
use self::unpack::Content;
use crate::base::error::Result;

/// Passes every value of `input` to `sink`, or fails: no part that could hold one is skipped.
pub(crate) fn read<'a>(
    input: impl Read + 'a,
    options: ReadOptions,
    sink: &mut RowSink,
) -> Result<Findings> {
    let mut ledger = FileLedger::new(options, sink);
    match unpack::open(Box::new(input), 3 * options.buffer_bytes)? {
        Content::Text { text, is_utf16 } => text::read(text, is_utf16, &mut ledger)?,
        Content::Packed(body) => packed::read(body, &mut ledger)?,
    }
    ledger.finish()
}
