//! The names of a store's data files, and reports of damage to them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use latrect_core::unstable::storage::{ALIGNMENT, StrideState};
use latrect_core::{Damage, Error, MAX_TABLE_N, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Name {
    /// The primitive kernels for `start ≤ m < end`.
    Segment { start: u64, end: u64 },
    /// The banks `first..end` of the stride state at `position`.
    Checkpoint { position: u64, first: u64, end: u64 },
}

impl Name {
    /// Parses a file name. Only names that a writer could have made are recognised.
    pub fn parse(text: &str) -> Option<Name> {
        let (kind, numbers) = text.split_once('.')?.0.split_once('-')?;
        let numbers: Vec<u64> =
            numbers.split('-').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let is_boundary = |m: u64| m.is_multiple_of(ALIGNMENT) && m <= MAX_TABLE_N + ALIGNMENT;
        let name = match (kind, &numbers[..]) {
            ("kernels", &[start, end]) if start < end && is_boundary(start) && is_boundary(end) => {
                Name::Segment { start, end }
            }
            ("strides", &[position, first, end])
                if is_boundary(position)
                    && first < end
                    && end <= StrideState::bank_count(position) =>
            {
                Name::Checkpoint { position, first, end }
            }
            _ => return None,
        };
        (name.to_string() == text).then_some(name)
    }

    pub fn position(self) -> Option<u64> {
        match self {
            Name::Segment { .. } => None,
            Name::Checkpoint { position, .. } => Some(position),
        }
    }

    /// The `m` of a segment, or the banks of a checkpoint.
    pub fn range(self) -> Range<u64> {
        match self {
            Name::Segment { start, end } | Name::Checkpoint { first: start, end, .. } => start..end,
        }
    }

    pub fn path(self, folder: &Path) -> PathBuf {
        folder.join(self.to_string())
    }

    /// Parses the file name in a report of damage, which may have come from another process.
    pub fn damaged(file_name: &str) -> Result<Name> {
        Name::parse(file_name)
            .ok_or_else(|| Error::Invalid(format!("{file_name} is no file of a store")))
    }

    /// A report that `part` of this file's range is damaged.
    pub fn damage(self, folder: &Path, part: Range<u64>, cause: &'static str) -> Damage {
        let Range { start, end } = part;
        let part = match self.position() {
            None => format!("n = {start}..{}", end - 1),
            Some(at) => format!("y = {}..{} at n = {at}", ALIGNMENT * start + 1, ALIGNMENT * end),
        };
        Damage::new(folder, self.to_string(), part, cause)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Name::Segment { start, end } => write!(formatter, "kernels-{start:011}-{end:011}.seg"),
            Name::Checkpoint { position, first, end } => {
                write!(formatter, "strides-{position:011}-{first:05}-{end:05}.ckpt")
            }
        }
    }
}
