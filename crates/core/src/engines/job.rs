//! One run: its threads, back end, memory and progress. This is all that an engine knows of the
//! world.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::fault::{Fault, STRUCK};
use super::threads;
use crate::base::dialect::Dialect;
use crate::base::engine::Engine;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_THREADS;
use crate::base::meter::{Meter, Observer};
use crate::base::notice::NoticeKind;
use crate::math::simd::{Isa, environment};

/// The program itself, and its buffers for input and output.
const BASE_BYTES: u64 = 24 << 20;
/// A thread's stack and what the allocator holds back for it.
const THREAD_BYTES: u64 = 2 << 20;

/// Overrides of what a run chooses for itself, by which tests reach every path at small sizes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    /// The vector back end, in place of the fastest.
    pub isa: Option<Isa>,
    /// The staircase's primes.
    pub primes: Option<&'static [u64]>,
    /// The sieve's window.
    pub window: Option<u64>,
    /// The length of the squaring's transforms.
    pub transform_len: Option<u64>,
    /// How many entries a store's segment holds.
    pub segment_len: Option<u64>,
    /// Makes every word behave as if it were this many bits narrower, so wide paths start early.
    pub lost_bits: u32,
    /// Chooses widths as if cells did not grow, so that they overflow.
    pub ignores_growth: bool,
    /// Keeps the stride state in the store, as when it does not fit the memory.
    pub strides_on_disk: bool,
    /// Makes the store's writes fail after this many bytes.
    pub disk_bytes: Option<u64>,
    /// Adds one to `c` at this index, or to `h` where that alone is computed.
    pub corrupt_kernel: Option<u64>,
    pub fault: Option<Fault>,
}

/// What a caller asks of a job. Without `threads` it runs on the calling thread, and without
/// `memory` it has no limit.
#[derive(Clone, Default)]
pub struct Request {
    pub engine: Engine,
    pub threads: Option<usize>,
    pub memory: Option<u64>,
    pub observer: Option<Arc<dyn Observer>>,
    pub dialect: Dialect,
    pub tuning: Tuning,
}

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
    fault_visits: Arc<AtomicU64>,
}

impl Job {
    /// A job that can plan. Only [`Job::run`] gives it threads to work on.
    pub(crate) fn new(request: Request) -> Result<Job> {
        let threads = request.threads.unwrap_or(1);
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::Invalid(format!(
                "the number of threads must be from 1 to {MAX_THREADS}, not {threads}"
            )));
        }
        Ok(Job {
            isa: request.tuning.isa.unwrap_or_else(Isa::fastest),
            threads,
            engine: request.engine,
            tuning: request.tuning,
            dialect: request.dialect,
            meter: Arc::new(Meter::new(request.observer)),
            // No allocation can be larger than this.
            allowed_bytes: request.memory.unwrap_or(u64::MAX).min(isize::MAX as u64),
            reserved_bytes: BASE_BYTES + THREAD_BYTES * threads as u64,
            has_given_up: Arc::default(),
            fault_visits: Arc::default(),
        })
    }

    /// Runs `work` on the request's threads.
    pub fn run<T: Send>(
        request: impl Into<Request>,
        work: impl FnOnce(&Job) -> Result<T> + Send,
    ) -> Result<T> {
        let request = request.into();
        let (threads, job) = (request.threads, Job::new(request)?);
        threads::run(threads, || {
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

    /// Lets a test's fault strike `words`. Outside tests there is none, and this is one branch.
    #[inline]
    pub fn disturb<T: bytemuck::Pod>(&self, site: &str, words: &mut [T]) {
        let fault = self.tuning.fault.filter(|fault| fault.site == site && !words.is_empty());
        if fault.is_some_and(|fault| fault.visit(&self.fault_visits, words)) {
            self.meter.notice(NoticeKind::Advice, STRUCK);
        }
    }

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
