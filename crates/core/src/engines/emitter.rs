//! From primitive kernels to the terms of a sequence.

use std::ops::Range;

use super::pipeline::{BLOCK_ROWS, Pipeline, RowSink, Sink};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::base::sequence::{Quantity, Sequence};
use crate::engines::job::Job;
use crate::engines::planner::KernelPlan;
use crate::engines::recover::{Block, Recovery, Sums};

/// Takes blocks of terms, each with its first `n`.
pub type TermSink<'a> = RowSink<'a, U256>;
/// Takes a block of primitive kernels, with the sums at its start.
pub type BlockVisitor<'a> = dyn FnMut(&Sums, Block) + 'a;

/// Turns blocks of primitive kernels into the terms of a range.
pub struct Emitter<'a> {
    /// What is still to be emitted.
    pub range: Range<u64>,
    /// The latest `F(n)` or `E(n)`, which depends on every kernel entry so far.
    pub last: U256,
    /// The sum of `h` up to the range's end, after a run for a quantity that needs no other kernel.
    pub(crate) tuples: u128,
    quantity: Quantity,
    /// What turns the quantity into terms, if it is not itself wanted.
    sequence: Option<Sequence>,
    pipeline: Pipeline<'a, U256>,
}

impl<'a> Emitter<'a> {
    pub fn new(range: Range<u64>, sequence: Sequence, sink: &'a mut TermSink<'a>) -> Self {
        Self::with_sink(range, sequence, Sink::Rows(sink))
    }

    pub(crate) fn with_sink(range: Range<u64>, sequence: Sequence, sink: Sink<'a, U256>) -> Self {
        let (quantity, pipeline) = (sequence.quantity(), Pipeline::new(sink));
        let sequence = Some(sequence).filter(|sequence| !sequence.counts_every_rectangle());
        Self { range, last: U256::ZERO, tuples: 0, quantity, sequence, pipeline }
    }

    /// Emits `quantity` itself.
    pub fn of_quantity(range: Range<u64>, quantity: Quantity, sink: &'a mut TermSink<'a>) -> Self {
        Self { quantity, ..Self::new(range, Sequence::Rectangles, sink) }
    }

    /// Plans the table to the range's end, and emits the range.
    pub fn compute(&mut self, job: &Job) -> Result<()> {
        self.run(job, &KernelPlan::for_table(job, self.quantity, self.range.end)?)
    }

    /// Emits the range by `plan`, which must have left room for the Möbius history.
    pub(crate) fn run(&mut self, job: &Job, plan: &KernelPlan) -> Result<()> {
        job.meter.expect(plan.cost());
        // A second try starts from `m = 0` again, and emits only what is left.
        job.with_second_try(|| {
            let mut recovery = Recovery::new(job, self.range.end);
            self.tuples = 0;
            plan.run(job, |kernels| {
                if self.quantity != Quantity::Rectangles {
                    let counts = kernels
                        .h
                        .iter()
                        .take(self.range.end.saturating_sub(kernels.start) as usize);
                    self.tuples += counts.map(|&h| u128::from(h)).sum::<u128>();
                }
                let mut blocks = recovery.push(job, kernels, BLOCK_ROWS)?;
                blocks.retain(|(_, block)| block.end() > self.range.start);
                let open = |(sums, block): &(Sums, Block), visit: &mut BlockVisitor| {
                    visit(sums, *block);
                    Ok(())
                };
                self.emit(&blocks, open, |_| Ok(()))
            })
        })
    }

    /// Emits what consecutive blocks have of the range's next terms.
    ///
    /// `open` runs on all threads, and shows the block of one source to its visitor. `after` gets
    /// the number of terms of each block that the sink has taken.
    pub fn emit<S: Sync>(
        &mut self,
        sources: &[S],
        open: impl Fn(&S, &mut BlockVisitor) -> Result<()> + Sync,
        mut after: impl FnMut(u64) -> Result<()> + Send,
    ) -> Result<()> {
        let (wanted, quantity, sequence) = (self.range.clone(), self.quantity, self.sequence);
        let make = |source: &S, terms: &mut Vec<U256>| {
            let (mut first, mut last) = (0, U256::ZERO);
            open(source, &mut |sums, block| {
                last = sums.push(quantity, block.below(wanted.end), terms);
                first = wanted.start.max(block.start);
                terms.drain(..(first - block.start).min(terms.len() as u64) as usize);
            })?;
            if let Some(sequence) = sequence {
                (first..).zip(&mut *terms).for_each(|(n, term)| *term = sequence.term(n, *term));
            }
            Ok((first, (first + terms.len() as u64, last)))
        };
        self.pipeline.deliver(sources, make, |(end, last)| {
            self.last = last;
            after(end - std::mem::replace(&mut self.range.start, end))
        })
    }
}
