//! From primitive kernels to the terms of a sequence.

use std::ops::Range;

use crate::base::error::Result;
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::engines::job::Job;
use crate::engines::planner::KernelPlan;
use crate::engines::recover::{BLOCK_LEN, Block, Recovery, Sums};

/// Takes blocks of terms, each with its first `n`.
pub type TermSink<'a> = dyn FnMut(u64, &[U256]) -> Result<()> + Send + 'a;

/// Turns blocks of primitive kernels into the terms of a range.
pub struct Emitter<'a, 'b> {
    /// What is still to be emitted.
    pub range: Range<u64>,
    /// The latest `F(n)`.
    pub last: U256,
    sequence: Sequence,
    values: Vec<U256>,
    sink: &'a mut TermSink<'b>,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub fn new(range: Range<u64>, sequence: Sequence, sink: &'a mut TermSink<'b>) -> Self {
        Self { range, last: U256::ZERO, sequence, values: Vec::new(), sink }
    }

    /// Plans the table to the range's end, and emits the range.
    pub fn compute(&mut self, job: &Job) -> Result<()> {
        self.run(job, &KernelPlan::with_history(job, self.range.end)?)
    }

    /// Emits the range by `plan`, which must have left room for the Möbius history.
    pub(crate) fn run(&mut self, job: &Job, plan: &KernelPlan) -> Result<()> {
        job.meter.expect(plan.cost());
        // A second try starts from `m = 0` again, and emits only what is left.
        job.with_second_try(|| {
            let mut recovery = Recovery::new(job, self.range.end);
            plan.run(job, |kernels| {
                let blocks = recovery.push(job, kernels, BLOCK_LEN)?;
                blocks.into_iter().try_for_each(|(sums, block)| self.emit(&sums, block))
            })
        })
    }

    /// Emits what `block`, with `sums` at its start, has of the range's next terms.
    pub fn emit(&mut self, sums: &Sums, block: Block) -> Result<()> {
        let Range { start, end } = self.range.start..self.range.end.min(block.end());
        if start >= end {
            return Ok(());
        }
        self.values.clear();
        sums.push_values(block, &mut self.values);
        let values = &mut self.values[(start - block.start) as usize..(end - block.start) as usize];
        (self.range.start, self.last) = (end, values[values.len() - 1]);
        if !self.sequence.counts_every_rectangle() {
            (start..)
                .zip(&mut *values)
                .for_each(|(n, value)| *value = self.sequence.term(n, *value));
        }
        (self.sink)(start, values)
    }
}
