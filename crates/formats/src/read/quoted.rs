//! Joins the lines of a CSV record that has a line break in a quoted cell.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::ledger::bad_line;
use super::lines::{HeldLine, PART_BYTES};
use latrect_core::{Error, Result};

pub(super) struct QuotedRecord {
    reader: Box<Reader>,
    /// Its first line's number, and its text with spaces for the line breaks.
    pub held: HeldLine,
}

impl QuotedRecord {
    pub fn new(line: u64, delimiter: u8) -> Self {
        let reader = Box::new(ReaderBuilder::new().delimiter(delimiter).build());
        Self { reader, held: (line, Vec::new()) }
    }

    /// Adds a line, and returns whether the record ends with it.
    pub fn push(&mut self, text: &[u8]) -> Result<bool> {
        if self.held.1.len() + text.len() > PART_BYTES {
            return Err(self.unclosed());
        }
        self.held.1.extend([text, b" "].concat());
        for mut rest in [text, b"\n"] {
            while !rest.is_empty() {
                let (result, taken, _) = self.reader.read_field(rest, &mut [0; 256]);
                if result == (ReadFieldResult::Field { record_end: true }) {
                    return Ok(true);
                }
                rest = &rest[taken..];
            }
        }
        Ok(false)
    }

    pub fn unclosed(&self) -> Error {
        bad_line(self.held.0, "a quote opens a cell, and does not close within the limit of 1 MiB")
    }
}
