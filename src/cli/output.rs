//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use rayon::prelude::*;
use tempfile::NamedTempFile;

use super::{interrupt, progress};
use crate::base::error::{Error, Result};

/// A file is sent to the disk in the background after this many bytes, so that little is left to
/// wait for at the end.
const SYNC_BYTES: usize = 64 << 20;
/// How many rows one thread formats at a time.
const PIECE_ROWS: usize = 2048;

pub(super) struct Output {
    name: PathBuf,
    target: Target,
}

enum Target {
    Standard,
    /// A device or a pipe, which cannot be replaced.
    Direct(File),
    Replacing(Replacement),
}

struct Replacement {
    partial: NamedTempFile,
    path: PathBuf,
    unsynced: usize,
    sync: Option<JoinHandle<io::Result<()>>>,
}

impl Output {
    /// Fails now if the path cannot be written.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != "-") else {
            return Ok(Self { name: "to standard output".into(), target: Target::Standard });
        };
        let target = Target::open(path).map_err(|cause| {
            Error::Invalid(format!(
                "cannot write {}: {cause}; choose another path for -o",
                path.display()
            ))
        })?;
        Ok(Self { name: path.into(), target })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let to_standard = || io::stdout().write_all(bytes);
        match &mut self.target {
            Target::Standard if io::stdout().is_terminal() => progress::suspend(to_standard),
            Target::Standard => to_standard(),
            Target::Direct(file) => file.write_all(bytes),
            Target::Replacing(replacement) => replacement.write(bytes),
        }
        .map_err(Error::io("write", &self.name))
    }

    /// Writes what `format(text, offset, piece)` makes of each piece of `rows`, in order. One thread
    /// writes the pieces that are ready while the others format the rest.
    pub fn write_rows<T: Sync>(
        &mut self,
        rows: &[T],
        format: impl Fn(&mut Vec<u8>, usize, &[T]) + Sync,
    ) -> Result<()> {
        let texts = |offset: usize, rows: &[T]| -> Vec<Vec<u8>> {
            let text = |(index, rows): (usize, &[T])| {
                let mut text = Vec::with_capacity(64 * rows.len());
                format(&mut text, offset + index * PIECE_ROWS, rows);
                text
            };
            rows.par_chunks(PIECE_ROWS).enumerate().map(text).collect()
        };
        let mut write = |texts: Vec<Vec<u8>>| texts.iter().try_for_each(|text| self.write(text));
        let (early, late) = rows.split_at(rows.len() / 2);
        let ready = texts(0, early);
        let (written, rest) = rayon::join(|| write(ready), || texts(early.len(), late));
        written.and_then(|()| write(rest))
    }

    pub fn finish(self) -> Result<()> {
        match self.target {
            Target::Standard => io::stdout().flush(),
            Target::Direct(_) => Ok(()),
            Target::Replacing(replacement) => replacement.finish(),
        }
        .map_err(Error::io("write", &self.name))
    }
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn through_links(path: &Path) -> PathBuf {
    let follow = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(40).last().unwrap_or_default()
}

impl Target {
    fn open(path: &Path) -> io::Result<Self> {
        let existing = match OpenOptions::new().append(true).open(path) {
            // A path under /dev may lead to a file that the shell has opened for us.
            Ok(file)
                if !file.metadata()?.is_file()
                    || path.starts_with("/dev/fd")
                    || path == "/dev/stdout" =>
            {
                return Ok(Target::Direct(file));
            }
            Ok(file) => Some(file.metadata()?.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let path = through_links(path);
        if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::other("it does not name a file"));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let create = |path: &Path| File::create_new(path);
        let partial = tempfile::Builder::new()
            .prefix(".latrect.")
            .suffix(".partial")
            .make_in(folder, create)?;
        interrupt::remove_on_interrupt(partial.path().to_owned());
        if let Some(permissions) = existing {
            partial.as_file().set_permissions(permissions)?;
        }
        Ok(Target::Replacing(Replacement { partial, path, unsynced: 0, sync: None }))
    }
}

impl Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.partial.as_file().write_all(bytes)?;
        self.unsynced += bytes.len();
        if self.unsynced >= SYNC_BYTES && self.sync.as_ref().is_none_or(JoinHandle::is_finished) {
            self.await_sync()?;
            let file = self.partial.as_file().try_clone()?;
            (self.sync, self.unsynced) =
                (Some(std::thread::Builder::new().spawn(move || file.sync_data())?), 0);
        }
        Ok(())
    }

    fn await_sync(&mut self) -> io::Result<()> {
        self.sync
            .take()
            .map_or(Ok(()), |sync| sync.join().unwrap_or_else(|_| Err(io::ErrorKind::Other.into())))
    }

    fn finish(mut self) -> io::Result<()> {
        self.await_sync()?;
        self.partial.as_file().sync_all()?;
        self.partial.persist(&self.path).map(drop).map_err(|failure| failure.error)
    }
}
