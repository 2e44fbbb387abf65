//! The staircase engine: the schedule modulo as few primes as make the kernels certain.
//!
//! `h[m] ≤ m(1 + ln m)³` fixes `h` at once. For `c` it is enough to fix the primitive part, and
//! `0 ≤ c*[m] ≤ m·h*[m]`, so a modulus above every `m·h*[m]` certifies them all.

use rayon::prelude::*;

use super::schedule;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::engines::recover::{BLOCK_LEN, Kernels, Mobius};
use crate::engines::sieve::ALIGNMENT;
use crate::math::poly::{Crt, Field, PRIMES, Ring};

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
    end * (50 * levels + 430 + 220 * u64::from(job.threads.min(128).next_power_of_two().ilog2()))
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
            && let Some(kernels) = certified(job, &h, &c, end)
        {
            return kernels.blocks(16 * BLOCK_LEN).try_for_each(|block| sink(block.into()));
        }
    }
    // m·h* < 2^74 for m ≤ 2^30, which two primes exceed.
    Err(Error::Invalid("the staircase engine has too few primes for this size".into()))
}

/// The exact kernels, if the modulus is large enough.
fn certified(job: &Job, counts: &Crt, gaps: &Crt, end: u64) -> Option<Kernels> {
    let modulus = counts.modulus();
    let h: Vec<u64> =
        (0..end as usize).into_par_iter().map(|m| counts.get(m).wrapping_to()).collect();
    // Each c starts at its bound m·h, so that the part of its proper divisors can be taken off.
    let c = h.par_iter().enumerate().map(|(m, &h)| m as u128 * u128::from(h)).collect();
    let (mut exact, mut mobius) = (Kernels { start: 0, h, c }, Mobius::new(job, end / 2));
    for stage in Mobius::stages(0..end) {
        let mut primitive = Kernels::from(exact.block(stage.clone()));
        mobius.subtract_divisors(stage.start, &mut primitive.h, &mut primitive.c);
        let ms = stage.start as usize..stage.end as usize;
        let entries = (ms.clone(), &mut exact.c[ms], &primitive.h, &mut primitive.c);
        entries.into_par_iter().try_for_each(|(m, c, &primitive_h, primitive_c)| {
            (U256::from(m as u128 * u128::from(primitive_h)) < modulus).then(|| {
                let from_divisors = *c - *primitive_c;
                *primitive_c = difference(gaps.get(m), from_divisors, modulus);
                *c = from_divisors + *primitive_c;
            })
        })?;
        mobius.remember(primitive.block(stage));
    }
    Some(exact)
}

/// `residue − known` in `0..modulus`, where it is known to fit 128 bits.
fn difference(residue: U256, known: u128, modulus: U256) -> u128 {
    let known = U256::from(known);
    let known = if known < modulus { known } else { known % modulus };
    let lift = if residue < known { modulus } else { U256::ZERO };
    (residue + lift - known).wrapping_to()
}
