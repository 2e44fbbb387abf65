//! The right to write to a store or to a file, which one run holds at a time.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::claim::{self, WriterClaim};
use super::disk::{self, folder_of};
#[cfg(unix)]
use super::forks::WithheldFromForks;
use super::holder::Holder;
use super::transient::TransientFile;
use latrect_core::NoticeKind;
use latrect_core::unstable::job::Meter;

/// An exclusive lock. It ends when it is dropped or its process ends, even if forked children live
/// on.
pub(crate) struct WriterLock {
    #[cfg(unix)]
    _withheld: Option<WithheldFromForks>,
    file: File,
    /// Keeps out the writers that the lock does not reach. No call tells whether there are such.
    claim: Option<WriterClaim>,
    process: u32,
    /// The lock's file, if that is to be deleted when the lock ends.
    transient: Option<TransientFile>,
}

impl WriterLock {
    /// Locks the file `path`, which is made if need be, and stays.
    ///
    /// Fails with [`ErrorKind::ResourceBusy`] if another run has the lock.
    pub fn on(path: &Path, meter: &Meter) -> io::Result<Self> {
        Self::take(path, true, meter)
    }

    fn take(path: &Path, creates: bool, meter: &Meter) -> io::Result<Self> {
        let file = File::options().create(creates).append(true).read(true).open(path)?;
        #[cfg(unix)]
        let _withheld = WithheldFromForks::new(&file);
        let is_locked = match file.try_lock() {
            Ok(()) => true,
            Err(TryLockError::WouldBlock) => return Err(claim::busy("")),
            Err(TryLockError::Error(cause)) if disk::is_not_offered(&cause) => false,
            Err(TryLockError::Error(cause)) => return Err(cause),
        };
        let holder = Holder::current(Some(&file).filter(|file| is_locked && excludes(file, path)));
        let claim = match WriterClaim::stake(path, &holder) {
            // In a folder that cannot be listed, the lock has to do.
            Err(cause) if is_locked && cause.kind() == ErrorKind::PermissionDenied => None,
            claim => Some(claim?),
        };
        if !is_locked {
            let folder = folder_of(path).display();
            let message = format!(
                "the file system of {folder} has no locks; a claim file keeps other writers out"
            );
            meter.notice(NoticeKind::FileSystem, message);
        }
        Ok(Self {
            #[cfg(unix)]
            _withheld,
            file,
            claim,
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
        // The last holder may have deleted the file between our opening and our locking it.
        match Self::on(&path, meter)?.made_transient(&path) {
            Err(_) => Self::on(&path, meter)?.made_transient(&path),
            lock => lock,
        }
    }

    /// A lock on a file of its own, which is deleted when the lock ends.
    pub fn transient(path: &Path) -> io::Result<Self> {
        Self::on(path, &Meter::default())?.made_transient(path)
    }

    /// Takes over a [`transient`](Self::transient) lock, if its run has ended without deleting it.
    pub fn left_at(path: &Path) -> io::Result<Self> {
        Self::take(path, false, &Meter::default())?.made_transient(path)
    }

    fn made_transient(mut self, path: &Path) -> io::Result<Self> {
        if !disk::is_at(&self.file, path) {
            return Err(claim::busy(""));
        }
        self.transient = Some(TransientFile::new(path.into()));
        Ok(self)
    }

    /// Call this before each write. It fails with [`ErrorKind::ResourceBusy`] once a writer that
    /// the lock does not reach may have taken over.
    pub fn confirm(&self) -> io::Result<()> {
        self.claim.as_ref().map_or(Ok(()), WriterClaim::confirm)
    }
}

/// Whether the lock on `file` keeps out another opening of `path`. Some file systems grant every
/// request.
fn excludes(file: &File, path: &Path) -> bool {
    let second_try =
        File::options().append(true).read(true).open(path).map(|other| other.try_lock());
    let is_refused = matches!(second_try, Ok(Err(TryLockError::WouldBlock)));
    if !is_refused {
        // Where locks belong to the process, closing the other descriptor has ended ours.
        let _ = file.try_lock();
    }
    is_refused && disk::is_at(file, path)
}

impl Drop for WriterLock {
    fn drop(&mut self) {
        // The claim goes first, since only the lock's file leads a later run to it.
        (self.claim, self.transient) = (None, None);
        // A forked child must not end its parent's lock.
        if self.process == std::process::id() {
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
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_shared_descriptor_does_not_prolong_the_lock() {
        let (folder, meter) = (tempfile::tempdir().unwrap(), Meter::default());
        let path = folder.path().join("lock");
        let _shared = WriterLock::on(&path, &meter).unwrap().file.try_clone().unwrap();
        WriterLock::on(&path, &meter).unwrap();
    }
}
