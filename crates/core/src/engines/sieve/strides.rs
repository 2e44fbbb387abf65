//! `V[m] = Σ y·S_y[m]` over a range of `y`, window by window, each checked by the two laws.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::balance::tasks;
use super::bank::{ALIGNMENT, Bank, Verdict};
use super::baseline::BaselineSum;
use super::laws::InputSums;
use super::totals::{Totals, sort_halves};
use super::width::Width;
use super::worker::{WindowWork, Worker};
use crate::base::error::{Error, Result};
use crate::base::ranges::chunks;
use crate::engines::job::Job;

/// The state of a range of banks: all that the sum needs to go on from `position`.
pub struct StrideState {
    /// The banks that belong here, whether or not they have begun.
    indices: Range<u64>,
    pub(super) position: u64,
    /// The banks that have reached their first term, each audited at the position.
    pub(super) banks: Vec<Bank>,
    is_whole: bool,
    workers: Vec<Worker>,
    /// Scratch memory of the window's [`Totals`].
    halves: Vec<u64>,
}

/// Work that needs nothing of a window, with its cost.
pub(super) struct OtherWork<'a> {
    pub cost: f64,
    pub run: &'a mut (dyn FnMut() + Send),
}

/// The first try at a window, or the second.
enum Try<'a> {
    Fast(Option<OtherWork<'a>>),
    Careful,
}

/// The memory of all banks while `m < end`, estimated from above.
pub fn state_bytes(end: u64) -> u64 {
    (0..Bank::count(end)).map(|index| Bank::bytes(index, end)).sum()
}

impl StrideState {
    pub(super) fn new(indices: Range<u64>, position: u64, banks: Vec<Bank>) -> Self {
        Self { indices, position, banks, is_whole: true, workers: Vec::new(), halves: Vec::new() }
    }

    /// The state of every `y`, at `m = 0`.
    pub fn all() -> Self {
        Self::new(0..u64::MAX, 0, Vec::new())
    }

