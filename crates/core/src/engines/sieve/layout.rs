//! The sizes that a run of the sieve works in, and the time and memory that they take.

use std::ops::Range;

use super::squaring::Squaring;
use super::strides::state_bytes;
use super::worker::pass_len;
use crate::base::error::Result;
use crate::base::ranges::chunks;
use crate::engines::job::Job;

/// Measured nanoseconds of one AVX2 core: a step, and all that is done once for each `m`.
const STEP_COST: f64 = 0.095;
const ENTRY_COST: f64 = 85.0;
/// The part of that which the count kernel alone takes.
pub const COUNT_COST: f64 = 35.0;
/// The part that follows the strides and the squaring: the edges, the Möbius transforms and the terms.
pub(super) const FINISHING_COST: f64 = 50.0;

/// From so many threads on, the strides of a window overlap the finishing of the one before. Fewer
/// threads could not be divided evenly enough between the two.
pub(super) const THREADS_TO_OVERLAP: usize = 32;

const MIN_WINDOW: u64 = 1 << 14;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// How many `m` the strides advance at a time.
    pub window: u64,
    /// The squaring's longest transform. One squaring covers a *span* of half as many `m`.
    pub transform_len: u64,
    /// How many values of `τ` the squaring keeps; it sieves later ones each time it needs them.
    pub kept_divisor_counts: u64,
    /// How many of its eight factors the squaring transforms side by side.
    pub factors_at_once: usize,
}

/// How many steps the strides take over `range`: one for each `y < √m`.
pub fn steps(range: Range<u64>) -> f64 {
    let below = |m: u64| 2.0 / 3.0 * (m as f64).powf(1.5);
    below(range.end) - below(range.start)
}

impl Layout {
    /// The layout for `m < end` when memory is no concern. Longer transforms than these would
    /// outweigh the rest of the memory, and save little time.
    pub fn preferred(job: &Job, end: u64) -> Layout {
        // Each pass over a window wakes every thread, so many threads get fewer and longer ones.
        let rows = if job.threads < 16 { 64 } else { 128 };
        let window = (rows * end.isqrt())
            .next_power_of_two()
            .clamp(1 << 18, 1 << 22)
            .min(end.next_power_of_two());
        let transform_len = (end / 5)
            .next_power_of_two()
            .clamp(1 << 24, 1 << 31)
            .min(2 * end.saturating_sub(end / 8).next_power_of_two());
        Layout {
            window: job.tuning.window.unwrap_or(window.max(64)),
            transform_len: job.tuning.transform_len.unwrap_or(transform_len.max(64)),
            kept_divisor_counts: if job.tuning.transform_len.is_some() {
                end / 3
            } else {
                // The first half serves all but one factor.
                (end / 2).max(1 << 25).min(end) + 64
            },
            factors_at_once: (job.threads / 8).next_power_of_two().min(4),
        }
    }

    /// The fastest layout that fits the job's memory, if a run in it takes `bytes`.
    pub fn fit(job: &Job, end: u64, bytes: impl Fn(&Layout) -> u64) -> Result<Layout> {
        let mut layout = Layout::preferred(job, end);
        loop {
            let refusal = job.require(bytes(&layout));
            match layout.smaller(end) {
                Some(smaller) if refusal.is_err() => layout = smaller,
                _ => return refusal.map(|()| layout),
            }
        }
    }

    /// The next smaller layout, which gives up the memory that costs the least time. The squaring's
    /// time grows as its transforms shrink, so they stop where it would be a few times that of the
    /// strides.
    fn smaller(self, end: u64) -> Option<Layout> {
        let shortest = (16 * end.isqrt()).max(end / 1024).max(2 * MIN_WINDOW);
        if self.factors_at_once > 1 {
            Some(Layout { factors_at_once: self.factors_at_once / 2, ..self })
        } else if 2 * self.kept_divisor_counts > self.transform_len {
            Some(Layout { kept_divisor_counts: self.kept_divisor_counts / 2, ..self })
        } else if self.window > MIN_WINDOW && 8 * self.window > self.transform_len {
            Some(Layout { window: self.window / 2, ..self })
        } else {
            (self.transform_len > shortest)
                .then_some(Layout { transform_len: self.transform_len / 2, ..self })
        }
    }

