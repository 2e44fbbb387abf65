//! What can go wrong.

use std::io;
use std::path::Path;

use crate::base::damage::Damage;
use crate::base::number::{Size, U256};

/// The result of a fallible call to this library.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each message names the cause and, where there is one, the way out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A bad argument, input that cannot be read, or a limit passed.
    #[error("{0}")]
    Invalid(String),
    /// The job was refused because it cannot fit the memory.
    #[error(
        "this run needs at least {} of memory, and {} is allowed; raise the limit or ask for less",
        Size::at_least(*.needed),
        Size::at_most(*.allowed)
    )]
    Memory {
        /// The fewest bytes that would do.
        needed: u64,
        /// The bytes that the run may use.
        allowed: u64,
    },
    /// The operating system refused an operation.
    #[error("{action}: {cause}")]
    Io {
        /// What could not be done.
        action: String,
        /// The system's error.
        #[source]
        cause: io::Error,
    },
    /// The check that [`Options::check`](crate::Options::check) asks for found a difference.
    #[error(
        "check failed at n = {n}: the table has F(n) = {table}, but floor sums give {recomputed}; \
         do not use this table"
    )]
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
    #[error("a self-check failed: {0}; this machine's memory or processor may be faulty")]
    Inconsistent(String),
    /// A store has damage that could not be mended, because it came back in the same run.
    #[error("{0}")]
    Damaged(Damage),
    /// The [`Observer`](crate::Observer) cancelled the run.
    #[error("interrupted")]
    Cancelled,
}

/// Lets a sink of [`stream_table`](crate::stream_table) use `?` on its own input and output.
impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Error::Io { action: "input or output failed".into(), cause }
    }
}

/// Unstable: these are public only for our other crates.
#[doc(hidden)]
impl Error {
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
