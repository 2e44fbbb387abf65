//! The names of a store's data files, and reports of damage to them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::sieve::{ALIGNMENT, Bank, MAX_N};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Name {
    /// The primitive kernels for `start ≤ m < end`.
    Segment { start: u64, end: u64 },
    /// The banks `first..end` of the stride state at `position`.
    Checkpoint { position: u64, first: u64, end: u64 },
}

impl Name {
    /// Only names that a writer could have made are recognised.
    pub fn parse(text: &str) -> Option<Name> {
        let (kind, numbers) = text.split_once('.')?.0.split_once('-')?;
        let numbers: Vec<u64> =
            numbers.split('-').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let is_boundary = |m: u64| m.is_multiple_of(ALIGNMENT) && m <= MAX_N + ALIGNMENT;
        let name = match (kind, &numbers[..]) {
            ("kernels", &[start, end]) if start < end && is_boundary(start) && is_boundary(end) => {
                Name::Segment { start, end }
            }
            ("strides", &[position, first, end])
                if is_boundary(position) && first < end && end <= Bank::count(position) =>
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

/// A part of a store that fails its checks. It displays as the file, the range and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    pub(crate) folder: PathBuf,
    pub(crate) name: Name,
    /// A part of the name's range.
    pub(crate) range: Range<u64>,
    pub(crate) cause: &'static str,
}

impl Damage {
    /// Damage that another process found in a file of `folder`.
    #[cfg(feature = "python")]
    pub(crate) fn of_file(folder: &Path, file_name: &str) -> crate::Result<Self> {
        let name = Name::parse(file_name)
            .ok_or_else(|| crate::Error::Invalid(format!("{file_name} is no file of a store")))?;
        Ok(Self { folder: folder.into(), name, range: name.range(), cause: "a worker found it so" })
    }

    pub(super) fn checkpoint_position(&self) -> Option<u64> {
        self.name.position()
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Range { start, end } = self.range;
        write!(formatter, "{} is damaged ", self.name.path(&self.folder).display())?;
        match self.name.position() {
            None => write!(formatter, "for n = {start}..{}", end - 1),
            Some(position) => write!(
                formatter,
                "for y = {}..{} at n = {position}",
                ALIGNMENT * start + 1,
                ALIGNMENT * end
            ),
        }?;
        write!(formatter, " ({})", self.cause)
    }
}
