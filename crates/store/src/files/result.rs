//! A user's result file, which appears whole, and whose unfinished copies do not outlive their runs.
//!
//! Several runs may write to one path, so each has a lock of its own. Its file stands for as long as
//! the run's temporary file is not needed by the user. Whoever can take such a lock knows that its
//! run has ended, and deletes both. A temporary file with no lock beside it is a finished result.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::disk::{hidden_files, hidden_prefix};
use super::lock::WriterLock;
use super::staged::{PARTIAL_SUFFIX, StagedFile};

const LOCK_SUFFIX: &str = ".writing";

/// Dropping it deletes what was written.
pub struct ResultFile {
    staged: StagedFile,
    lock: WriterLock,
}

impl ResultFile {
    /// Starts the file that is to be at `path`, and deletes what killed runs have left beside it.
    pub fn new(path: &Path) -> io::Result<Self> {
        remove_abandoned(path);
        // Another run may take a new lock for an abandoned one, in the moment before it is held.
        let (lock, prefix) = new_lock(path).or_else(|_| new_lock(path))?;
        Ok(Self { staged: StagedFile::new(path, &prefix)?, lock })
    }

    /// Where it is written.
    pub fn partial_path(&self) -> &Path {
        self.staged.partial_path()
    }

    /// The finished results that earlier runs could not put in this file's place.
    pub fn earlier_results(&self) -> Vec<PathBuf> {
        let path = self.staged.path();
        // A run takes its lock first and gives it up last, so look at the locks in between.
        let (partials, locks) = (listed(path, PARTIAL_SUFFIX), listed(path, LOCK_SUFFIX));
        let is_kept = |(partial, name): &(PathBuf, String)| {
            !locks.iter().any(|(_, run)| name.starts_with(run)) && partial.exists()
        };
        partials.into_iter().filter(is_kept).map(|(partial, _)| partial).collect()
    }

    /// Puts the file in its place, durably. A failure keeps it, and says where it is.
    pub fn commit(self) -> io::Result<()> {
        let (path, mut lock) = (self.staged.path().to_owned(), Some(self.lock));
        // During a copy the temporary file is the only whole one, so it must outlast a kill.
        self.staged.commit(|| lock = None)?;
        drop(lock);
        // A run that was killed on another host may have lost its claim by now.
        remove_abandoned(&path);
        Ok(())
    }
}

impl Write for ResultFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.staged.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.staged.flush()
    }
}

/// A lock that no other run has, and the start of the name of its temporary file.
fn new_lock(path: &Path) -> io::Result<(WriterLock, String)> {
    let prefix =
        format!("{}{:016x}.", hidden_prefix(path), RandomState::new().hash_one(std::process::id()));
    let name = format!("{}{LOCK_SUFFIX}", prefix.trim_end_matches('.'));
    Ok((WriterLock::transient(&path.with_file_name(name))?, prefix))
}

/// A folder that cannot be listed has nothing to clear away.
fn listed(path: &Path, suffix: &str) -> Vec<(PathBuf, String)> {
    hidden_files(path, suffix).unwrap_or_default()
}

fn remove_abandoned(path: &Path) {
    for (lock, run) in listed(path, LOCK_SUFFIX) {
        let Ok(_held) = WriterLock::left_at(&lock) else { continue };
        let partials = listed(path, PARTIAL_SUFFIX).into_iter();
        partials.filter(|(_, name)| name.starts_with(&run)).for_each(|(partial, _)| {
            let _ = fs::remove_file(partial);
        });
    }
}