    /// The banks `indices` at `position`, computed from `m = 0`.
    pub fn replayed(job: &Job, indices: Range<u64>, position: u64) -> Result<Self> {
        // Before its first term a bank is all zero.
        let start = position.min((ALIGNMENT * indices.start).pow(2));
        let mut strides = Self::new(indices.clone(), start, Vec::new());
        let mut values = Vec::new();
        for window in chunks(start..position, job.tuning.window.unwrap_or(1 << 18)) {
            strides.advance_into(job, window.end, &mut values)?;
            job.meter.check()?;
        }
        strides.begin(indices.end);
        strides.workers.clear();
        Ok(strides)
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// False while a window is under way, and after one has failed.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The banks that have reached their first term.
    pub fn begun(&self) -> Range<u64> {
        self.indices.start..self.indices.start + self.banks.len() as u64
    }

    fn begin(&mut self, count: u64) {
        self.banks.extend((self.begun().end..self.indices.end.min(count)).map(Bank::new));
    }

    fn v_total(&self) -> u128 {
        self.banks.iter().fold(0, |sum, bank| sum.wrapping_add(bank.v_total))
    }

    /// Moves on to `end`, a multiple of [`ALIGNMENT`]. `values` becomes these banks' part of
    /// `V[m]`, for each `m` from the old position to `end`.
    pub fn advance_into(&mut self, job: &Job, end: u64, values: &mut Vec<u128>) -> Result<()> {
        self.advance_beside(job, end, values, None)
    }

    /// [`Self::advance_into`], while some of the threads do `other` work.
    pub(super) fn advance_beside(
        &mut self,
        job: &Job,
        end: u64,
        values: &mut Vec<u128>,
        other: Option<OtherWork>,
    ) -> Result<()> {
        self.is_whole = false;
        self.try_twice(job, end, values, other).inspect(|()| self.is_whole = true)
    }

    #[cfg(test)]
    pub fn advance(&mut self, job: &Job, end: u64) -> Result<Vec<u128>> {
        // What an earlier window left must not show.
        let mut values = vec![u128::MAX; 100];
        self.advance_into(job, end, &mut values).map(|()| values)
    }

    fn try_twice(
        &mut self,
        job: &Job,
        end: u64,
        values: &mut Vec<u128>,
        other: Option<OtherWork>,
    ) -> Result<()> {
        debug_assert!(end.is_multiple_of(ALIGNMENT) && end > self.position);
        let window = std::mem::replace(&mut self.position, end)..end;
        self.begin(Bank::count(end));
        let input_sums = InputSums::new(end, self.begun());
        let v_totals: Vec<u128> = self.banks.iter().map(|bank| bank.v_total).collect();
        let failure =
            || format!("the strided sum for m = {}..{} breaks its laws", window.start, end - 1);
        match self.checked(job, &window, &input_sums, values, Try::Fast(other)) {
            Verdict::Sound => return Ok(()),
            Verdict::TooNarrow => {}
            Verdict::Broken => job.announce_second_try(&failure()),
        }
        self.go_back(job, &window, &v_totals)?;
        match self.checked(job, &window, &input_sums, values, Try::Careful) {
            Verdict::Sound => Ok(()),
            _ => Err(job.give_up(Error::Inconsistent(failure()))),
        }
    }

    /// Steps and audits each bank, and checks the window's `V` against the law of moments.
    fn checked(
        &mut self,
        job: &Job,
        window: &Range<u64>,
        input_sums: &InputSums,
        values: &mut Vec<u128>,
        manner: Try,
    ) -> Verdict {
        let (len, before) = ((window.end - window.start) as usize, self.v_total());
        values.truncate(len);
        values.reserve_exact(len - values.len());
        values.par_extend(rayon::iter::repeat_n(0, len - values.len()));
        let mut halves = std::mem::take(&mut self.halves);
        if halves.len() < len {
            halves = vec![0; len];
        }
        let totals = Totals::new(job, window.start, values, &mut halves[..len]);
        let work = WindowWork { job, window, input_sums, totals: &totals };
        let (verdict, is_careful) = match manner {
            Try::Fast(other) => (self.fast(work, other), false),
            Try::Careful => (self.carefully(work), true),
        };
        totals.finish();
        // One pass completes the totals and adds them up, since each pass wakes every thread. The
        // second try has stepped the baselines too.
        let banks = self.banks.iter().filter(|_| !is_careful);
        let baselines = BaselineSum::new(banks.flat_map(|bank| &bank.baselines), window.start);
        let chunk_len = baselines.chunk_len(len);
        let chunks = values.par_chunks_mut(chunk_len).zip(halves[..len].par_chunks_mut(chunk_len));
        let sums = chunks.enumerate().map(|(index, (totals, halves))| {
            sort_halves(job, totals, halves);
            baselines.add_to(window.start + (index * chunk_len) as u64, totals);
            totals.iter().copied().fold(0, u128::wrapping_add)
        });
        let balances = sums.reduce(|| 0, u128::wrapping_add) == self.v_total().wrapping_sub(before);
        self.halves = halves;
        if verdict == Verdict::Sound && !balances { Verdict::Broken } else { verdict }
    }

    fn fast(&mut self, work: WindowWork, other: Option<OtherWork>) -> Verdict {
        let other_cost = other.as_ref().map_or(0.0, |other| other.cost);
        let tasks = tasks(&mut self.banks, work.window, work.job.threads, other_cost);
        // No more workers than tasks: each worker wakes a thread, and allocates its own buffers.
        let workers = work.job.threads.min(tasks.len() + usize::from(other.is_some()));
        self.workers.resize_with(workers, Worker::default);
        let (tasks, other) = (Mutex::new(tasks.into_iter()), Mutex::new(other));
        let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        let run = |worker: &mut Worker| {
            let verdict = std::iter::from_fn(next_task).map(|task| worker.run(work, task)).max();
            // The other work starts only once all tasks are taken. Otherwise its thread could take up a
            // task while it waits for a pass of its own, and stall that work for the whole window.
            let other = other.lock().unwrap_or_else(PoisonError::into_inner).take();
            other.into_iter().for_each(|other| (other.run)());
            verdict
        };
        self.workers.par_iter_mut().with_max_len(1).filter_map(run).max().unwrap_or(Verdict::Sound)
    }

    /// The second try: steps in 128 bits, one bank at a time, so that the memory does not grow.
    fn carefully(&mut self, work: WindowWork) -> Verdict {
        let Range { start, end } = *work.window;
        let run = |worker: &mut Worker, bank: &mut Bank| {
            bank.widen(start);
            let verdict = worker.run_huge(work, bank);
            bank.prepare(&(end..end), work.job);
            verdict
        };
        self.banks.par_iter_mut().map_init(Worker::default, run).max().unwrap_or(Verdict::Sound)
    }

    /// Rewinds every bank to the start of `window`. A bank that fails its audit there, or whose
    /// running total of `V` is not its entry of `v_totals`, is computed again from `m = 0`.
    fn go_back(&mut self, job: &Job, window: &Range<u64>, v_totals: &[u128]) -> Result<()> {
        let input_sums = InputSums::new(window.start, self.begun());
        let rewind = |worker: &mut Worker, (bank, &v_total): (&mut Bank, &u128)| {
            worker.rewind(bank, window);
            let verdict = bank.audit(job.isa, &input_sums, Width::Huge);
            (verdict != Verdict::Sound || bank.v_total != v_total).then_some(bank.index)
        };
        let banks = self.banks.par_iter_mut().zip(v_totals);
        let broken: Vec<u64> = banks.map_init(Worker::default, rewind).flatten().collect();
        for run in broken.chunk_by(|a, b| a + 1 == *b) {
            let first = (run[0] - self.indices.start) as usize;
            let indices = run[0]..run[0] + run.len() as u64;
            // The broken banks are dropped first, to make room.
            self.banks.drain(first..first + run.len());
            self.banks.splice(first..first, Self::replayed(job, indices, window.start)?.banks);
        }
        Ok(())
    }
}
