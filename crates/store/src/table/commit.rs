//! Puts a store's finished files under their names. They are synced and renamed in order, in the
//! background.

use std::cmp::Ordering;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread::JoinHandle;

use super::access::Writer;
use super::name::Name;
use super::records;
use crate::files::staged::StagedFile;
use latrect_core::unstable::job::Job;
use latrect_core::{Error, Result};

/// The prefix of a store's temporary files, before their target's name and a `+`. The temporary
/// file of `-o`, which may be in the same folder, has another.
pub(super) const PARTIAL_PREFIX: &str = ".latrect-";

/// A file of the store that is written, but not yet under its name. Dropping it deletes it.
pub(crate) struct Staged(StagedFile);

impl Staged {
    fn commit(self, writer: &Writer) -> Result<()> {
        writer.confirm()?;
        // A repeated task leaves the first one's file, which others may be reading over NFS.
        if self.0.compare_as_prefix() == Some(Ordering::Equal) {
            return Ok(());
        }
        let path = self.0.path().to_owned();
        self.0.commit(|| ()).map_err(Error::io("write", &path))
    }
}

pub(crate) struct Committer {
    writer: Writer,
    disk_bytes: AtomicU64,
    latest: Option<JoinHandle<Result<()>>>,
}

/// Fails as a full disk would once the bytes of a test's `disk_bytes` are used.
struct Rationed<'a> {
    file: &'a mut StagedFile,
    left: &'a AtomicU64,
}

impl Write for Rationed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let take = |left: u64| (left > 0).then(|| left.saturating_sub(bytes.len() as u64));
        let left =
            self.left.fetch_update(Relaxed, Relaxed, take).map_err(|_| ErrorKind::StorageFull)?;
        self.file.write(&bytes[..left.min(bytes.len() as u64) as usize])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn join(thread: Option<JoinHandle<Result<()>>>) -> Result<()> {
    let lost = |_| {
        Err(Error::Io {
            action: "cannot commit to the store".into(),
            cause: ErrorKind::Other.into(),
        })
    };
    thread.map_or(Ok(()), |thread| thread.join().unwrap_or_else(lost))
}

impl Committer {
    pub fn new(job: &Job, writer: &Writer) -> Self {
        Self {
            writer: writer.clone(),
            disk_bytes: job.tuning.disk_bytes.unwrap_or(u64::MAX).into(),
            latest: None,
        }
    }

    fn stage_with(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Staged> {
        self.writer.confirm()?;
        let path = self.writer.folder.join(name);
        let stage = || {
            let mut file = StagedFile::new(&path, &format!("{PARTIAL_PREFIX}{name}+"))?;
            let mut out = BufWriter::with_capacity(
                1 << 18,
                Rationed { file: &mut file, left: &self.disk_bytes },
            );
            write(&mut out).and_then(|()| out.flush())?;
            drop(out);
            Ok(file)
        };
        stage().map(Staged).map_err(Error::io("write", &path))
    }

    pub fn stage(&self, name: Name, records: impl Iterator<Item = Vec<u8>>) -> Result<Staged> {
        self.stage_with(&name.to_string(), |out| records::write(out, name, records))
    }

    pub fn write_now(&self, name: &str, bytes: &[u8]) -> Result<()> {
        self.stage_with(name, |out| out.write_all(bytes))?.commit(&self.writer)
    }

    /// Commits `files` after all earlier ones, and then calls `afterwards`. A failure stops all
    /// later commits, and is reported by a later call.
    pub fn commit(
        &mut self,
        files: Vec<Staged>,
        afterwards: impl FnOnce(&Writer) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        join(self.latest.take_if(|thread| thread.is_finished()))?;
        let (earlier, writer) = (self.latest.take(), self.writer.clone());
        let commit = move || {
            join(earlier)?;
            files.into_iter().try_for_each(|file| file.commit(&writer))?;
            afterwards(&writer)
        };
        let thread = std::thread::Builder::new().spawn(commit);
        self.latest =
            Some(thread.map_err(Error::io("start a thread to write to", &self.writer.folder))?);
        Ok(())
    }

    /// Waits until all that was committed is on the disk.
    pub fn wait(&mut self) -> Result<()> {
        join(self.latest.take())
    }
}

/// No commit may outlive the writer's lock.
impl Drop for Committer {
    fn drop(&mut self) {
        let _ = self.wait();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::disk::is_at;
    use latrect_core::unstable::job::Settings;

    #[test]
    fn a_repeated_task_replaces_a_file_only_if_that_differs() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        let commit = |bytes: &[u8]| {
            let write = |job: &Job| {
                Committer::new(job, &Writer::delegated(folder.path())).write_now("file", bytes)
            };
            Job::run(Settings::default(), write).unwrap();
            assert!(std::fs::read(&path).unwrap() == bytes);
        };
        let mut bytes = vec![5; 20_000];
        commit(&bytes);
        let first = std::fs::File::open(&path).unwrap();
        commit(&bytes);
        assert!(is_at(&first, &path) && folder.path().read_dir().unwrap().count() == 1);
        bytes[19_999] = 6;
        for len in [20_000, 16_384, 20_000, 0] {
            commit(&bytes[..len]);
        }
    }
}
