//! A file's values, as they wait to be checked.

use latrect_core::U256;
use latrect_core::unstable::job::GridSides;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub line: u64,
    pub n: u64,
    pub value: U256,
}

/// A row that gives both sides of its grid.
#[derive(Clone, Copy)]
pub(super) struct GridEntry {
    pub entry: Entry,
    pub k: u64,
}

impl GridEntry {
    pub fn lying(&self) -> GridSides {
        GridSides::new(self.entry.n, self.k).lying()
    }
}
