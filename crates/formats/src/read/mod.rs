//! Reading users' files, by the rule in `docs/formats.md`.
//!
//! `unpack` and `lines` turn bytes into lines, and `tokens` a line into numbers, words and marks.
//! `opening` passes the titles and finds the shape of the data, and `text` hands every later line
//! to the reader of that shape: `table`, `pattern`, `list`, `oeis` or `json`. Those
//! enter each number in the `ledger`, as a value, an index or something `unchecked`.

mod cells;
mod columns;
mod fault;
mod items;
mod json;
mod ledger;
mod lines;
mod list;
mod members;
mod names;
mod numeral;
mod oeis;
mod opening;
mod packed;
mod pattern;
mod strict;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod tokens;
mod unchecked;
mod unpack;

use std::io::Read;

pub(crate) use ledger::{Claimed, Findings, ReadOptions, Row, RowSink};

use self::ledger::Ledger;
use self::unpack::Content;
use latrect_core::Result;

/// The memory of the readers, but for an xz decoder's: the lines' buffer, a JSON string in its
/// copies, and the lists that the stated limits bound.
pub(crate) const BYTES: u64 = 12 << 20;

/// Passes every value of `input` to `sink`, or fails.
pub(crate) fn read<'a>(
    input: impl Read + 'a,
    options: ReadOptions,
    sink: &mut RowSink,
) -> Result<Findings> {
    let mut ledger = Ledger::new(options, sink);
    match unpack::open(Box::new(input), options.decoder_bytes, options.dialect)? {
        Content::Text(bytes, has_mark) => text::read(bytes, has_mark, &mut ledger)?,
        Content::Packed(body) => packed::read(body, &mut ledger)?,
    }
    ledger.finish()
}

/// How many values `verify` would find in a file. It recomputes none, so it suits a fuzzer.
pub fn count_values(bytes: &[u8]) -> Result<u64> {
    let mut count = 0;
    let options =
        ReadOptions { decoder_bytes: 1 << 27, strict_from: Some(1), ..Default::default() };
    read(bytes, options, &mut |_| {
        count += 1;
        Ok(())
    })?;
    Ok(count)
}
