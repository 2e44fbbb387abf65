//! Keeping to one writer where the file system has no locks, or locks that hold on one host only.
//!
//! A writer first makes a claim, which is a file beside the lock's, and then looks for other claims.
//! Of two writers, the later to look sees the other, so they never both go on. A claim lapses when
//! its process is known to have ended, or when it has not been renewed for a while. The next writer
//! then deletes it, so its holder confirms it before each write.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

use super::disk::{folder_of, hidden_files, hidden_prefix};
use super::holder::{Fate, Holder};
use super::transient::TransientFile;

const SUFFIX: &str = ".claim";
const RENEWAL: Duration = Duration::from_millis(if cfg!(test) { 20 } else { 20_000 });
/// How long a claim lasts without renewal. It is far above [`RENEWAL`], for the sake of cached
/// attributes and of clocks that differ.
const LAPSE: Duration = Duration::from_secs(600);
/// Writers that start together see each other and step back. They try this many times.
const TRIES: u32 = 4;

pub(super) struct WriterClaim {
    file: TransientFile,
    renewals: Arc<Renewals>,
    /// Dropping it ends the renewals.
    _renewing: Sender<()>,
}

/// The refusal of a second writer.
pub(super) fn busy(more: &str) -> io::Error {
    let cause = format!("another run is writing to it; wait for that run, or stop it{more}");
    io::Error::new(ErrorKind::ResourceBusy, cause)
}

impl WriterClaim {
    pub fn stake(lock: &Path, current: &Holder) -> io::Result<Self> {
        let mut tries = 0;
        loop {
            let claim = Self::announce(lock, current)?;
            let own = claim.file.path();
            let Some((rival, left)) = rival(lock, own, current)? else { return Ok(claim) };
            let random_wait = xxh3_64(own.as_os_str().as_encoded_bytes()) % 50_000;
            drop(claim);
            tries += 1;
            if tries == TRIES {
                let (rival, minutes) = (rival.display(), left.as_secs() / 60 + 1);
                let advice = format!("; if it has ended, delete {rival} or wait {minutes} min");
                return Err(busy(&advice));
            }
            std::thread::sleep(Duration::from_micros(random_wait));
        }
    }

    /// Fails, now and from now on, if another writer may have taken this one's place.
    pub fn confirm(&self) -> io::Result<()> {
        if self.renewals.renew() {
            return Ok(());
        }
        let cause = "this run has lost its claim, as after a long suspension, and another may have \
                     taken over; once none is writing, run it again";
        Err(io::Error::new(ErrorKind::ResourceBusy, cause))
    }

    fn announce(lock: &Path, current: &Holder) -> io::Result<Self> {
        let (_, path) = tempfile::Builder::new()
            .prefix(&format!("{}{current}.", hidden_prefix(lock)))
            .suffix(SUFFIX)
            .make_in(folder_of(lock), |path| File::create_new(path))?
            .keep()?;
        let (file, latest) = (TransientFile::new(path.clone()), Some(SystemTime::now()).into());
        let renewals = Arc::new(Renewals { lock: lock.into(), claim: path, latest });
        renewals.renew();
        let ((_renewing, stop), shared) = (mpsc::channel(), renewals.clone());
        std::thread::Builder::new().spawn(move || {
            while stop.recv_timeout(RENEWAL) == Err(RecvTimeoutError::Timeout) && shared.renew() {}
        })?;
        Ok(Self { file, renewals, _renewing })
    }
}

struct Renewals {
    lock: PathBuf,
    claim: PathBuf,
    /// `None` once the claim is lost. It is by the wall clock, which runs on while a machine sleeps.
    latest: Mutex<Option<SystemTime>>,
}

impl Renewals {
    /// Renews the claim, and says whether it still holds.
    fn renew(&self) -> bool {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(previous) = *latest else { return false };
        let (started, touched) = (SystemTime::now(), touch(&self.claim));
        let is_late = previous.elapsed().is_ok_and(|pause| pause > LAPSE / 2);
        // A rival may have found the claim lapsed just before this renewal. Its own claim is then
        // there already, or else it has deleted ours.
        let is_alone = || {
            hidden_files(&self.lock, SUFFIX).is_ok_and(|claims| claims.len() == 1)
                && self.claim.exists()
        };
        *latest = match touched {
            Ok(()) => (!is_late || is_alone()).then_some(started),
            Err(cause) => {
                // A folder that is out of reach for now fails the writes by itself.
                let is_deleted =
                    cause.kind() == ErrorKind::NotFound && folder_of(&self.claim).is_dir();
                (!is_late && !is_deleted).then_some(previous)
            }
        };
        latest.is_some()
    }
}

