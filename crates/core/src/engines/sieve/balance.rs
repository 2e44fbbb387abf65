//! Ranges of banks of equal cost, for threads and for machines.

use std::ops::Range;

use super::bank::{ALIGNMENT, Bank};
use super::width::Width;

/// What a task spends on each `m` for its own `G` and sums, in the units of [`bank_cost`].
const TASK_COST: f64 = 1.2;

/// Measured nanoseconds that bank `index` spends on `range`: its steps, and its patches.
fn bank_cost(index: u64, width: Width, range: &Range<u64>) -> f64 {
    let steps = match width {
        Width::Grouped16 => 0.8,
        Width::Grouped8 => 0.9,
        Width::Grouped4 => 1.1,
        Width::Full => 1.5,
        Width::Wide => 1.8,
        Width::Huge => 30.0,
    };
    let begins = (ALIGNMENT * index).pow(2).clamp(range.start, range.end);
    // The first two banks have no patches, but build a `G` for each ring.
    (steps + if index < 2 { 3.0 } else { 7.0 / index as f64 }) * (range.end - begins) as f64
}

/// Cuts `costs` into consecutive ranges that have the given shares of the total.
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
pub fn split_banks(span: Range<u64>, parts: usize, max_bytes: u64) -> Vec<Range<u64>> {
    let cost = |index: u64| bank_cost(index, Width::Grouped16, &span);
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

/// Cuts each of `shares` into `parts` equal ones.
fn parts_of(shares: &[f64], parts: usize) -> Vec<f64> {
    shares.iter().flat_map(|share| std::iter::repeat_n(share / parts as f64, parts)).collect()
}

/// One task for each thread. With banks enough to pay for more, rounds of smaller tasks follow,
/// to even out what the estimate missed. Other work of `other_cost` keeps its share of the threads.
pub(super) fn tasks<'a>(
    mut banks: &'a mut [Bank],
    window: &Range<u64>,
    threads: usize,
    other_cost: f64,
) -> Vec<&'a mut [Bank]> {
    let costs: Vec<f64> =
        banks.iter().map(|bank| bank_cost(bank.index, bank.width, window)).collect();
    // A task should far outweigh its own `G` and sums. And the window lasts at least as long as its
    // costliest bank, so tasks that are shorter than that bank would only add work.
    let least = 4.0 * TASK_COST * (window.end - window.start) as f64;
    let least = costs.iter().copied().fold(least, f64::max);
    let total: f64 = costs.iter().sum();
    let others = (threads as f64 * other_cost / (other_cost + total).max(1.0)).ceil() as usize;
    let threads = (threads - others).clamp(1, 2 + (total / least) as usize);
    let rounds: &[f64] = match banks.len() / threads {
        _ if threads == 1 => &[1.0],
        0..32 => &[1.0],
        32..96 => &[0.86, 0.14],
        _ => &[0.8, 0.16, 0.04],
    };
    balanced(&costs, parts_of(rounds, threads))
        .into_iter()
        .filter_map(|run| banks.split_off_mut(..run.len()))
        .collect()
}
