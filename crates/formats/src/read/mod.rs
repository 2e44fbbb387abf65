//! Reading users' files.
//!
//! `unpack` and `lines` turn bytes into lines, and `text` hands them to the reader of one shape:
//! `rows`, `list`, `records` or `json`. Every number is reported to the `ledger` as a term, an
//! index or a claim, unless `prose` or `names` recognises it as something else and `unchecked`
//! finds it unlike the terms. A *claim* is what a label says of the values: their sequence, their
//! first or last index, or their count.

mod cells;
mod columns;
mod grid;
mod header;
mod indices;
mod json;
mod json_numbers;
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
mod quoted;
mod records;
mod rows;
mod sample;
mod strict;
#[cfg(test)]
mod tests;
mod text;
mod thousands;
mod tokens;
mod unchecked;
mod unpack;

use std::io::Read;

pub(crate) use ledger::{Claimed, Doubt, Findings, IndexKind, ReadOptions, Row, RowSink};
pub(crate) use packed::scratch_failed;

use self::ledger::FileLedger;
use self::unpack::Content;
use latrect_core::Result;

/// Passes every value of `input` to `sink`, or fails: no part that could hold one is skipped.
pub(crate) fn read<'a>(
    input: impl Read + 'a,
    options: ReadOptions,
    sink: &mut RowSink,
) -> Result<Findings> {
    let mut ledger = FileLedger::new(options, sink);
    match unpack::open(Box::new(input), 3 * options.buffer_bytes, options.dialect)? {
        Content::Text { text, is_utf16, has_dictionary } => {
            // JSON holds a long token four times, and an xz dictionary leaves it a quarter.
            let token_bytes = options.buffer_bytes / if has_dictionary { 5 } else { 1 };
            text::read(text, token_bytes, is_utf16, &mut ledger)?;
        }
        Content::Packed(body) => packed::read(body, &mut ledger).and_then(|()| ledger.finish())?,
    }
    Ok(ledger.findings)
}

/// How many values `verify` would find in a file. It recomputes none, so it suits a fuzzer.
pub fn count_values(bytes: &[u8]) -> Result<u64> {
    let mut count = 0;
    let options = ReadOptions { buffer_bytes: 1 << 26, strict_from: Some(1), ..Default::default() };
    read(bytes, options, &mut |_| {
        count += 1;
        Ok(())
    })?;
    Ok(count)
}
