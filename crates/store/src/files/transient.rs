//! Files that last only as long as the run that made them: claims, and the files of some locks.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static OF_THIS_PROCESS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn all() -> MutexGuard<'static, Vec<PathBuf>> {
    OF_THIS_PROCESS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to end without unwinding, so that other hosts need not wait for its
/// claims to lapse.
pub fn remove_transient_files() {
    all().drain(..).for_each(|path| _ = fs::remove_file(path));
}

/// Dropping it deletes the file.
pub(super) struct TransientFile {
    path: PathBuf,
    process: u32,
}

impl TransientFile {
    pub fn new(path: PathBuf) -> Self {
        all().push(path.clone());
        Self { path, process: std::process::id() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for TransientFile {
    fn drop(&mut self) {
        // A forked child must leave its parent's files alone.
        if self.process == std::process::id() {
            let _ = fs::remove_file(&self.path);
            all().retain(|path| *path != self.path);
        }
    }
}
