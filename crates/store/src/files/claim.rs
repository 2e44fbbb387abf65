//! Keeping to one writer where the file system has no locks, or locks that hold on one host only.
//!
//! A writer first makes a claim, which is a file beside the lock's, and then looks for other claims.
//! Of two writers, the later to look sees the other, so they never both go on. A claim lapses when
//! its process is known to have ended, or when it has not been renewed for a while.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

use super::disk::folder_of;
use super::holder::Holder;

const SUFFIX: &str = ".claim";
const RENEWAL: Duration = Duration::from_secs(20);
/// How long a claim lasts without renewal. It is far above [`RENEWAL`], for the sake of cached
/// attributes and of clocks that differ.
const LAPSE: Duration = Duration::from_secs(600);
/// Writers that start together see each other and step back. They try this many times.
const TRIES: u32 = 4;

/// The claims of this process.
static STAKED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn staked() -> MutexGuard<'static, Vec<PathBuf>> {
    STAKED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to exit without unwinding, so that other hosts need not wait for its
/// claims to lapse.
pub fn withdraw_claims() {
    staked().drain(..).for_each(|path| _ = fs::remove_file(path));
}

pub(super) struct WriterClaim {
    path: PathBuf,
    process: u32,
    /// Dropping it ends the renewals.
    _renewing: Sender<()>,
}

/// The refusal of a second writer.
pub(super) fn busy(more: &str) -> io::Error {
    let cause = format!("another run is writing to it; wait for that run, or stop it{more}");
    io::Error::new(ErrorKind::ResourceBusy, cause)
}

/// The start of the names of the claims on `lock`. It is followed by a [`Holder`], a random
/// word and [`SUFFIX`].
fn prefix(lock: &Path) -> String {
    format!(".latrect.{:016x}.", xxh3_64(lock.file_name().unwrap_or_default().as_encoded_bytes()))
}

/// Whether a claim's process has ended, or its last renewal is too old. `holder` is the claim's
/// name after the prefix.
fn has_lapsed(claim: &Path, holder: &str, current: &Holder) -> bool {
    match fs::metadata(claim).and_then(|claim| claim.modified()) {
        Ok(renewed) => {
            renewed.elapsed().is_ok_and(|age| age > LAPSE)
                || Holder::parse(holder).is_some_and(|other| current.has_outlived(&other, renewed))
        }
        Err(error) => error.kind() == ErrorKind::NotFound,
    }
}

/// Deletes the lapsed claims on `lock`, and returns a live one other than `own`.
fn rival(lock: &Path, own: &Path, current: &Holder) -> io::Result<Option<PathBuf>> {
    let prefix = prefix(lock);
    for entry in fs::read_dir(folder_of(lock))? {
        let path = entry?.path();
        let name = path.file_name().filter(|&name| Some(name) != own.file_name());
        let holder = name.and_then(|name| name.to_str()?.strip_prefix(&prefix));
        match holder.filter(|holder| holder.ends_with(SUFFIX)) {
            Some(holder) if has_lapsed(&path, holder, current) => _ = fs::remove_file(&path),
            Some(_) => return Ok(Some(path)),
            None => {}
        }
    }
    Ok(None)
}

fn refusal(rival: &Path) -> io::Error {
    busy(&format!("; if it has ended, delete {} or wait ten minutes", rival.display()))
}

impl WriterClaim {
    pub fn stake(lock: &Path, current: &Holder) -> io::Result<Self> {
        let mut tries = 0;
        loop {
            let claim = Self::announce(lock, current)?;
            let Some(rival) = rival(lock, &claim.path, current)? else { return Ok(claim) };
            let random_wait = xxh3_64(claim.path.as_os_str().as_encoded_bytes()) % 50_000;
            drop(claim);
            tries += 1;
            if tries == TRIES {
                return Err(refusal(&rival));
            }
            std::thread::sleep(Duration::from_micros(random_wait));
        }
    }

    fn announce(lock: &Path, current: &Holder) -> io::Result<Self> {
        let process = std::process::id();
        let (mut file, path) = tempfile::Builder::new()
            .prefix(&format!("{}{current}.", prefix(lock)))
            .suffix(SUFFIX)
            .make_in(folder_of(lock), |path| File::create_new(path))?
            .keep()?;
        let (_renewing, stop) = mpsc::channel();
        staked().push(path.clone());
        let claim = Self { path, process, _renewing };
        let host_name = sysinfo::System::host_name().unwrap_or_default();
        // The text is only for people, so a full disk may go without it.
        let _ = writeln!(file, "process {process} on {host_name}");
        // Each renewal opens the file anew: on Windows, an open claim may outlast its deletion.
        let path = claim.path.clone();
        std::thread::Builder::new().spawn(move || {
            while stop.recv_timeout(RENEWAL) == Err(RecvTimeoutError::Timeout) {
                let file = File::options().write(true).open(&path);
                let _ = file.and_then(|file| file.set_modified(SystemTime::now()));
            }
        })?;
        Ok(claim)
    }
}

impl Drop for WriterClaim {
    fn drop(&mut self) {
        // A forked child must not withdraw its parent's claim.
        if self.process == std::process::id() {
            let _ = fs::remove_file(&self.path);
            staked().retain(|path| *path != self.path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stake(lock: &Path) -> io::Result<WriterClaim> {
        WriterClaim::stake(lock, &Holder::current(None))
    }

    #[test]
    fn of_writers_that_start_together_at_most_one_goes_on() {
        let folder = tempfile::tempdir().unwrap();
        let lock = folder.path().join("lock");
        for _ in 0..5 {
            let claims = std::thread::scope(|scope| {
                [(); 4].map(|()| scope.spawn(|| stake(&lock))).map(|t| t.join().unwrap())
            });
            assert!(claims.iter().flatten().count() <= 1);
        }
        stake(&lock).unwrap();
    }

    #[test]
    fn another_hosts_claim_holds_until_it_lapses() {
        let folder = tempfile::tempdir().unwrap();
        let lock = folder.path().join("lock");
        let path = folder.path().join(format!("{}elsewhere.2000000000.x{SUFFIX}", prefix(&lock)));
        let file = File::create(&path).unwrap();
        assert!(stake(&lock).err().unwrap().to_string().contains("elsewhere"));
        assert!(super::super::lock::WriterLock::on(&lock, &Default::default()).is_err());
        file.set_modified(SystemTime::now() - 2 * LAPSE).unwrap();
        // On Windows, a deleted file may keep its name for as long as it is open.
        drop(file);
        stake(&lock).unwrap();
        assert!(!path.exists());
    }
}
