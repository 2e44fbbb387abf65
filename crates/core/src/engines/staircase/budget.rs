//! The staircase's limit, time and memory.

use super::atoms::Atom;
use super::region::{IndexBox, Interval, Region};
use crate::base::error::{Error, Result};
use crate::engines::job::Job;
use crate::engines::sieve::ALIGNMENT;
use crate::math::poly::PRIMES;

/// The fields have roots of unity for products up to this size.
pub(super) const MAX_N: u64 = 1 << 30;

/// Nanoseconds for the whole schedule modulo one prime, as measured on one AVX2 core.
pub(super) fn pass_cost(end: u64) -> f64 {
    11.5 * end as f64 * (end.max(2) as f64).log2().powi(2)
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
/// beside it.
fn bytes(job: &Job, end: u64) -> u64 {
    let levels = u64::from((end.isqrt() / 16).max(16).ilog2());
    let for_threads = match job.threads {
        1 => 0,
        2 => 40,
        _ => 120,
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

/// The longest side of a leaf in one sum. It is half the schedule's, since a caller's leaves may have to
/// go comb by comb.
pub(super) fn operator_leaf_len(k: usize) -> usize {
    (k / 4).clamp(1, 64)
}

/// The peak of memory of one sum to `len` coefficients, modulo so many `primes`. The tree is counted
/// exactly, and the other factors are measured ones with a margin.
pub(super) fn operator_bytes(
    job: &Job,
    region: Region,
    [u, v]: [Atom; 2],
    k: usize,
    len: usize,
    primes: usize,
) -> u64 {
    let IndexBox { i, j } = region.root(k);
    let tree = 8 * tree_words(j, operator_leaf_len(k), len);
    // The inverse of the root's denominator, the last product, and the residues.
    let division = (48 + 8 * primes as u64) * len as u64;
    // A numerator spans no more exponents than the root's. On each level at which the precision cuts
    // them, the recursion holds several of full length.
    let reach = |atom: Atom, interval: Interval| {
        let degree = u64::from(atom.power) * interval.degree() as u64;
        (degree + atom.exponent(interval.last).min(len) as u64) as f64
    };
    let span = reach(u, i) + reach(v, j);
    let depth = (2.0 * j.len() as f64 / operator_leaf_len(k) as f64).log2();
    let cut_levels = (span / len as f64).log2().clamp(0.0, depth);
    let a_level = if region == Region::Wedge { 72.0 } else { 68.0 };
    let for_threads = if job.threads <= 2 { 1.0 } else { 1.5 };
    let recursion = span.min(len as f64) * (64.0 + a_level * cut_levels) * for_threads;
    tree + division + recursion as u64
}

/// The coefficients of all denominators from `interval` down, each cut to `len`.
fn tree_words(interval: Interval, leaf_len: usize, len: usize) -> u64 {
    let halves = (interval.len() > leaf_len).then(|| interval.halves()).into_iter().flatten();
    let below: u64 = halves.map(|half| tree_words(half, leaf_len, len)).sum();
    (interval.degree() + 1).min(len) as u64 + below
}
