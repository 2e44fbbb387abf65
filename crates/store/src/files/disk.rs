//! What file systems differ in: the calls that they lack, and the room that they report.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
}

/// `path`, and each path that its chain of symbolic links passes, whether or not a file is there.
pub fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(40)
}

/// The start of the names of the hidden files that serve `path`, and no other file in its folder.
pub(crate) fn hidden_prefix(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    format!(".latrect.{:016x}.", xxhash_rust::xxh3::xxh3_64(name))
}

/// The hidden files that serve `path` and end in `suffix`, each with the middle of its name.
pub(crate) fn hidden_files(path: &Path, suffix: &str) -> io::Result<Vec<(PathBuf, String)>> {
    let (prefix, mut found) = (hidden_prefix(path), Vec::new());
    for entry in open_in_turn(|| fs::read_dir(folder_of(path)))? {
        let name = entry?.file_name();
        let middle =
            name.to_str().and_then(|name| name.strip_prefix(&prefix)?.strip_suffix(suffix));
        found.extend(middle.map(|middle| (path.with_file_name(&name), middle.into())));
    }
    Ok(found)
}

/// Whether the file system does not offer a call, as against failing at it.
pub(super) fn is_not_offered(error: &io::Error) -> bool {
    /// Linux's own `ENOTSUPP`, which network file systems let out.
    #[cfg(unix)]
    const KERNEL_NOT_SUPPORTED: i32 = 524;
    #[cfg(unix)]
    let codes = [libc::ENOTSUP, libc::ENOTTY, libc::ENOLCK, KERNEL_NOT_SUPPORTED];
    // `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
    #[cfg(not(unix))]
    let codes = [1, 50];
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Sends a file to the disk, as surely as its file system allows.
pub(super) fn sync(file: &File) -> io::Result<()> {
    let is_refusal =
        |error: &io::Error| is_not_offered(error) || error.kind() == ErrorKind::PermissionDenied;
    let mut result = file.sync_all();
    // On macOS the standard library asks for more than `fsync`, which network shares refuse.
    #[cfg(unix)]
    if result.as_ref().is_err_and(is_refusal) {
        result = rustix::fs::fsync(file).map_err(Into::into);
    }
    if result.as_ref().is_err_and(is_refusal) {
        result = Ok(());
    }
    result
}

/// The bytes free on the disk of `path`, unless it reports no sizes, as ramfs does.
pub(crate) fn free_bytes(path: &Path) -> Option<u64> {
    let sizes = fs4::statvfs(path).ok()?;
    (sizes.total_space() > 0).then(|| sizes.available_space())
}

/// Calls `open` until a descriptor is free, for some seconds. There may be more threads than
/// descriptors, but none of them keeps a file for long.
pub(crate) fn open_in_turn<T>(mut open: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    #[cfg(unix)]
    let codes = [libc::EMFILE, libc::ENFILE];
    // `ERROR_TOO_MANY_OPEN_FILES`.
    #[cfg(not(unix))]
    let codes = [4];
    for _ in 0..1000 {
        match open() {
            Err(error) if error.raw_os_error().is_some_and(|code| codes.contains(&code)) => {
                std::thread::sleep(Duration::from_millis(5))
            }
            result => return result,
        }
    }
    open()
}

/// Whether `path` leads to the open `file`. Only Unix can tell one file from another.
pub fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |file: std::fs::Metadata| {
        use std::os::unix::fs::MetadataExt;
        (file.dev(), file.ino())
    };
    #[cfg(not(unix))]
    let identity = drop;
    let (ours, named) = (file.metadata().map(identity), path.metadata().map(identity));
    ours.is_ok_and(|ours| named.is_ok_and(|named| ours == named))
}
