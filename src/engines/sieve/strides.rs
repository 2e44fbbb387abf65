//! `V[m] = Σ y·S_y[m]` over a range of `y`, window by window, with the range split over threads.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::bank::{ALIGNMENT, Bank, Scratch};
use super::baseline;
use super::layout::stretches;
use super::width::Width;
use crate::engines::job::Job;
use crate::math::simd::Buffer;

/// The most and the fewest `m` that a thread takes through all its banks at a time: few enough for
/// its `G` and sums to stay in a cache, and enough rows to pay for fetching each bank.
pub(super) const MAX_PASS: u64 = 1 << 19;
const MIN_PASS: u64 = 1 << 15;

/// The state of a range of banks: all that the sum needs to go on from `position`.
#[derive(Clone, Debug)]
pub(crate) struct Strides {
    /// The banks that belong here, whether or not they have begun.
    pub indices: Range<u64>,
    pub position: u64,
    /// Those that have begun.
    pub banks: Vec<Bank>,
}

/// An upper bound on the memory of all banks while `m < end`.
pub(crate) fn state_bytes(end: u64) -> u64 {
    (0..Bank::count(end)).map(|index| Bank::bytes(index, end)).sum()
}

/// Measured nanoseconds that bank `index` spends on each `m`: its steps, and its patches.
fn bank_cost(index: u64, is_narrow: bool) -> f64 {
    match index {
        0 => 16.0,
        _ => (if is_narrow { 1.3 } else { 2.4 }) + 8.0 / index as f64,
    }
}

/// Cuts `costs` into consecutive runs that have the given shares of the total.
fn balanced(costs: &[f64], shares: Vec<f64>) -> Vec<Range<usize>> {
    let total: f64 = costs.iter().sum();
    let (mut runs, mut next, mut surplus) = (Vec::new(), 0, 0.0);
    for share in &shares[..shares.len() - 1] {
        let first = next;
        surplus += share * total;
        while next < costs.len() && surplus > costs[next] / 2.0 {
            (surplus, next) = (surplus - costs[next], next + 1);
        }
        runs.push(first..next);
    }
    runs.push(next..costs.len());
    runs.retain(|run| !run.is_empty());
    runs
}

/// Cuts the banks of `span` into `parts` ranges of equal work, and then any that would take more
/// than `max_bytes` again.
pub(crate) fn split_banks(span: Range<u64>, parts: usize, max_bytes: u64) -> Vec<Range<u64>> {
    let cost = |index: u64| {
        let begins = (ALIGNMENT * index).pow(2).clamp(span.start, span.end);
        bank_cost(index, true) * (span.end - begins) as f64
    };
    let costs: Vec<f64> = (0..Bank::count(span.end)).map(cost).collect();
    let mut ranges: Vec<Range<u64>> = Vec::new();
    for run in balanced(&costs, parts_of(&[1.0], parts)) {
        let mut room = 0;
        for index in run.start as u64..run.end as u64 {
            let bytes = Bank::bytes(index, span.end);
            match ranges.last_mut() {
                Some(range) if bytes <= room => (range.end, room) = (index + 1, room - bytes),
                _ => {
                    ranges.push(index..index + 1);
                    room = max_bytes.saturating_sub(bytes);
                }
            }
        }
    }
    ranges
}

/// Each of `shares` cut into `parts`.
fn parts_of(shares: &[f64], parts: usize) -> Vec<f64> {
    shares.iter().flat_map(|share| std::iter::repeat_n(share / parts as f64, parts)).collect()
}

impl Strides {
    /// Every `y`, at `m = 0`.
    pub fn all() -> Self {
        Self { indices: 0..u64::MAX, position: 0, banks: Vec::new() }
    }

