//! The right to write to a store or to a file, which one run holds at a time.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::claim::{self, WriterClaim};
use super::disk::{self, folder_of};
#[cfg(unix)]
use super::forks::WithheldFromForks;
use latrect_core::NoticeKind;
use latrect_core::unstable::Meter;

/// An exclusive lock. It ends when it is dropped or its process ends, even if forked children live
/// on.
pub(crate) struct WriterLock {
    #[cfg(unix)]
    _withheld: Option<WithheldFromForks>,
    file: File,
    /// Stands in for the lock where the file system has none.
    _claim: Option<WriterClaim>,
    process: u32,
    /// The lock's file, if that is to be deleted when the lock ends.
    transient: Option<PathBuf>,
}

impl WriterLock {
    /// Locks the file `path`, which is made if need be, and stays.
    ///
    /// Fails with [`ErrorKind::ResourceBusy`] if another run has the lock.
    pub fn on(path: &Path, meter: &Meter) -> io::Result<Self> {
        let file = File::options().create(true).append(true).read(true).open(path)?;
        #[cfg(unix)]
        let _withheld = WithheldFromForks::new(&file);
        let _claim =
            match file.try_lock() {
                // The file system may have locks here and none on another host.
                Ok(()) => claim::require_none(path).map(|()| None)?,
                Err(TryLockError::WouldBlock) => return Err(claim::busy("")),
                Err(TryLockError::Error(cause)) if disk::is_not_offered(&cause) => {
                    let claim = WriterClaim::stake(path)?;
                    meter.notice(NoticeKind::FileSystem, format!(
                    "the file system of {} has no locks; a claim file keeps other writers out",
                    folder_of(path).display()
                ));
                    Some(claim)
                }
                Err(TryLockError::Error(cause)) => return Err(cause),
            };
        Ok(Self {
            #[cfg(unix)]
            _withheld,
            file,
            _claim,
            process: std::process::id(),
            transient: None,
        })
    }

    /// Guards a file that is replaced by renaming, and so cannot carry a lock itself. The lock is
    /// on a hidden file beside it, which is deleted when the lock ends. Fails as [`on`](Self::on)
    /// does.
    pub fn beside(guarded: &Path, meter: &Meter) -> io::Result<Self> {
        let name = guarded.file_name().ok_or(ErrorKind::InvalidFilename)?;
        let path = guarded.with_file_name(format!(".latrect.{}.lock", name.display()));
        let mut lock = Self::on(&path, meter)?;
        // The last holder may have deleted the file between our opening and our locking it.
        if !disk::is_at(&lock.file, &path) {
            drop(lock);
            lock = Self::on(&path, meter)?;
        }
        if !disk::is_at(&lock.file, &path) {
            return Err(claim::busy(""));
        }
        lock.transient = Some(path);
        Ok(lock)
    }
}

impl Drop for WriterLock {
    fn drop(&mut self) {
        // A forked child must not end its parent's lock.
        if self.process == std::process::id() {
            if let Some(path) = &self.transient {
                let _ = fs::remove_file(path);
            }
            // Closing is not enough while any child still shares the descriptor.
            let _ = self.file.unlock();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_file_has_one_writer_and_nothing_stays_behind() {
        let (folder, meter) = (tempfile::tempdir().unwrap(), Meter::default());
        let lock = |name| WriterLock::beside(&folder.path().join(name), &meter);
        let (first, other) = (lock("a").unwrap(), lock("b").unwrap());
        assert_eq!(lock("a").err().unwrap().kind(), ErrorKind::ResourceBusy);
        drop((first, other));
        drop(lock("a").unwrap());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_shared_descriptor_does_not_prolong_the_lock() {
        let (folder, meter) = (tempfile::tempdir().unwrap(), Meter::default());
        let path = folder.path().join("lock");
        let _shared = WriterLock::on(&path, &meter).unwrap().file.try_clone().unwrap();
        WriterLock::on(&path, &meter).unwrap();
    }
}
