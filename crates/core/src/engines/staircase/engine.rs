//! The staircase engine: the schedule modulo as few primes as make the kernels certain, with every
//! stage checked against totals from a count of lattice points.

use rayon::prelude::*;

use super::budget::{expected_passes, pass_cost};
use super::certificate::{certified, count_bound};
use super::schedule;
use super::totals::{self, confirm};
use crate::base::error::{Error, Result};
use crate::engines::job::Job;
use crate::engines::recover::{BLOCK_LEN, Kernels};
use crate::math::arith::wrapping_sum;
use crate::math::poly::{Algebra, Crt, Field, PRIMES};

/// How many kernels go to the sink at once, for every eight threads.
const HANDED_LEN: usize = 16 * BLOCK_LEN;

pub fn run(job: &Job, end: u64, sink: &mut dyn FnMut(Kernels) -> Result<()>) -> Result<()> {
    // A second try goes on where the first stopped. The sink's own errors are the inner result, so
    // they start no second try.
    let (mut passes, mut handed) = (0, 0);
    let handed_len = HANDED_LEN * job.threads.div_ceil(8);
    job.with_second_try(|| {
        let expected = totals::of_kernels(&job.meter, end as u32 - 1)?;
        let kernels = exact_kernels(job, end, expected, &mut passes)?;
        let parts: Vec<_> = kernels
            .blocks(handed_len)
            .map(|block| [wrapping_sum(block.h), wrapping_sum(block.c)])
            .collect();
        let found =
            [0, 1].map(|kind| wrapping_sum(&Vec::from_iter(parts.iter().map(|part| part[kind]))));
        confirm(found == expected, 0..end)?;
        // The sink may be slow, so each block is added up again as it leaves.
        for (block, part) in kernels.blocks(handed_len).zip(parts).skip(handed) {
            let (h, c) = rayon::join(
                || block.h.par_iter().copied().collect(),
                || block.c.par_iter().copied().collect(),
            );
            let mut block = Kernels { start: block.start, h, c };
            job.disturb("staircase block", &mut block.c);
            confirm([wrapping_sum(&block.h), wrapping_sum(&block.c)] == part, block.range())?;
            if let Err(error) = sink(block) {
                return Ok(Err(error));
            }
            handed += 1;
        }
        Ok(Ok(()))
    })?
}

/// Adds primes until the certificate holds, and counts them in `passes`.
fn exact_kernels(job: &Job, end: u64, expected: [u128; 2], passes: &mut usize) -> Result<Kernels> {
    let (mut counts, mut gaps) = (Crt::new(), Crt::new());
    let k = schedule::cover(end as usize - 1);
    for &prime in job.tuning.primes.unwrap_or(&PRIMES) {
        *passes += 1;
        if *passes > expected_passes(end) {
            job.meter.expect(pass_cost(end));
        }
        let field = Field::new(prime);
        let algebra = Algebra::new(job.isa, field, end as usize);
        let residues = schedule::kernels(job, &algebra, k, schedule::leaf_len(k), pass_cost(end))?;
        drop(algebra);
        for ((crt, mut residues), expected) in
            [&mut counts, &mut gaps].into_iter().zip(residues).zip(expected)
        {
            job.disturb("staircase residues", &mut residues);
            confirm(wrapping_sum(&residues).abs_diff(expected) % u128::from(prime) == 0, 0..end)?;
            crt.add(field, residues);
        }
        if f64::from(counts.modulus()) <= count_bound(end) {
            continue;
        }
        let mut h: Vec<u64> =
            (0..end as usize).into_par_iter().map(|m| counts.get(m).wrapping_to()).collect();
        job.disturb("staircase counts", &mut h);
        // A wrong h would fail the certificate under any number of primes.
        confirm(wrapping_sum(&h) == expected[0], 0..end)?;
        if let Some(kernels) = certified(job, h, &gaps) {
            return Ok(kernels);
        }
    }
    // m·h* < 2^74 for m ≤ 2^30, which two primes exceed.
    Err(Error::Invalid("the staircase engine has too few primes for this size".into()))
}
