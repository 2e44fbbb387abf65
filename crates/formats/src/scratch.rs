//! Temporary storage for the values of a long file, between reading and checking them.

use std::io;

use tempfile::SpooledTempFile;

use latrect_core::Error;

/// How much of a scratch file stays in memory.
pub(crate) const MEMORY_BYTES: usize = 1 << 22;

/// Past [`MEMORY_BYTES`] it moves to a temporary file, where the platform has files.
pub(crate) fn scratch_file() -> SpooledTempFile {
    tempfile::spooled_tempfile(if cfg!(target_family = "wasm") { usize::MAX } else { MEMORY_BYTES })
}

pub(crate) fn scratch_failed(cause: io::Error) -> Error {
    Error::io("use a scratch file in", &std::env::temp_dir())(cause)
}
