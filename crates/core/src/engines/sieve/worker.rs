//! One thread's work on a window: its banks, pass by pass, and their audits.

use std::ops::Range;

use super::bank::{ALIGNMENT, Bank, Verdict};
use super::cells::{Cell, Cells};
use super::laws::InputSums;
use super::pass::Pass;
use super::patches::CENTRE;
use super::progressions::Progressions;
use super::tiling::{self, TILE_ROWS, TileMemory};
use super::totals::{LOCKED_LEN, Totals, word_capacity};
use super::width::{LAST_SHORT_Y, Width};
use super::{plain, short_rings};
use crate::base::ranges::chunks;
use crate::engines::job::Job;
use crate::engines::sieve::step::{Full, Grouped, Wide};
use crate::math::buffer::Buffer;
use crate::math::simd::Isa;

const MAX_PASS: u64 = 1 << 21;

/// How many `m` go through all of a thread's banks at a time: a tile's rows, which pay for fetching
/// each bank, and no more, so that `G` and the sums stay in a cache.
pub(super) fn pass_len(longest_period: u64) -> u64 {
    (TILE_ROWS as u64 * longest_period).next_multiple_of(LOCKED_LEN).min(MAX_PASS)
}

/// What the banks of one word size share.
#[derive(Default)]
struct Shared<T> {
    g: Progressions<T>,
    tiles: TileMemory<T>,
}

impl<T: Cell> Shared<T> {
    /// A bank's pass over the part of `range` from its first term on.
    fn pass<'a>(
        &'a mut self,
        rings: &'a mut [T],
        first_y: u64,
        range: &Range<u64>,
        sums: &'a mut [u64],
        next_bank: usize,
    ) -> (Pass<'a, T>, &'a mut TileMemory<T>) {
        let start = ((first_y + 1).pow(2) / ALIGNMENT * ALIGNMENT).clamp(range.start, range.end);
        let skipped = (start - range.start) as usize;
        let pass = Pass {
            rings,
            period: (first_y + ALIGNMENT - 1) as usize,
            range: start..range.end,
            g: &self.g.at(first_y + CENTRE as u64, range)[skipped..],
            sums: &mut sums[skipped..],
            next_bank,
        };
        (pass, &mut self.tiles)
    }
}

/// A thread's buffers, which it keeps from window to window. No two share a cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Worker {
    narrow: Shared<u32>,
    wide: Shared<u64>,
    /// The thread's partial sums of `V`, which are all zero between passes.
    sums: Buffer<u64>,
}

/// What every thread needs to know of a window.
#[derive(Clone, Copy)]
pub(super) struct WindowWork<'a, 'b> {
    pub job: &'a Job,
    pub window: &'a Range<u64>,
    /// The input sums at the window's end.
    pub input_sums: &'a InputSums,
    pub totals: &'a Totals<'b>,
}

impl Worker {
    /// Takes `banks` through the window in their fastest widths, and adds their `V`, but for the
    /// baselines' part, to the totals.
    pub fn run(&mut self, work: WindowWork, banks: &mut [Bank]) -> Verdict {
        let (mut narrow, mut wide, mut verdict) = (Vec::new(), Vec::new(), Verdict::Sound);
        for bank in banks {
            match bank.prepare(work.window, work.job) {
                (Width::Huge, _) => verdict = verdict.max(self.run_huge(work, bank)),
                (Width::Wide, largest_sum) => wide.push((bank, Width::Wide, largest_sum)),
                (width, largest_sum) => narrow.push((bank, width, largest_sum)),
            }
        }
        verdict.max(self.run_alike(work, &mut wide)).max(self.run_alike(work, &mut narrow))
    }

    /// Takes a bank with cells of 128 bits through the window.
    pub fn run_huge(&mut self, work: WindowWork, bank: &mut Bank) -> Verdict {
        let len = pass_len(bank.period() as u64).min(8 * LOCKED_LEN);
        let mut sums = vec![0_u128; len as usize];
        for pass in chunks(work.window.clone(), len) {
            let sums = &mut sums[..(pass.end - pass.start) as usize];
            plain::advance(bank, &pass, &mut self.wide.g, sums, |sum, y, s| {
                *sum = sum.wrapping_add(s.wrapping_mul(y.into()))
            });
            work.job.disturb("partial sum", sums);
            work.totals.take(pass.start, sums);
        }
        bank.audit(work.job.isa, work.input_sums, Width::Huge)
    }

