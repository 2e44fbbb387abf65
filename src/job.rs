//! One run: its threads, back end, memory and progress. This is all that an engine knows of the
//! world.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::simd::Isa;
use crate::{Engine, Error, Observer, Options, Result, memory};

pub(crate) const MAX_THREADS: usize = 1024;
/// The program itself, and its buffers for input and output.
const BASE_BYTES: u64 = 24 << 20;
/// A thread's stack and what the allocator holds back for it.
const THREAD_BYTES: u64 = 2 << 20;

/// Overrides of what a run chooses for itself, by which tests reach every path at small sizes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tuning {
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
    /// Keeps the stride state in the store, as when it does not fit the memory.
    pub strides_on_disk: bool,
    /// Makes the store's writes fail after this many bytes.
    pub disk_bytes: Option<u64>,
    /// Adds one to `c` at this index.
    #[cfg(test)]
    pub corrupt_kernel: Option<u64>,
}

#[derive(Clone)]
pub(crate) struct Job {
    pub isa: Isa,
    pub threads: usize,
    pub engine: Engine,
    pub tuning: Tuning,
    pub meter: Arc<Meter>,
    allowed_bytes: u64,
    reserved_bytes: u64,
}

impl Job {
    /// Runs `work` on a pool of its own, so that the options' thread count holds.
    pub fn run<T: Send>(
        options: &Options,
        work: impl FnOnce(&Job) -> Result<T> + Send,
    ) -> Result<T> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        let threads = options.threads.unwrap_or_else(cores);
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::Invalid(format!(
                "the number of threads must be from 1 to {MAX_THREADS}, not {threads}"
            )));
        }
        let job = Job {
            isa: options.tuning.isa.map_or_else(Isa::from_environment, Ok)?,
            threads,
            engine: options.engine,
            tuning: options.tuning,
            meter: Arc::new(Meter { observer: options.observer.clone(), ..Meter::default() }),
            allowed_bytes: memory::allowed(options.memory, threads),
            reserved_bytes: BASE_BYTES + THREAD_BYTES * threads as u64,
        };
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
                Error::Io {
                    action: format!("cannot start {threads} threads"),
                    cause: io::Error::other(cause),
                }
            })?;
        pool.install(|| work(&job))
    }

    /// The same job with `bytes` of its memory spoken for.
    pub fn reserving(&self, bytes: u64) -> Job {
        Job { reserved_bytes: self.reserved_bytes.saturating_add(bytes), ..self.clone() }
    }

    pub fn spare_bytes(&self) -> u64 {
        self.allowed_bytes.saturating_sub(self.reserved_bytes)
    }

    /// Refuses a job that needs `bytes` more than is spare.
    pub fn require(&self, bytes: u64) -> Result<()> {
        if bytes <= self.spare_bytes() {
            return Ok(());
        }
        Err(Error::Memory {
            needed: bytes.saturating_add(self.reserved_bytes),
            allowed: self.allowed_bytes,
        })
    }
}

/// Counts work in estimated nanoseconds of one core, so that unlike stages add up.
#[derive(Default)]
pub(crate) struct Meter {
    observer: Option<Arc<dyn Observer>>,
    expected: AtomicU64,
    done: AtomicU64,
}

impl Meter {
    pub fn expect(&self, cost: f64) {
        self.expected.fetch_add(cost as u64, Relaxed);
    }

    /// Reports work as done, at a point where the run cannot stop.
    pub fn record(&self, cost: f64) {
        if let Some(observer) = &self.observer {
            let done = self.done.fetch_add(cost as u64, Relaxed) as f64 + cost;
            observer.progress((done / self.expected.load(Relaxed).max(1) as f64).min(1.0));
        }
    }

    /// Reports work as done, and fails if the run is cancelled.
    pub fn advance(&self, cost: f64) -> Result<()> {
        self.record(cost);
        self.check()
    }

    pub fn check(&self) -> Result<()> {
        match &self.observer {
            Some(observer) if observer.cancelled() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    pub fn notice(&self, message: &str) {
        if let Some(observer) = &self.observer {
            observer.notice(message);
        }
    }
}
