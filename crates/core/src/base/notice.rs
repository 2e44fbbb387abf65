//! Remarks to the user that do not end a run.

use std::fmt;

/// Something that the user should know. It displays as its message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// What it is about. A program should go by this, since the wording may change.
    pub kind: NoticeKind,
    /// One line for a person to read.
    pub message: String,
}

/// What a [`Notice`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoticeKind {
    /// The check that the options asked for has passed.
    CheckPassed,
    /// A self-check failed once, and the work is being done again.
    SelfCheckFailed,
    /// A store or a checkpoint is damaged or in doubt. The message says what is done about it.
    Damage,
    /// The file system lacks something, such as locks, and the run does without.
    FileSystem,
    /// The job is done as asked, but that may not be what was meant.
    Advice,
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
