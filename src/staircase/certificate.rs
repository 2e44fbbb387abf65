//! The staircase engine: the schedule modulo as few primes as make the kernels certain.
//!
//! `h[m] ≤ m(1 + ln m)³` fixes `h` at once. For `c` it is enough to fix the primitive part, and
//! `0 ≤ c*[m] ≤ m·h*[m]`, so a modulus above every `m·h*[m]` certifies them all.

use rayon::prelude::*;

use super::schedule;
use crate::job::Job;
use crate::poly::{Crt, Field, PRIMES, Ring};
use crate::recover::{BLOCK_LEN, Kernels};
use crate::sieve::ALIGNMENT;
use crate::{Error, Result, U256};

/// The fields have roots of unity for products up to this size.
pub(super) const MAX_N: u64 = 1 << 30;

/// The time of one prime, as measured on one AVX-512 core.
fn pass_cost(end: u64) -> f64 {
    20.0 * end as f64 * (end.max(2) as f64).log2().powi(2)
}

/// `h*[m]` peaks near `0.42·m·ln m`. Only estimates rest on that.
fn expected_passes(end: u64) -> usize {
    if 0.42 * (end as f64).powi(2) * (end as f64).ln() < PRIMES[0] as f64 { 1 } else { 2 }
}

pub(crate) fn cost(end: u64) -> f64 {
    pass_cost(end) * expected_passes(end) as f64
}

/// The measured peak, with a margin: the kept levels of the trees, and the products under way.
pub(super) fn bytes(job: &Job, end: u64) -> u64 {
    let levels = u64::from((end.isqrt() / 16).max(64).ilog2());
    end * (100 * levels + 100 + 160 * u64::from(job.threads.min(128).ilog2()))
}

pub(crate) fn require(job: &Job, end: u64) -> Result<()> {
    if end > MAX_N + ALIGNMENT {
        return Err(Error::Invalid("the staircase engine stops at N = 2^30; use the sieve".into()));
    }
    job.require(bytes(job, end))
}

pub(crate) fn run(job: &Job, end: u64, sink: &mut dyn FnMut(Kernels) -> Result<()>) -> Result<()> {
    let count_bound = end as f64 * (1.0 + (end as f64).ln()).powi(3);
    let (mut h, mut c) = (Crt::new(), Crt::new());
    for (pass, &prime) in job.tuning.primes.unwrap_or(&PRIMES).iter().enumerate() {
        if pass >= expected_passes(end) {
            job.meter.expect(pass_cost(end));
        }
        let field = Field::new(prime);
        let [counts, gaps] = schedule::kernels(
            &Ring::new(job.isa, field, end as usize),
            &job.meter,
            pass_cost(end),
        )?;
        h.add(field, counts);
        c.add(field, gaps);
        if f64::from(h.modulus()) > count_bound
            && let Some(kernels) = certified(&h, &c, end as usize)
        {
            return kernels.blocks(16 * BLOCK_LEN).try_for_each(|block| sink(block.into()));
        }
    }
    // m·h* < 2^74 for m ≤ 2^30, which two primes exceed.
    Err(Error::Invalid("the staircase engine has too few primes for this size".into()))
}

/// Fresh pages that are read before they are written fault twice, and stop every thread each time.
fn written_zeros<T: Copy + Default + Send>(len: usize) -> Vec<T> {
    rayon::iter::repeat_n(T::default(), len).collect()
}

/// The exact kernels, if the modulus is large enough.
fn certified(h: &Crt, c: &Crt, end: usize) -> Option<Kernels> {
    let modulus = h.modulus();
    // Until m is reached, its entries sum what its proper divisors contribute.
    let mut exact = Kernels { start: 0, h: written_zeros(end), c: written_zeros(end) };
    for m in 1..end {
        let primitive_h = h.get(m).wrapping_to::<u64>() - exact.h[m];
        if U256::from(m as u128 * u128::from(primitive_h)) >= modulus {
            return None;
        }
        let (residue, known) = (c.get(m), U256::from(exact.c[m]));
        let known = if known < modulus { known } else { known % modulus };
        let lift = if residue < known { modulus } else { U256::ZERO };
        let primitive_c: u128 = (residue + lift - known).wrapping_to();
        for (d, multiple) in (1..).zip((m..end).step_by(m)) {
            exact.h[multiple] += primitive_h;
            exact.c[multiple] += d * primitive_c;
        }
    }
    Some(exact)
}
