//! A file that appears whole or not at all: it is written beside its place, sent to the disk in the
//! background, and then renamed.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use tempfile::NamedTempFile;

use super::disk::{self, folder_of, open_in_turn};

pub(crate) const PARTIAL_SUFFIX: &str = ".partial";
/// A background sync starts after this many bytes, so that little is left to wait for at the end.
const SYNC_BYTES: usize = 64 << 20;

/// A file that is not yet under its name. Dropping it deletes it.
pub struct StagedFile {
    partial: NamedTempFile,
    path: PathBuf,
    unsynced: usize,
    sync: Option<JoinHandle<io::Result<()>>>,
}

impl StagedFile {
    /// Starts the file that is to be at `path`, with the owner and the mode of any that is there.
    pub fn new(path: &Path) -> io::Result<Self> {
        Self::with_prefix(path, ".latrect.")
    }

    /// As [`new`](Self::new), under a temporary name that begins with `prefix`.
    pub fn with_prefix(path: &Path, prefix: &str) -> io::Result<Self> {
        let partial = tempfile::Builder::new()
            .prefix(prefix)
            .suffix(PARTIAL_SUFFIX)
            .make_in(folder_of(path), |path| open_in_turn(|| File::create_new(path)))?;
        if let Ok(existing) = fs::metadata(path) {
            take_after(partial.as_file(), &existing);
        }
        Ok(Self { partial, path: path.into(), unsynced: 0, sync: None })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn partial_path(&self) -> &Path {
        self.partial.path()
    }

    /// Whether the file in its place has the same bytes already.
    pub fn is_redundant(&self) -> bool {
        let compare = || -> io::Result<bool> {
            let mut ours = BufReader::new(self.partial.as_file());
            let mut theirs = BufReader::new(open_in_turn(|| File::open(&self.path))?);
            ours.rewind()?;
            loop {
                let (our_bytes, their_bytes) = (ours.fill_buf()?, theirs.fill_buf()?);
                let len = our_bytes.len().min(their_bytes.len());
                if len == 0 || our_bytes[..len] != their_bytes[..len] {
                    return Ok(our_bytes == their_bytes);
                }
                ours.consume(len);
                theirs.consume(len);
            }
        };
        compare().unwrap_or(false)
    }

    /// Puts the file in its place, durably. A failure deletes it.
    pub fn commit(mut self) -> io::Result<()> {
        self.place()
    }

    /// As [`commit`](Self::commit), but a failure keeps the file, and says where it is.
    pub fn commit_or_keep(mut self) -> io::Result<()> {
        self.place().map_err(|cause| {
            if !self.partial_path().exists() {
                return cause;
            }
            self.partial.disable_cleanup(true);
            let kept = self.partial_path().display();
            io::Error::other(format!("{cause}; what was written is kept in {kept}"))
        })
    }

    fn place(&mut self) -> io::Result<()> {
        self.await_sync()?;
        disk::sync(self.partial.as_file())?;
        match fs::rename(self.partial_path(), &self.path) {
            Ok(()) => self.partial.disable_cleanup(true),
            // The disk is full or failing, and a copy would only lose the old file too.
            Err(cause) if !may_still_be_written(&cause) => return Err(cause),
            Err(_) => self.copy_into_place()?,
        }
        // Only Unix can sync a folder, and there only some file systems.
        if let Ok(folder) = File::open(folder_of(&self.path)) {
            let _ = folder.sync_all();
        }
        Ok(())
    }

    /// For a file that can be written but not replaced: one that is mounted, another user's in a
    /// sticky folder, or one that is open on Windows.
    fn copy_into_place(&mut self) -> io::Result<()> {
        // Linux guards files in sticky folders from any open that might create them.
        let is_new = !self.path.exists();
        let mut target =
            File::options().write(true).truncate(true).create_new(is_new).open(&self.path)?;
        let mut source = self.partial.as_file();
        let copied = source
            .rewind()
            .and_then(|()| io::copy(&mut source, &mut target))
            .and_then(|_| disk::sync(&target));
        if copied.is_err() {
            // A partial copy must not be taken for the whole file.
            let _ = if is_new { fs::remove_file(&self.path) } else { target.set_len(0) };
        }
        copied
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
