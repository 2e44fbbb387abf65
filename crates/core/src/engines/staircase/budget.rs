//! The staircase's limit, time and memory.

use crate::base::error::{Error, Result};
use crate::engines::job::Job;
use crate::engines::sieve::ALIGNMENT;
use crate::math::poly::PRIMES;

/// The fields have roots of unity for products up to this size.
pub(super) const MAX_N: u64 = 1 << 30;

/// Nanoseconds for the whole schedule modulo one prime, as measured on one AVX-512 core.
pub(super) fn pass_cost(end: u64) -> f64 {
    13.0 * end as f64 * (end.max(2) as f64).log2().powi(2)
}

/// How many primes the certificate is likely to need. `h*[m]` peaks near `0.42·m·ln m`, and only
/// estimates rest on that.
pub(super) fn expected_passes(end: u64) -> usize {
    if 0.42 * (end as f64).powi(2) * (end as f64).ln() < PRIMES[0] as f64 { 1 } else { 2 }
}

pub fn cost(end: u64) -> f64 {
    pass_cost(end) * expected_passes(end) as f64
}

/// The measured peak of memory, with a margin. The tree of denominators holds two words an entry on
/// each level. The rest is the largest step of the recursion, and what further threads work on
/// beside it or leave with the allocator.
pub(super) fn bytes(job: &Job, end: u64) -> u64 {
    let levels = u64::from((end.isqrt() / 16).max(16).ilog2());
    let for_threads = match job.threads {
        1 => 0,
        2 => 40,
        3..=4 => 220,
        _ => 450,
    };
    end * (16 * levels + 320 + for_threads)
}

/// The bytes that the engine needs for `m < end`, or an error if it cannot run.
pub fn require(job: &Job, end: u64) -> Result<u64> {
    if end > MAX_N + ALIGNMENT {
        return Err(Error::Invalid("the staircase engine stops at N = 2^30; use the sieve".into()));
    }
    job.require(bytes(job, end)).map(|()| bytes(job, end))
}
