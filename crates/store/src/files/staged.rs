//! A file that appears whole or not at all: it is written beside its place, sent to the disk in the
//! background, and then renamed.

use std::cmp::Ordering;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use tempfile::{NamedTempFile, TempPath};

use super::disk::{self, folder_of, open_in_turn};

pub(crate) const PARTIAL_SUFFIX: &str = ".partial";
/// A background sync starts after this many bytes, so that little is left to wait for at the end.
const SYNC_BYTES: usize = 64 << 20;

/// A file that is not yet under its name. Dropping it deletes it.
pub(crate) struct StagedFile {
    partial: NamedTempFile,
    path: PathBuf,
    /// Whether a mixture of the old bytes and the new ones reads as well as the old file did.
    pub(crate) is_safe_to_mix: bool,
    unsynced: usize,
    sync: Option<JoinHandle<io::Result<()>>>,
}

impl StagedFile {
    /// Starts the file that is to be at `path`, with the owner and the mode of any that is there. Its
    /// temporary name begins with `prefix`.
    pub(crate) fn new(path: &Path, prefix: &str) -> io::Result<Self> {
        let partial = tempfile::Builder::new()
            .prefix(prefix)
            .suffix(PARTIAL_SUFFIX)
            .make_in(folder_of(path), |path| open_in_turn(|| File::create_new(path)))?;
        if let Ok(existing) = fs::metadata(path) {
            take_after(partial.as_file(), &existing);
        }
        Ok(Self::of(partial, path))
    }

    /// Takes over the temporary file that an earlier run left for `path`.
    pub(crate) fn adopt(partial: &Path, path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).write(true).open(partial)?;
        Ok(Self::of(NamedTempFile::from_parts(file, TempPath::try_from_path(partial)?), path))
    }

    fn of(partial: NamedTempFile, path: &Path) -> Self {
        Self { partial, path: path.into(), is_safe_to_mix: false, unsynced: 0, sync: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn partial_path(&self) -> &Path {
        self.partial.path()
    }

    /// How its length compares with that of the file in its place, if one of the two begins with
    /// all the bytes of the other.
    pub(crate) fn compare_as_prefix(&self) -> Option<Ordering> {
        let mut ours = BufReader::new(self.partial.as_file());
        let mut theirs = BufReader::new(open_in_turn(|| File::open(&self.path)).ok()?);
        ours.rewind().ok()?;
        loop {
            let (our_bytes, their_bytes) = (ours.fill_buf().ok()?, theirs.fill_buf().ok()?);
            let len = our_bytes.len().min(their_bytes.len());
            if len == 0 || our_bytes[..len] != their_bytes[..len] {
                return (len == 0).then(|| our_bytes.len().cmp(&their_bytes.len()));
            }
            ours.consume(len);
            theirs.consume(len);
        }
    }

    /// Sends all that was written to the disk.
    pub(crate) fn sync(&mut self) -> io::Result<()> {
        self.await_sync()?;
        disk::sync(self.partial.as_file())
    }

    /// Puts the file in its place, durably. A failure keeps the temporary file, and says where it is.
    pub(crate) fn commit(mut self, before_copying: impl FnOnce()) -> io::Result<()> {
        self.place(before_copying).map_err(|cause| {
            if !self.partial_path().exists() {
                return cause;
            }
            self.partial.disable_cleanup(true);
            let kept = self.partial_path().display();
            io::Error::other(format!("{cause}; what was written is kept in {kept}"))
        })
    }

    fn place(&mut self, before_copying: impl FnOnce()) -> io::Result<()> {
        self.sync()?;
        match fs::rename(self.partial_path(), &self.path) {
            Ok(()) => self.partial.disable_cleanup(true),
            // The disk is full or failing, and a copy would only lose the old file too.
            Err(cause) if !may_still_be_written(&cause) => return Err(cause),
            Err(_) => {
                before_copying();
                self.copy_into_place()?
            }
        }
        // Only Unix can sync a folder, and there only some file systems.
        if let Ok(folder) = File::open(folder_of(&self.path)) {
            let _ = folder.sync_all();
        }
        Ok(())
    }

    /// For a file that can be written but not replaced: one that is mounted, another user's in a
    /// sticky folder, or one that is open on Windows. A mounted file may be on a disk of its own,
    /// and may outlive the folder around it, so a lack of room must leave the old bytes alone.
    fn copy_into_place(&self) -> io::Result<()> {
        // Linux guards files in sticky folders from any open that might create them.
        let is_new = !self.path.exists();
        let mut target = File::options().write(true).create_new(is_new).open(&self.path)?;
        let mut source = self.partial.as_file();
        let (old_len, len) = (target.metadata()?.len(), source.metadata()?.len());
        if disk::free_bytes(&self.path).is_some_and(|free| free < len.saturating_sub(old_len)) {
            if is_new {
                let _ = fs::remove_file(&self.path);
            }
            return Err(ErrorKind::StorageFull.into());
        }
        // Emptying the file first keeps a copy that is cut short from passing for a whole one.
        let kept_len = if self.is_safe_to_mix { old_len } else { 0 };
        target.set_len(kept_len)?;
        let mut copy = |target: &mut File, start: u64, end: u64| {
            source.seek(SeekFrom::Start(start))?;
            target.seek(SeekFrom::Start(start))?;
            io::copy(&mut source.take(end.saturating_sub(start)), target)?;
            disk::sync(target)
        };
        // The bytes that need new room go first, and can be taken back.
        copy(&mut target, kept_len, len).inspect_err(|_| {
            let _ = if is_new { fs::remove_file(&self.path) } else { target.set_len(kept_len) };
        })?;
        copy(&mut target, 0, kept_len)?;
        target.set_len(len).and_then(|()| disk::sync(&target))
    }

    fn await_sync(&mut self) -> io::Result<()> {
        let join = |sync: JoinHandle<_>| sync.join().unwrap_or(Err(ErrorKind::Other.into()));
        self.sync.take().map_or(Ok(()), join)
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unsynced >= SYNC_BYTES && self.sync.as_ref().is_none_or(JoinHandle::is_finished) {
            self.await_sync()?;
            // Without a spare descriptor or thread, the last sync has more to do.
            let spawn = |file| std::thread::Builder::new().spawn(move || disk::sync(&file));
            self.sync = self.partial.as_file().try_clone().and_then(spawn).ok();
            self.unsynced = 0;
        }
        self.partial.as_file().write(bytes).inspect(|written| self.unsynced += written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn may_still_be_written(failed_rename: &io::Error) -> bool {
    #[cfg(unix)]
    if failed_rename.raw_os_error() == Some(libc::EIO) {
        return false;
    }
    !matches!(failed_rename.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
}

/// Gives `file` as much of the group, the mode and the owner of `existing` as is allowed.
fn take_after(file: &File, existing: &fs::Metadata) {
    #[cfg(unix)]
    use std::os::unix::fs::{MetadataExt, fchown};
    #[cfg(unix)]
    let _ = fchown(file, None, Some(existing.gid()));
    let _ = file.set_permissions(existing.permissions());
    #[cfg(unix)]
    let _ = fchown(file, Some(existing.uid()), None);
}
