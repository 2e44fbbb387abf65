//! Indices that JSON keeps in an array of their own, apart from the values.

use std::collections::VecDeque;
use std::ops::Range;

use super::ledger::bad_line;
use super::numeral::cell_index;
use latrect_core::{MAX_VALUE_N, Result, U256};

/// The most ranges of consecutive indices.
const MAX_RANGES: usize = 1 << 20;
pub(super) const UNEQUAL: &str =
    "the indices and the values do not pair up; write a record for each n";

/// The indices that still wait for their values.
#[derive(Default)]
pub(super) struct IndexQueue {
    /// The key that they stand under.
    pub name: String,
    pub ranges: VecDeque<Range<u64>>,
}

impl IndexQueue {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ranges: VecDeque::new() }
    }

    pub fn push(&mut self, line: u64, text: &[u8]) -> Result<()> {
        let n = cell_index(text).map_err(|flaw| bad_line(line, flaw))?;
        let n: u64 = n.min(U256::from(MAX_VALUE_N + 1)).wrapping_to();
        let is_full = self.ranges.len() == MAX_RANGES;
        match self.ranges.back_mut() {
            Some(range) if range.end == n => range.end += 1,
            _ if is_full => return Err(bad_line(line, UNEQUAL)),
            _ => self.ranges.push_back(n..n + 1),
        }
        Ok(())
    }

    pub fn pop(&mut self, line: u64) -> Result<U256> {
        let n = self.ranges.front_mut().and_then(Iterator::next);
        self.ranges.pop_front_if(|range| range.is_empty());
        n.map(U256::from).ok_or_else(|| bad_line(line, UNEQUAL))
    }
}
