//! What can go wrong.

use std::path::Path;
use std::{fmt, io};

use crate::base::damage::Damage;
use crate::base::number::{Size, U256};

/// The result of a fallible call to this library.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each message names the cause and, where there is one, the way out.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A bad argument, input that cannot be read, or a limit passed.
    Invalid(String),
    /// The job was refused because it cannot fit the memory.
    Memory {
        /// The fewest bytes that would do.
        needed: u64,
        /// The bytes that the run may use.
        allowed: u64,
    },
    /// The operating system refused an operation.
    Io {
        /// What could not be done.
        action: String,
        /// The system's error.
        cause: io::Error,
    },
    /// The check that [`Options::check`](crate::Options::check) asks for found a difference.
    CheckFailed {
        /// The last index of the table.
        n: u64,
        /// `F(n)` by the table.
        table: U256,
        /// `F(n)` by floor sums.
        recomputed: U256,
    },
    /// Two computations that must agree do not, so no result is given. It names the piece of work
    /// and its range.
    Inconsistent(String),
    /// A store has damage that could not be mended, because it came back in the same run.
    Damaged(Damage),
    /// The [`Observer`](crate::Observer) cancelled the run.
    Cancelled,
}

// Written out, so that the core needs no procedural macro.
impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Invalid(cause) => formatter.write_str(cause),
            Self::Memory { needed, allowed } => write!(
                formatter,
                "this run needs at least {} of memory, and {} is allowed; raise the limit or ask \
                 for less",
                Size::at_least(*needed),
                Size::at_most(*allowed)
            ),
            Self::Io { action, cause } => write!(formatter, "{action}: {cause}"),
            Self::CheckFailed { n, table, recomputed } => write!(
                formatter,
                "check failed at n = {n}: the table has F(n) = {table}, but floor sums give \
                 {recomputed}; do not use this table"
            ),
            Self::Inconsistent(what) => write!(
                formatter,
                "a self-check failed: {what}; this machine's memory or processor may be faulty"
            ),
            Self::Damaged(damage) => damage.fmt(formatter),
            Self::Cancelled => formatter.write_str("interrupted"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Self::Io { cause, .. } = self { Some(cause) } else { None }
    }
}

/// Lets a sink of [`stream_table`](crate::stream_table) use `?` on its own input and output.
impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Error::Io { action: "input or output failed".into(), cause }
    }
}

/// The cause of an [`Error::Io`] that came after a value was finished. That variant is public with
/// just its two fields, so the value travels inside the second.
#[derive(Debug)]
struct AfterFinishing {
    value: U256,
    cause: io::Error,
}

impl fmt::Display for AfterFinishing {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.cause.fmt(formatter)
    }
}

impl std::error::Error for AfterFinishing {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.cause)
    }
}

impl Error {
    /// The term that a call had finished, and checked if asked to, when the last save of its
    /// checkpoint failed. Such an error is an [`Error::Io`], and its message has the term too.
    pub fn finished_value(&self) -> Option<U256> {
        let Self::Io { cause, .. } = self else { return None };
        Some(cause.get_ref()?.downcast_ref::<AfterFinishing>()?.value)
    }
}

/// Unstable: these are public only for our other crates.
#[doc(hidden)]
impl Error {
    /// Makes a failure to write `value` carry it, for [`Self::finished_value`].
    pub fn after_finishing(self, value: U256) -> Error {
        match self {
            Self::Io { action, cause } => Self::Io {
                action: format!("the finished value is {value}; {action}"),
                cause: io::Error::new(cause.kind(), AfterFinishing { value, cause }),
            },
            other => other,
        }
    }

    /// The system's own error, if it is one.
    pub fn system_error(&self) -> Option<&io::Error> {
        let Self::Io { cause, .. } = self else { return None };
        let inner = cause.get_ref().and_then(|inner| inner.downcast_ref::<AfterFinishing>());
        Some(inner.map_or(cause, |finished| &finished.cause))
    }

    /// Of two refusals, the one that asks for less memory.
    pub fn or_lesser_need(self, other: Error) -> Error {
        match (&self, &other) {
            (Error::Memory { needed, .. }, Error::Memory { needed: less, .. }) if less < needed => {
                other
            }
            _ => self,
        }
    }

    /// For `map_err`: "cannot `verb` `path`".
    pub fn io(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Io { action: format!("cannot {verb} {}", path.display()), cause }
    }
}
