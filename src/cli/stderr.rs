//! Messages on standard error.

use std::io::Write;

/// Writes a line to standard error, which may well be closed.
pub(super) fn say(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