    /// Takes `bank` back to the window's start.
    pub fn rewind(&mut self, bank: &mut Bank, window: &Range<u64>) {
        let passes: Vec<_> = chunks(window.clone(), pass_len(bank.period() as u64)).collect();
        passes.iter().rev().for_each(|pass| plain::rewind(bank, pass, &mut self.wide.g));
    }

    /// [`Self::run`] for banks whose cells are all of 32 bits or all of 64. Each comes with its
    /// width, and the most that it is likely to add to one `V[m]`.
    fn run_alike(&mut self, work: WindowWork, banks: &mut [(&mut Bank, Width, f64)]) -> Verdict {
        let (WindowWork { job, window, input_sums, totals }, mut verdict) = (work, Verdict::Sound);
        let Some(&(ref longest, width, _)) = banks.last() else { return verdict };
        let len = pass_len(longest.period() as u64).min(window.end - window.start);
        let mut buffer = std::mem::take(&mut self.sums);
        if buffer.len() < len as usize {
            // `padded` writes its zeros, unlike `zeroed`. A fresh page that is read before it is
            // written faults twice, and the second fault flushes the other threads' TLB entries.
            buffer = Buffer::padded(&[], len.next_power_of_two() as usize);
        }
        for pass in chunks(window.clone(), len) {
            let sums = &mut buffer[..(pass.end - pass.start) as usize];
            let flush = |sums: &mut [u64], held: f64| {
                job.disturb("partial sum", sums);
                match width {
                    Width::Wide => totals.take(pass.start, sums),
                    _ => totals.take_halves(pass.start, sums, held),
                }
            };
            let mut held = 0.0;
            for number in 0..banks.len() {
                let next = &banks[(number + 1) % banks.len()].0.cells;
                let next_bank = super::cells::with_cells!(next, cells => cells.as_ptr().addr());
                let (bank, width, largest_sum) = &mut banks[number];
                if held + *largest_sum >= word_capacity(job) {
                    flush(sums, held);
                    held = 0.0;
                }
                held += *largest_sum;
                self.step(job.isa, bank, *width, &pass, sums, next_bank);
                super::cells::with_cells!(&mut bank.cells, cells => job.disturb("stride state", cells));
                // Here the bank is still in the cache.
                if pass.end == window.end {
                    verdict = verdict.max(bank.audit(job.isa, input_sums, *width));
                }
            }
            flush(sums, held);
        }
        self.sums = buffer;
        verdict
    }

    /// Adds the bank's `Σ y·S_y[m]` over `range` to `sums`. Its cells must be of `width`. It
    /// prefetches from the address `next_bank` on.
    pub fn step(
        &mut self,
        isa: Isa,
        bank: &mut Bank,
        width: Width,
        range: &Range<u64>,
        sums: &mut [u64],
        next_bank: usize,
    ) {
        let (y, first_y, period) = (bank.first_y(), bank.first_y() as u32, bank.period());
        match &mut bank.cells {
            Cells::Narrow(rings) => {
                let (pass, tiles) = self.narrow.pass(rings, y, range, sums, next_bank);
                match width {
                    Width::Grouped16 => tiling::grouped_16(isa, Grouped { first_y }, pass, tiles),
                    Width::Grouped8 => tiling::grouped_8(isa, Grouped { first_y }, pass, tiles),
                    Width::Grouped4 => tiling::grouped_4(isa, Grouped { first_y }, pass, tiles),
                    _ => tiling::full(isa, Full { first_y }, pass, tiles),
                }
            }
            Cells::Wide(rings) if y < LAST_SHORT_Y => {
                short_rings::advance(isa, rings, period, range, &mut self.wide.g, sums)
            }
            Cells::Wide(rings) => {
                let (pass, tiles) = self.wide.pass(rings, y, range, sums, next_bank);
                tiling::wide(isa, Wide { first_y }, pass, tiles);
            }
            Cells::Huge(_) => debug_assert!(false, "128-bit cells have sums of their own"),
        }
    }
}
