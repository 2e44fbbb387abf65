//! What the path after `-o` leads to.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

#[cfg(unix)]
use super::unix::inherited_for_writing;
use latrect_store::files::links;
#[cfg(unix)]
use latrect_store::files::{folder_of, is_at};

pub(super) enum Destination {
    /// One of the process's own descriptors. Opened anew, it would have a position of its own.
    #[cfg_attr(not(unix), allow(dead_code))]
    Descriptor(File),
    /// A device, a pipe or another process's descriptor, none of which can be replaced.
    Stream,
    /// A file to create or replace, at the end of any symbolic links.
    Regular(PathBuf),
}

impl Destination {
    /// Fails if `path` cannot be written. It opens no stream, since a pipe's reader would take the
    /// closing for the end of the output.
    pub fn of(path: &Path) -> io::Result<Self> {
        #[cfg(unix)]
        if let Some(destination) = descriptor_behind(path)? {
            return Ok(destination);
        }
        match fs::metadata(path) {
            Ok(existing) if existing.is_file() || existing.is_dir() => {
                File::options().append(true).open(path)?;
            }
            Ok(_) => {
                #[cfg(unix)]
                rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?;
                return Ok(Self::Stream);
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            // Windows has no metadata for devices such as `NUL`.
            #[cfg(windows)]
            Err(_) => return Ok(Self::Stream),
            #[cfg(not(windows))]
            Err(error) => return Err(error),
        }
        let path = links(path).last().unwrap_or_default();
        if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::other("it does not name a file"));
        }
        Ok(Self::Regular(path))
    }
}

/// The number in `/dev/fd/N` or `/proc/PID/fd/N`, by whatever way the folder is reached, and
/// whether the process is this one.
#[cfg(unix)]
fn descriptor_named(path: &Path) -> Option<(i32, bool)> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder_of(path).canonicalize().ok()?;
    let is_ours = folder == Path::new("/dev/fd")
        || fs::canonicalize("/proc/self").is_ok_and(|ours| folder.starts_with(ours));
    (folder.ends_with("fd") && (is_ours || folder.starts_with("/proc")))
        .then_some((number, is_ours))
}

#[cfg(unix)]
fn descriptor_behind(path: &Path) -> io::Result<Option<Destination>> {
    let foreign = match links(path).find_map(|path| descriptor_named(&path)) {
        Some((number, true)) => {
            return inherited_for_writing(number).map(Destination::Descriptor).map(Some);
        }
        other => other.map(|(number, _)| number),
    };
    // A standard stream may also be named by the shell's descriptor, or by its file's path.
    let mut candidates = foreign.into_iter().chain([1, 2]).flat_map(inherited_for_writing);
    match candidates.find(|file| is_at(file, path)) {
        Some(file) => Ok(Some(Destination::Descriptor(file))),
        None => Ok(foreign.map(|_| Destination::Stream)),
    }
}
