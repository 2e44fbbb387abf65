//! Messages on standard error.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

static IS_HURRIED: AtomicBool = AtomicBool::new(false);

/// From here on, a line that finds standard error full is dropped.
pub(super) fn hurry() {
    IS_HURRIED.store(true, SeqCst);
}

/// Writes a line to standard error, which may well be closed, or a pipe that nobody reads.
pub(super) fn say(line: impl std::fmt::Display) {
    #[cfg(unix)]
    {
        use super::unix;
        // A descriptor that cannot be written may never report room.
        if !unix::is_open_for_writing(std::io::stderr()) {
            return;
        }
        while unix::stays_full(std::io::stderr(), std::time::Duration::from_millis(200)) {
            if IS_HURRIED.load(SeqCst) {
                return;
            }
        }
    }
    // One write, so that lines from several processes do not mix.
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}
