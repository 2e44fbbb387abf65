//! The one writer of a value's checkpoint, and the run on one machine.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::file::{self, MAX_BYTES, read};
use super::text;
use crate::files::cadence::Cadence;
use crate::files::disk::links;
use crate::files::lock::WriterLock;
use latrect_core::unstable::job::{Job, Meter, Needs};
use latrect_core::unstable::parts::{Ledger, Part, ValueCheckpoint};
use latrect_core::{Error, NoticeKind, Result, U256};

/// The checkpoint in a file, which need not exist yet.
pub struct CheckpointFile(pub PathBuf);

impl ValueCheckpoint for CheckpointFile {
    fn needs(&self, job: &Job, n: u64, check: bool, known: Option<U256>) -> Result<Needs> {
        let (ledger, is_finished) = look_at(&followed(&self.0), n, check)?;
        let disk_bytes = if is_finished { 0 } else { MAX_BYTES / 10 };
        let saving = Needs { disk_bytes, ..Needs::default() };
        if known.is_some() && !check {
            return Ok(saving);
        }
        let parts = ledger.missing(job, check, 1, 0.0)?.into_iter();
        let of_part = |(part, cost): (Part, f64)| Ok(Needs::in_memory(cost, part.bytes(job, n)?));
        Ok(parts.map(of_part).sum::<Result<Needs>>()?.then(saving))
    }

    fn value(
        &self,
        job: &Job,
        n: u64,
        check: bool,
        known: Option<U256>,
    ) -> Result<(U256, Result<()>)> {
        let tally = Tally::open(&job.meter, Some(&self.0), n, check)?;
        known.filter(|_| !check).map_or_else(|| tally.complete(job), |known| Ok((known, Ok(()))))
    }
}

/// The finished parts of one value, and the file that keeps them, if there is one.
pub struct Tally {
    ledger: Ledger,
    check: bool,
    file: Option<HeldFile>,
}

struct HeldFile {
    path: PathBuf,
    /// What the file holds, if that is known and no staged copy is to be cleared away.
    bytes: Option<Vec<u8>>,
    cadence: Cadence,
    /// Whether the latest save failed.
    is_behind: bool,
    lock: WriterLock,
}

