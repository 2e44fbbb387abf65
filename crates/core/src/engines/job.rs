//! One run: its threads, back end, memory and progress. This is all that an engine knows of the
//! world.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::settings::Settings;
use super::threads;
use super::tuning::Tuning;
use crate::base::dialect::Dialect;
use crate::base::engine::Engine;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_THREADS;
use crate::base::meter::Meter;
use crate::base::notice::NoticeKind;
use crate::math::simd::{Isa, environment};

/// The program itself, and its buffers for input and output.
const BASE_BYTES: u64 = 24 << 20;
/// A thread's stack and what the allocator holds back for it.
const THREAD_BYTES: u64 = 2 << 20;
/// A job that is left to choose takes at most one thread for this much memory.
const BYTES_A_CHOSEN_THREAD: u64 = 16 * THREAD_BYTES;

#[derive(Clone)]
pub struct Job {
    pub isa: Isa,
    pub threads: usize,
    pub engine: Engine,
    pub tuning: Tuning,
    pub dialect: Dialect,
    pub meter: Arc<Meter>,
    allowed_bytes: u64,
    reserved_bytes: u64,
    has_given_up: Arc<AtomicBool>,
    #[cfg(any(test, feature = "testing"))]
    fault_visits: Arc<std::sync::atomic::AtomicU64>,
}

impl Job {
    /// A job that can plan. Only [`Job::run`] gives it threads to work on.
    pub(crate) fn new(settings: &Settings) -> Result<Job> {
        // No allocation can be larger than this.
        let allowed_bytes = settings.memory.unwrap_or(u64::MAX).min(isize::MAX as u64);
        let affordable =
            (allowed_bytes / BYTES_A_CHOSEN_THREAD).clamp(1, MAX_THREADS as u64) as usize;
        let threads = settings.threads.unwrap_or(settings.cores.unwrap_or(1).min(affordable));
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::Invalid(format!(
                "the number of threads must be from 1 to {MAX_THREADS}, not {threads}"
            )));
        }
        Ok(Job {
            isa: settings.isa.unwrap_or_else(Isa::fastest),
            threads,
            engine: settings.engine,
            tuning: settings.tuning,
            dialect: settings.dialect,
            meter: Arc::new(Meter::new(settings.observer.clone())),
            allowed_bytes,
            reserved_bytes: BASE_BYTES + THREAD_BYTES * threads as u64,
            has_given_up: Arc::default(),
            #[cfg(any(test, feature = "testing"))]
            fault_visits: Arc::default(),
        })
    }

    /// Runs `work` on the threads of `settings`.
    pub fn run<T: Send>(
        settings: impl Into<Settings>,
        work: impl FnOnce(&Job) -> Result<T> + Send,
    ) -> Result<T> {
        let settings = settings.into();
        let job = Job::new(&settings)?;
        threads::run(settings.threads.or(settings.cores).map(|_| job.threads), || {
            // Not every processor's mode can be reset.
            if !environment::is_default() {
                return Err(Error::Invalid(
                    "exact arithmetic needs the default floating-point mode; restore \
                     round-to-nearest before the call"
                        .into(),
                ));
            }
            work(&job)
        })?
    }

    /// Runs `work`, which checks itself and fails with [`Error::Inconsistent`]. The first such
    /// failure is taken for a passing fault, and `work` runs once more, unless the piece that failed
    /// has had its second try.
    pub fn with_second_try<T>(&self, mut work: impl FnMut() -> Result<T>) -> Result<T> {
        match work() {
            Err(Error::Inconsistent(what)) if !self.has_given_up.load(Relaxed) => {
                self.announce_second_try(&what);
                work().map_err(|error| self.give_up(error))
            }
            result => result,
        }
    }

    /// Passes on the error of a second try, so that it gets no third.
    pub fn give_up(&self, error: Error) -> Error {
        self.has_given_up.fetch_or(matches!(error, Error::Inconsistent(_)), Relaxed);
        error
    }

    pub fn announce_second_try(&self, what: &str) {
        let message = format!("a self-check failed: {what}; recomputing it");
        self.meter.notice(NoticeKind::SelfCheckFailed, message);
    }

    /// Lets a test's fault strike `words`.
    #[cfg(any(test, feature = "testing"))]
    #[inline]
    pub fn disturb<T: bytemuck::Pod>(&self, site: &str, words: &mut [T]) {
        let fault = self.tuning.fault.filter(|fault| fault.site == site && !words.is_empty());
        if fault.is_some_and(|fault| fault.visit(&self.fault_visits, words)) {
            self.meter.notice(NoticeKind::Advice, super::fault::STRUCK);
        }
    }

    #[cfg(not(any(test, feature = "testing")))]
    #[inline(always)]
    pub fn disturb<T: bytemuck::Pod>(&self, _site: &str, _words: &mut [T]) {}

    /// The same job with `bytes` of its memory spoken for.
    pub fn reserving(&self, bytes: u64) -> Job {
        Job { reserved_bytes: self.reserved_bytes.saturating_add(bytes), ..self.clone() }
    }

    /// `bytes`, and all that is spoken for.
    pub fn total_bytes(&self, bytes: u64) -> u64 {
        bytes.saturating_add(self.reserved_bytes)
    }

    pub fn spare_bytes(&self) -> u64 {
        self.allowed_bytes.saturating_sub(self.reserved_bytes)
    }

    /// Refuses a job that needs `bytes` more than is spare.
    pub fn require(&self, bytes: u64) -> Result<()> {
        if bytes <= self.spare_bytes() {
            return Ok(());
        }
        Err(Error::Memory { needed: self.total_bytes(bytes), allowed: self.allowed_bytes })
    }
}
