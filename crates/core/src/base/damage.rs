//! A report of damage to a store.

use std::fmt;
use std::path::{Path, PathBuf};

/// A part of a store that fails its checks. It displays as the file, the range and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    folder: PathBuf,
    file_name: String,
    part: String,
    cause: &'static str,
}

impl Damage {
    /// Unstable: only for `latrect-store`.
    #[doc(hidden)]
    pub fn new(folder: &Path, file_name: String, part: String, cause: &'static str) -> Self {
        Self { folder: folder.into(), file_name, part, cause }
    }

    /// The store's folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The name of the damaged file in that folder.
    pub fn file_name(&self) -> &str {
        &self.file_name
    }

    /// Which part of the file is damaged, in words.
    pub fn part(&self) -> &str {
        &self.part
    }

    /// Which check that part fails, in words.
    pub fn cause(&self) -> &str {
        self.cause
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { folder, file_name, part, cause } = self;
        write!(formatter, "{} is damaged for {part} ({cause})", folder.join(file_name).display())
    }
}