    pub fn squaring_bytes(&self, end: u64) -> u64 {
        Squaring::bytes(self.transform_len, self.kept_divisor_counts, self.factors_at_once, end)
    }

    /// The memory for a window: its kernels twice over, its totals' scratch, the `V` of strides that are
    /// ahead, and each thread's `G`, sums and chunks.
    pub fn window_bytes(&self, job: &Job, end: u64) -> u64 {
        let of_an_entry = if job.threads < THREADS_TO_OVERLAP { 56 } else { 72 };
        let of_a_thread = 32 * pass_len(end.isqrt() + 16);
        self.window * of_an_entry + of_a_thread.min(32 * self.window) * job.threads as u64
    }

    /// All the memory that a run takes with its stride state in memory.
    pub fn bytes(&self, job: &Job, end: u64) -> u64 {
        self.squaring_bytes(end) + self.window_bytes(job, end) + state_bytes(end)
    }

    /// A squaring for spans that end by `end`.
    pub fn squaring(&self, job: &Job, end: u64) -> Squaring {
        Squaring::new(
            job,
            self.transform_len,
            self.window,
            self.kept_divisor_counts.min(end),
            self.factors_at_once,
        )
    }

    pub fn spans(&self, range: Range<u64>) -> impl Iterator<Item = Range<u64>> + use<> {
        // A short last span would read all of τ once more, so a table has a short first one instead.
        // Span k then ends at k·half + excess_k. With excess_(k−1) ≥ excess_k·(k + 1)/k, the span is
        // short enough, and so its blocks long enough, for k blocks to reach its end.
        let half = self.transform_len / 2;
        let whole = range.end.saturating_sub(1) / half;
        let (mut cuts, mut excess) = (vec![range.end], range.end - whole * half);
        for k in (1..=whole).rev() {
            excess = (excess * (k + 1)).div_ceil(k).next_multiple_of(4096);
            cuts.push((k - 1) * half + excess);
            if excess >= half {
                break;
            }
        }
        let spans: Vec<_> = if range.start == 0 && whole > 0 && excess < half {
            cuts.push(0);
            cuts.windows(2).rev().map(|ends| ends[1]..ends[0]).collect()
        } else {
            chunks(range, half).collect()
        };
        spans.into_iter()
    }

    pub fn windows(&self, range: Range<u64>) -> impl Iterator<Item = Range<u64>> + use<> {
        chunks(range, self.window)
    }

    /// The cost of all the work on `range` but the squaring.
    pub fn window_cost(range: Range<u64>) -> f64 {
        STEP_COST * steps(range.clone()) + ENTRY_COST * (range.end - range.start) as f64
    }

    /// The work to write the kernels of `range`, with the strides starting at `resume`.
    pub fn cost(&self, resume: u64, range: Range<u64>) -> f64 {
        Self::window_cost(resume..range.end) + self.squaring_cost(range)
    }

    /// The work for the count kernel of `range` alone.
    pub(crate) fn counting_cost(&self, range: Range<u64>) -> f64 {
        COUNT_COST * (range.end - range.start) as f64 + self.squaring_cost(range)
    }

    fn squaring_cost(&self, range: Range<u64>) -> f64 {
        self.spans(range).map(|span| Squaring::cost(self.transform_len, span)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_cover_their_range_and_a_short_rest_costs_little() {
        let layout = Layout {
            window: 1 << 18,
            transform_len: 1 << 24,
            kept_divisor_counts: 0,
            factors_at_once: 1,
        };
        let mut random = fastrand::Rng::with_seed(42);
        for whole in 0..9 {
            for excess in [0, 16, 16 * random.u64(..1 << 15), 16 * random.u64(..1 << 19)] {
                let end = (whole << 23) + excess;
                let reached = layout.spans(0..end).fold(0, |start, span| {
                    assert!(span.start == start && (1..=1 << 23).contains(&(span.end - start)));
                    span.end
                });
                assert_eq!(reached, end);
            }
            let [even, longer] =
                [0, 16].map(|excess| layout.squaring_cost(0..(whole << 23) + excess));
            assert!(whole == 0 || longer < 1.01 * even, "{whole}");
        }
    }
}
