//! A table's way from kernels to terms: the Möbius transforms, and then the prefix sums by blocks.

use rayon::prelude::*;

use super::kernels::{Block, Kernels};
use super::mobius::Mobius;
use super::prefix::Sums;
use crate::base::error::{Error, Result};
use crate::engines::job::Job;

/// What a table carries from one window to the next, on its way from kernels to terms.
pub struct Recovery {
    pub mobius: Mobius,
    /// The prefix sums, kept twice so that a change to either copy shows.
    sums: [Sums; 2],
}

impl Recovery {
    /// The state at `m = 0`, for a table up to `last`.
    pub fn new(job: &Job, last: u64) -> Self {
        Self::resumed(Mobius::new(job, last / 2), Sums::default())
    }

    pub fn resumed(mobius: Mobius, sums: Sums) -> Self {
        Self { mobius, sums: [sums; 2] }
    }

    /// The sums over all the kernels so far.
    pub fn sums(&self) -> Sums {
        self.sums[0]
    }

    /// Makes the next `kernels` primitive, and returns their blocks of `len`, each with the sums at
    /// its start. After a failed check, this recovery is of no use.
    pub fn push<'a>(
        &mut self,
        job: &Job,
        kernels: &'a mut Kernels,
        len: usize,
    ) -> Result<Vec<(Sums, Block<'a>)>> {
        self.mobius.make_primitive(job, kernels)?;
        {
            let mut limbs = self.sums[0].0.map(|sum| sum.into_limbs());
            job.disturb("prefix sums", &mut limbs);
            self.sums[0].0 = limbs.map(crate::U256::from_limbs);
        }
        let blocks: Vec<Block> = kernels.blocks(len).collect();
        let parts: Vec<Sums> = blocks.par_iter().copied().map(Sums::of).collect();
        let seed = |(block, part)| {
            let at_start = self.sums[0];
            self.sums.iter_mut().for_each(|sums| sums.add(part));
            (at_start, block)
        };
        let seeded = blocks.into_iter().zip(&parts).map(seed).collect();
        if self.sums[0] != self.sums[1] {
            let range = kernels.range();
            return Err(Error::Inconsistent(format!(
                "the prefix sums for m = {}..{} have changed",
                range.start,
                range.end - 1
            )));
        }
        Ok(seeded)
    }
}
