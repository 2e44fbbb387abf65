//! The file of a value's checkpoint: reading it, and writing it so that a sound copy always exists.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use super::text::{self, Unusable};
use crate::files::disk::{hidden_files, hidden_prefix};
use crate::files::staged::{PARTIAL_SUFFIX, StagedFile};
use latrect_core::unstable::parts::Ledger;
use latrect_core::{Error, Result};

/// Ten times the largest file that we write.
pub(super) const MAX_BYTES: u64 = 1 << 20;

/// The file's bytes, and the latest ledger that was saved. An absent file gives an empty ledger.
pub(super) fn read(path: &Path, n: u64) -> Result<(Vec<u8>, Ledger)> {
    let refusal = |why: String| Error::Invalid(format!("{} {why}", path.display()));
    if path == "" {
        return Err(Error::Invalid("the path of the checkpoint is empty; name a file".into()));
    }
    let bytes = match load(path) {
        Ok(Some(bytes)) => bytes,
        Ok(None) => return Err(refusal("is not a readable file; name a checkpoint file".into())),
        Err(cause) if cause.kind() == ErrorKind::NotFound && path.file_name().is_some() => {
            return Ok((Vec::new(), Ledger::new(n)));
        }
        Err(cause) => return Err(refusal(format!("cannot be read as a checkpoint: {cause}"))),
    };
    let in_file = if bytes.is_empty() { Ok(Ledger::new(n)) } else { text::decode(&bytes, n) };
    // A staged copy that is whole is one whose way into the file was cut short, so it is the later.
    let staged = staged_copies(path).into_iter().find_map(|copy| {
        let copy = load(&copy).ok()??;
        let ledger = text::decode(&copy, n).ok()?;
        let is_whole = text::encode(&ledger).as_bytes() == copy;
        (is_whole && (in_file.is_ok() || copy.starts_with(&bytes))).then_some(ledger)
    });
    let ledger = staged.map_or(in_file, Ok).map_err(|unusable| {
        refusal(match unusable {
            Unusable::Foreign => "is not a checkpoint of a value; name another file".into(),
            Unusable::Version(version) => {
                format!("has checkpoint format {version:?}, which this latrect cannot read")
            }
            Unusable::OtherN(other) => {
                format!("is the checkpoint for n = {other}, not for n = {n}; name another file")
            }
            Unusable::Nameless => {
                "is a checkpoint too damaged to tell its n; delete it, or name another file".into()
            }
        })
    })?;
    Ok((bytes, ledger))
}

/// The bytes of a regular file.
fn load(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    let is_read = fs::metadata(path)?.is_file()
        && File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes).is_ok();
    Ok(is_read.then_some(bytes))
}

/// Only the holder of the file's lock may call this.
pub(super) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (earlier, mut staged) = (staged_copies(path), StagedFile::new(path, &hidden_prefix(path))?);
    // Each line is there twice under its own checksum, and an overwrite spoils only one of the two.
    staged.is_safe_to_mix = true;
    staged.write_all(bytes).and_then(|()| staged.sync())?;
    earlier.into_iter().for_each(|copy| _ = fs::remove_file(copy));
    staged.commit(|| ())
}

/// What killed or failed saves have left beside the file.
pub(super) fn staged_copies(path: &Path) -> Vec<PathBuf> {
    hidden_files(path, PARTIAL_SUFFIX).into_iter().flatten().map(|(copy, _)| copy).collect()
}