impl Tally {
    /// Reads or makes the file, and holds its lock until dropped. A sound file that has the answer
    /// is only read.
    pub fn open(meter: &Meter, path: Option<&Path>, n: u64, check: bool) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self { ledger: Ledger::new(n), check, file: None });
        };
        let (cadence, path) = (Cadence::new()?, followed(path));
        let (ledger, is_finished) = look_at(&path, n, check)?;
        if is_finished {
            return Ok(Self { ledger, check, file: None });
        }
        let lock = WriterLock::beside(&path, meter).map_err(Error::io("write", &path))?;
        // Another run may have ended since the first look.
        let (bytes, ledger) = read(&path, n)?;
        let has_copies = !file::staged_copies(&path).is_empty();
        if !has_copies && !bytes.is_empty() && bytes != text::encode(&ledger).as_bytes() {
            meter.notice(
                NoticeKind::Damage,
                format!(
                    "{} is damaged; keeping its sound parts and recomputing any others",
                    path.display()
                ),
            );
        }
        let bytes = (!has_copies).then_some(bytes);
        let file = HeldFile { path, bytes, cadence, is_behind: false, lock };
        let mut tally = Self { ledger, check, file: Some(file) };
        tally.save().map(|()| tally)
    }

    /// See [`Ledger::missing`].
    pub fn missing(&self, job: &Job, workers: u64, part_cost: f64) -> Result<Vec<(Part, f64)>> {
        self.ledger.missing(job, self.check, workers, part_cost)
    }

    /// Adds a finished part.
    pub fn record(&mut self, part: &Part, sum: U256) {
        self.ledger.record(part, sum);
    }

    /// Saves an unfinished value if that is due, and returns any notice of a failure.
    pub fn save_if_due(&mut self) -> Result<Option<String>> {
        match &self.file {
            Some(file) if file.cadence.is_due() => self.save_on_the_way(),
            _ => Ok(None),
        }
    }

    /// Saves an unfinished value. To stop at a failure would lose the parts in memory, so the first
    /// of a run of failures only returns a notice. But a run that has lost the file must stop.
    fn save_on_the_way(&mut self) -> Result<Option<String>> {
        let is_unfinished = matches!(self.ledger.clone().settle(self.check), Ok(None));
        let Some(file) = self.file.as_ref().filter(|_| is_unfinished) else { return Ok(None) };
        file.lock.confirm().map_err(Error::io("write", &file.path))?;
        let was_behind = file.is_behind;
        Ok(self.save().err().filter(|_| !was_behind).map(|failure| {
            format!("{failure}; going on, but until a save succeeds a kill may lose the new parts")
        }))
    }

    pub fn save(&mut self) -> Result<()> {
        let Some(file) = &mut self.file else { return Ok(()) };
        let (started, bytes) = (Instant::now(), text::encode(&self.ledger).into_bytes());
        if file.bytes.as_ref() != Some(&bytes) {
            let written = file.lock.confirm().and_then(|()| file::write(&file.path, &bytes));
            file.cadence.saved(started);
            (file.is_behind, file.bytes) = (written.is_err(), written.is_ok().then_some(bytes));
            written.map_err(Error::io("write", &file.path))?;
        }
        Ok(())
    }

    /// Saves, and returns `F(n)` with the outcome of that. If the routes differ, the file keeps only
    /// the parts that agree.
    pub fn finish(&mut self) -> Result<(U256, Result<()>)> {
        let (settled, saved, n) = (self.ledger.settle(self.check), self.save(), self.ledger.n);
        let value = settled?.ok_or_else(|| Error::Invalid(format!("F({n}) still lacks parts")))?;
        Ok((value, saved))
    }

    /// Computes what is missing on this machine. Whatever ends the run, finished parts are saved.
    fn complete(mut self, job: &Job) -> Result<(U256, Result<()>)> {
        let parts = self.missing(job, 1, 0.0)?;
        job.meter.expect(parts.iter().map(|&(_, cost)| cost).sum());
        for parts in parts.split_inclusive(|(part, _)| part.is_tail()) {
            let tail = parts.last().filter(|(part, _)| part.is_tail());
            let mut run = || {
                self.run_shares(job, &parts[..parts.len() - tail.iter().len()])?;
                // A tail may take long, and saves nothing on its way.
                tell(job, self.save_on_the_way()?);
                if let Some((tail, _)) = tail {
                    self.record(tail, tail.compute(job, self.ledger.n)?);
                    tell(job, self.save_if_due()?);
                }
                Ok(())
            };
            if let Err(error) = run() {
                return self.save().and(Err(error));
            }
        }
        self.finish()
    }

    /// Each thread takes one part at a time, so that an interruption loses no more.
    fn run_shares(&mut self, job: &Job, parts: &[(Part, f64)]) -> Result<()> {
        let n = self.ledger.n;
        let shared = Mutex::new((self, parts.iter()));
        let hold = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        let work = || loop {
            let Some((part, _)) = hold().1.next() else { return Ok(()) };
            let sum = part.compute(job, n)?;
            let (tally, _) = &mut *hold();
            tally.record(part, sum);
            tell(job, tally.save_if_due()?);
        };
        // One thread's failure leaves the others nothing to take.
        rayon::broadcast(|_| work().inspect_err(|_| hold().1 = [].iter())).into_iter().collect()
    }
}

fn tell(job: &Job, failed_save: Option<String>) {
    if let Some(message) = failed_save {
        job.meter.notice(NoticeKind::FileSystem, message);
    }
}

/// The ledger in the file, and whether the file is sound and has the answer.
fn look_at(path: &Path, n: u64, check: bool) -> Result<(Ledger, bool)> {
    let (bytes, mut ledger) = read(path, n)?;
    let is_sound = bytes == text::encode(&ledger).as_bytes();
    let is_finished = is_sound && matches!(ledger.settle(check), Ok(Some(_)));
    Ok((ledger, is_finished))
}

/// The file that `path` leads to, so that a link stays a link and all names share one lock.
fn followed(path: &Path) -> PathBuf {
    links(path).last().unwrap_or_default()
}
