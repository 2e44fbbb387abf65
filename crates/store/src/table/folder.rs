//! Telling a store from other folders, and opening it as its one writer.

use std::cmp::Ordering;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use super::access::Writer;
use super::commit::{Committer, PARTIAL_PREFIX};
use super::name::Name;
use super::records::MAGIC;
use crate::files::disk::{self, open_in_turn};
use crate::files::lock::WriterLock;
use crate::files::staged::{PARTIAL_SUFFIX, StagedFile};
use latrect_core::unstable::job::Job;
use latrect_core::{Error, NoticeKind, Result};

pub const MARKER: &str = "latrect-store";
const MARKER_TEXT: &str = "latrect store format ";
const VERSION: u64 = 1;
const LOCK: &str = "latrect-lock";
/// What file systems and file managers put into an otherwise empty folder.
const CLUTTER: [&str; 4] = ["lost+found", ".DS_Store", "desktop.ini", "Thumbs.db"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Condition {
    /// No folder, or an empty one.
    Absent,
    Sound,
    DamagedMarker,
}

pub(super) fn file_names(folder: &Path) -> Result<Vec<String>> {
    let name =
        |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
    open_in_turn(|| fs::read_dir(folder))
        .and_then(|entries| entries.map(name).collect())
        .map_err(Error::io("list", folder))
}

fn first_bytes(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Refuses anything that this version must not touch.
pub(super) fn condition(folder: &Path) -> Result<Condition> {
    let refuse = |cause: &str| Err(Error::Invalid(format!("{} {cause}", folder.display())));
    if folder == "" {
        return Err(Error::Invalid("the path of the store is empty; name a folder".into()));
    }
    if !folder.exists() {
        return Ok(Condition::Absent);
    }
    if !folder.is_dir() {
        return refuse("is a file, not a store; name a folder");
    }
    let marker = match first_bytes(&folder.join(MARKER), 64) {
        Ok(bytes) => Some(String::from_utf8_lossy(&bytes).into_owned()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(Error::io("read", &folder.join(MARKER))(error)),
    };
    let version = marker
        .as_deref()
        .and_then(|text| text.strip_prefix(MARKER_TEXT)?.lines().next()?.parse::<u64>().ok());
    if let Some(newer) = version.filter(|&version| version > VERSION) {
        return refuse(&format!(
            "is a store of format {newer}, and this latrect reads format {VERSION}; upgrade latrect"
        ));
    }
    if marker == Some(format!("{MARKER_TEXT}{VERSION}\n")) {
        return Ok(Condition::Sound);
    }
    let names = file_names(folder)?;
    let is_our_data = |name: &String| {
        Name::parse(name).is_some()
            && first_bytes(&folder.join(name), 8).is_ok_and(|magic| magic == MAGIC)
    };
    let is_nothing = |name: &String| {
        [MARKER, LOCK].contains(&&**name)
            || CLUTTER.contains(&&**name)
            || name.starts_with(".latrect")
    };
    if names.iter().any(is_our_data) {
        Ok(Condition::DamagedMarker)
    } else if names.iter().all(is_nothing) {
        Ok(Condition::Absent)
    } else {
        refuse("is not a latrect store and is not empty; name a new or empty folder")
    }
}

/// Deletes the files that an interrupted writer left unfinished. Where it was copying one into its
/// place, that may be the only whole copy, and the copying is done again.
fn clear_partials(folder: &Path) -> Result<()> {
    for name in file_names(folder)? {
        let Some(rest) =
            name.strip_prefix(PARTIAL_PREFIX).filter(|_| name.ends_with(PARTIAL_SUFFIX))
        else {
            continue;
        };
        let target = rest.split_once('+').and_then(|(target, _)| Name::parse(target));
        let (partial, target) = (folder.join(&name), target.map(|target| target.path(folder)));
        match target.and_then(|target| StagedFile::adopt(&partial, &target).ok()) {
            Some(staged) if staged.compare_as_prefix() == Some(Ordering::Greater) => {
                staged.commit(|| ()).map_err(Error::io("write to the store", folder))?
            }
            _ => _ = fs::remove_file(partial),
        }
    }
    Ok(())
}

impl Writer {
    /// Creates the store if there is none, and clears away what an interrupted writer left.
    pub fn open(job: &Job, folder: &Path) -> Result<Self> {
        condition(folder)?;
        let unwritable = |cause| {
            Error::Invalid(format!("cannot write to the store {}: {cause}", folder.display()))
        };
        fs::create_dir_all(folder).map_err(unwritable)?;
        let lock_path = folder.join(LOCK);
        File::options().create(true).append(true).open(&lock_path).map_err(unwritable)?;
        let lock =
            WriterLock::on(&lock_path, &job.meter).map_err(Error::io("lock the store", folder))?;
        if disk::free_bytes(folder).is_none() {
            job.meter.notice(
                NoticeKind::FileSystem,
                format!(
                    "the file system of {} reports no sizes, so its free space is not checked",
                    folder.display()
                ),
            );
        }
        clear_partials(folder)?;
        let writer = Self::holding(folder, lock);
        let condition = condition(folder)?;
        if condition == Condition::DamagedMarker {
            job.meter.notice(
                NoticeKind::Damage,
                format!(
                    "{} is damaged or missing; writing it again",
                    folder.join(MARKER).display()
                ),
            );
        }
        if condition != Condition::Sound {
            Committer::new(job, &writer)
                .write_now(MARKER, format!("{MARKER_TEXT}{VERSION}\n").as_bytes())?;
        }
        Ok(writer)
    }
}