    /// Moves on to `end`, a multiple of [`ALIGNMENT`], and returns these banks' `V` on the way.
    pub fn advance(&mut self, job: &Job, end: u64) -> Vec<u128> {
        debug_assert!(end.is_multiple_of(ALIGNMENT));
        let window = std::mem::replace(&mut self.position, end)..end;
        let begun = self.indices.start + self.banks.len() as u64;
        self.banks.extend((begun..self.indices.end.min(Bank::count(end))).map(Bank::new));

        let mut totals = vec![0; (window.end - window.start) as usize];
        let shared = Totals {
            start: window.start,
            pieces: totals.chunks_mut(MIN_PASS as usize).map(Mutex::new).collect(),
        };
        let tasks = Mutex::new(tasks(&mut self.banks, job.threads).into_iter());
        let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        (0..job.threads).into_par_iter().for_each(|_| {
            std::iter::from_fn(next_task).for_each(|task| run_task(job, task, &window, &shared));
        });
        drop(shared);
        baseline::add_to_totals(
            self.banks.iter().filter_map(|bank| bank.baseline.as_ref()),
            window.start,
            &mut totals,
        );
        totals
    }
}

/// One task for each thread. With banks enough to pay for more, rounds of smaller tasks follow,
/// to even out what the estimate missed.
fn tasks(mut banks: &mut [Bank], threads: usize) -> Vec<&mut [Bank]> {
    let costs: Vec<f64> =
        banks.iter().map(|bank| bank_cost(bank.index, bank.is_narrow())).collect();
    let rounds: &[f64] =
        if threads > 1 && banks.len() >= 128 * threads { &[0.75, 0.19, 0.06] } else { &[1.0] };
    balanced(&costs, parts_of(rounds, threads))
        .into_iter()
        .filter_map(|run| banks.split_off_mut(..run.len()))
        .collect()
}

/// The window's `V`, which every task adds to.
struct Totals<'a> {
    start: u64,
    pieces: Vec<Mutex<&'a mut [u128]>>,
}

impl Totals<'_> {
    /// Moves `sums`, which start on a piece, into the totals.
    fn take<T: Copy + Default + Into<u128>>(&self, start: u64, sums: &mut [T]) {
        let pieces = &self.pieces[((start - self.start) / MIN_PASS) as usize..];
        for (piece, sums) in pieces.iter().zip(sums.chunks_mut(MIN_PASS as usize)) {
            let mut piece = piece.lock().unwrap_or_else(PoisonError::into_inner);
            piece
                .iter_mut()
                .zip(sums)
                .for_each(|(total, sum)| *total += std::mem::take(sum).into());
        }
    }
}

fn run_task(job: &Job, banks: &mut [Bank], window: &Range<u64>, totals: &Totals) {
    let widths: Vec<Width> =
        banks.iter_mut().map(|bank| bank.prepare(window, job.tuning.lost_bits)).collect();
    let longest = banks.last().map_or(0, |bank| bank.period() as u64);
    let pass_len =
        (16 * longest).next_power_of_two().clamp(MIN_PASS, MAX_PASS).min(window.end - window.start);
    let (mut scratch, mut sums) = (Scratch::default(), Buffer::zeroed(pass_len as usize));
    for pass in stretches(window.clone(), pass_len) {
        let sums = &mut sums[..(pass.end - pass.start) as usize];
        // How much more `sums` is sure to hold. It is emptied into the totals before that runs out.
        let capacity = u64::MAX >> job.tuning.lost_bits;
        let mut room = capacity;
        for (bank, width) in banks.iter_mut().zip(&widths) {
            let bound = match *width {
                Width::Grouped { .. } | Width::Full => (ALIGNMENT * bank.period() as u64) << 32,
                Width::Wide { bound } => bound,
                Width::Huge => {
                    for piece in stretches(pass.clone(), MIN_PASS) {
                        let mut sums = vec![0; (piece.end - piece.start) as usize];
                        bank.advance_plainly(&piece, &mut scratch, &mut sums, |sum, y, s| {
                            *sum += u128::from(y) * s
                        });
                        totals.take::<u128>(piece.start, &mut sums);
                    }
                    continue;
                }
            };
            if bound > room {
                totals.take(pass.start, sums);
                room = capacity;
            }
            room = room.saturating_sub(bound);
            bank.advance(job.isa, *width, &pass, &mut scratch, sums);
        }
        totals.take(pass.start, sums);
    }
}
