//! A report of damage to a store.

use std::fmt;
use std::path::PathBuf;

/// A part of a store that fails its checks. It displays as the file, the range and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    pub(crate) folder: PathBuf,
    pub(crate) file_name: String,
    /// The damaged part of the file, in words.
    pub(crate) part: String,
    pub(crate) cause: &'static str,
}

impl fmt::Display for Damage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { folder, file_name, part, cause } = self;
        write!(formatter, "{} is damaged for {part} ({cause})", folder.join(file_name).display())
    }
}