/// Dates a claim now. A write does so by the file server's clock, which all hosts share.
fn touch(claim: &Path) -> io::Result<()> {
    // Each renewal opens the file anew: on Windows, an open claim may outlast its deletion.
    let mut file = File::options().write(true).open(claim)?;
    let host = sysinfo::System::host_name().unwrap_or_default();
    let text = format!("process {} on {host}\n", std::process::id());
    // The text is only for people, so a full disk may go without it.
    file.write_all(text.as_bytes()).or_else(|_| file.set_modified(SystemTime::now()))
}

/// Deletes the lapsed claims on `lock`, and returns a live one other than `own`, with the time that
/// it has left unless it is renewed.
fn rival(lock: &Path, own: &Path, current: &Holder) -> io::Result<Option<(PathBuf, Duration)>> {
    // Our own claim is new, and dated by the same clock as the others.
    let now = fs::metadata(own)?.modified()?;
    for (claim, holder) in hidden_files(lock, SUFFIX)? {
        if claim.file_name() != own.file_name() {
            match time_left(&claim, &holder, current, now) {
                Some(left) => return Ok(Some((claim, left))),
                None => _ = fs::remove_file(&claim),
            }
        }
    }
    Ok(None)
}

/// How long the claim of `holder` still holds, or `None` if it has lapsed.
fn time_left(claim: &Path, holder: &str, current: &Holder, now: SystemTime) -> Option<Duration> {
    let mut renewed = match fs::metadata(claim).and_then(|claim| claim.modified()) {
        Ok(renewed) => renewed,
        Err(cause) => return (cause.kind() != ErrorKind::NotFound).then_some(LAPSE),
    };
    match Holder::parse(holder).map(|other| current.fate_of(&other, renewed)) {
        Some(Fate::Ended) => return None,
        Some(Fate::Alive) => return Some(LAPSE),
        Some(Fate::Unknown) | None => {}
    }
    // A clock that is ahead must not prolong a claim. If its holder lives, it renews it again.
    if renewed > now {
        match File::options().write(true).open(claim).and_then(|file| file.set_modified(now)) {
            Ok(()) => renewed = now,
            Err(_) if renewed > now + LAPSE => return None,
            Err(_) => {}
        }
    }
    (renewed + LAPSE).duration_since(now).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stake(lock: &Path) -> io::Result<WriterClaim> {
        WriterClaim::stake(lock, &Holder::current(None))
    }

    fn date(claim: &Path, time: SystemTime) {
        File::options().write(true).open(claim).unwrap().set_modified(time).unwrap();
    }

    fn date_of(claim: &Path) -> SystemTime {
        claim.metadata().unwrap().modified().unwrap()
    }

    fn foreign_claim(lock: &Path) -> PathBuf {
        let path = lock.with_file_name(format!("{}elsewhere{SUFFIX}", hidden_prefix(lock)));
        File::create(&path).map(|_| path).unwrap()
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
    fn another_hosts_claim_holds_for_as_long_as_the_refusal_says() {
        let folder = tempfile::tempdir().unwrap();
        let lock = folder.path().join("lock");
        let (claim, now) = (foreign_claim(&lock), SystemTime::now());
        for (renewed, wait) in [(now - LAPSE * 3 / 4, "wait 3 min"), (now + 999 * LAPSE, "wait 1")]
        {
            date(&claim, renewed);
            let refusal = stake(&lock).err().unwrap().to_string();
            assert!(refusal.contains("elsewhere") && refusal.contains(wait), "{refusal}");
            assert!(date_of(&claim) < now + LAPSE);
        }
        date(&claim, now - 2 * LAPSE);
        stake(&lock).unwrap();
        assert!(!claim.exists());
    }

    #[test]
    fn a_claim_is_renewed_unasked() {
        let folder = tempfile::tempdir().unwrap();
        let (claim, started) = (stake(&folder.path().join("lock")).unwrap(), SystemTime::now());
        for _ in 0..2 {
            date(claim.file.path(), started - 2 * LAPSE);
            while date_of(claim.file.path()) < started - LAPSE {
                assert!(started.elapsed().unwrap() < LAPSE / 2, "no renewal came");
                std::thread::sleep(RENEWAL);
            }
        }
    }

    #[test]
    fn after_a_long_pause_a_claim_holds_only_if_no_rival_has_come() {
        let folder = tempfile::tempdir().unwrap();
        let lock = folder.path().join("lock");
        let claim = stake(&lock).unwrap();
        let pause = || *claim.renewals.latest.lock().unwrap() = Some(SystemTime::now() - LAPSE);
        pause();
        claim.confirm().unwrap();
        // A rival that only looks and steps back does no harm.
        let rival = foreign_claim(&lock);
        claim.confirm().unwrap();
        pause();
        assert!(claim.confirm().is_err());
        fs::remove_file(rival).unwrap();
        assert!(claim.confirm().is_err());
    }
}
