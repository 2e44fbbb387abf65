//! A *bank*: the state of the strided sum for sixteen consecutive `y`. This file chooses the width
//! of its cells before a window, and *audits* it against the conservation laws afterwards.
//!
//! `S_y[m] = S_y[m − y] + G_y[m − y]`. A bank's *period* is its largest `y`. Each `y` has a ring
//! buffer, its *ring*, whose cell `m mod period` holds `S_y[m] + G_y[m]`, for the last `period`
//! values of `m`. Where that lets them stay in 32 bits, the cells hold only what exceeds a
//! [`Baseline`].

use std::ops::Range;

use super::baseline::{Baseline, raise_narrow};
use super::cells::{Cell, Cells, RingSource, peak, rings, rings_mut, with_cells};
use super::laws::{InputSums, Moments, weigh_narrow};
use super::width::{Growth, Peaks, Width, weighted, with_patches};
use crate::engines::job::Job;
use crate::engines::sieve::step::RINGS;
use crate::math::simd::Isa;

/// Windows start and end on multiples of this, so that vectors never straddle their ends.
pub const ALIGNMENT: u64 = RINGS as u64;
/// Raising a baseline costs about forty rows of steps, and a faster width saves a tenth.
const ROWS_PER_BASELINE: u64 = 512;

/// What an audit finds, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Sound,
    /// The estimate was too low, and a word may have wrapped.
    TooNarrow,
    Broken,
}

/// Bank `index` has `y` from `16·index + 1` to `16·index + 16`.
#[derive(Clone, Debug)]
pub(super) struct Bank {
    pub index: u64,
    pub cells: Cells,
    /// One for each ring, or none at all.
    pub baselines: Vec<Baseline>,
    raised_at: u64,
    /// The width in which the latest window was stepped.
    pub width: Width,
    growth: Growth,
    /// The largest cell of each ring, at the latest audit.
    peaks: Peaks,
    /// The running total of the bank's part of `V[m]` over all `m` so far, as the law of moments
    /// gave it at the latest audit.
    pub v_total: u128,
}

impl Bank {
    /// A bank before its first term.
    pub fn new(index: u64) -> Self {
        Self {
            index,
            cells: Cells::zeroed(Width::Full, RINGS * (index as usize + 1)),
            baselines: Vec::new(),
            raised_at: 0,
            width: Width::Grouped16,
            growth: Growth::new(ALIGNMENT * index + 1),
            peaks: [0.0; RINGS],
            v_total: 0,
        }
    }

    /// The bank at the position of `input_sums`, from its baselines and what [`Self::copy_ring`]
    /// gave, or `None` if they break the law of mass.
    pub fn restored(
        isa: Isa,
        index: u64,
        input_sums: &InputSums,
        baselines: Vec<Baseline>,
        source: &mut RingSource,
    ) -> Option<Self> {
        let mut bank = Self { baselines, ..Self::new(index) };
        let width = if bank.baselines.is_empty() {
            // With a margin, since this estimate has no second try.
            let peaks = bank.growth.after(&[0.0; RINGS], &(0..input_sums.position));
            Width::fastest(bank.first_y(), &peaks, 1)
        } else {
            Width::Full
        };
        (bank.cells, bank.width) = (Cells::filled(width, bank.period(), source), width);
        (bank.audit(isa, input_sums, Width::Huge) == Verdict::Sound).then_some(bank)
    }

    /// How many banks have a term below `end`. The first term of `G_y` is at `(y + 1)²`.
    pub fn count(end: u64) -> u64 {
        end.saturating_sub(1).isqrt().saturating_sub(1).div_ceil(ALIGNMENT)
    }

    /// The memory of bank `index` while `m < end`, estimated from above.
    pub fn bytes(index: u64, end: u64) -> u64 {
        let y = ALIGNMENT * index;
        // From `y = end/2^20` on, 64 bits hold a bank's sum. Once `is_wide` fails, 32 bits hold
        // what a cell grows by in one window.
        let is_wide = y * y < 4096 + ((end * end.isqrt()) >> 21);
        let cell = if y < end >> 20 {
            16
        } else if is_wide {
            8
        } else {
            4
        };
        ALIGNMENT * ((y + 2 * ALIGNMENT) * cell + 1024) + 1024
    }

    pub fn period(&self) -> usize {
        RINGS * (self.index as usize + 1)
    }

    pub fn first_y(&self) -> u64 {
        ALIGNMENT * self.index + 1
    }

    pub fn copy_ring(&self, ring: usize, out: &mut [u128]) {
        self.cells.copy_ring(ring, out);
    }

    /// Writes the `S_y + G_y` of one ring, when the bank is at `position`.
    pub fn read_ring(&self, position: u64, ring: usize, out: &mut [u128]) {
        self.copy_ring(ring, out);
        if let Some(baseline) = self.baselines.get(ring) {
            baseline.add_to_ring(position, out);
        }
    }

    /// Brings the cells into the fastest form that is likely to last through `window`. Returns its
    /// width, and the most that the cells are likely to add to one `V[m]`.
    pub fn prepare(&mut self, window: &Range<u64>, job: &Job) -> (Width, f64) {
        let (first_y, growth, tuning) = (self.first_y(), self.growth.clone(), &job.tuning);
        let likely_over = |peaks: &Peaks, range: &Range<u64>| {
            let grown = if tuning.ignores_growth { *peaks } else { growth.after(peaks, range) };
            let seen = with_patches(&grown, first_y, range.end);
            (Width::fastest(first_y, &seen, tuning.lost_bits), weighted(first_y, &grown))
        };
        let likely = |peaks: &Peaks| likely_over(peaks, window);
        let now = likely(&self.peaks).0;
        // Among narrow widths, a baseline pays only if it is rare and its faster width lasts.
        let rows = if now.is_narrow() { ROWS_PER_BASELINE >> tuning.lost_bits } else { 0 };
        let payback = rows * self.period() as u64;
        let lasting = window.start..window.end.max(window.start + payback);
        let raised = likely_over(&growth.above_baseline(window.start), &lasting).0;
        if raised.is_narrow() && raised < now && window.start >= self.raised_at + payback {
            self.raise_baselines(job.isa, window.start);
        }
        if !likely(&self.peaks).0.is_narrow() && !self.baselines.is_empty() {
            self.widen(window.start);
        }
        let (width, largest_sum) = likely(&self.peaks);
        if !self.cells.are_of(width) {
            let source = &mut |ring, out: &mut [u128]| self.copy_ring(ring, out);
            self.cells = Cells::filled(width, self.period(), source);
        }
        self.width = width;
        (width, largest_sum)
    }

    fn raise_baselines(&mut self, isa: Isa, position: u64) {
        if self.baselines.is_empty() {
            self.baselines = (self.first_y()..).take(RINGS).map(Baseline::zero).collect();
        }
        let period = self.period();
        let each = self.baselines.iter_mut().zip(&mut self.peaks);
        if let Cells::Narrow(cells) = &mut self.cells {
            for (ring, (baseline, top)) in rings_mut(cells, period).zip(each) {
                *top = raise_narrow(isa, baseline, position, ring);
            }
        } else {
            with_cells!(&mut self.cells, cells => for (ring, (baseline, top)) in rings_mut(cells, period).zip(each) {
                *top = baseline.raise(position, ring);
            });
        }
        self.raised_at = position;
    }

    /// Adds the baselines back to the cells, which become 128 bits wide.
    pub fn widen(&mut self, position: u64) {
        let mut peaks = self.peaks;
        self.cells = Cells::filled(Width::Huge, self.period(), &mut |ring, out| {
            self.read_ring(position, ring, out);
            peaks[ring] = peak(out);
        });
        (self.baselines, self.peaks) = (Vec::new(), peaks);
    }

    /// Checks that every ring obeys the law of mass at the position of `input_sums`, and that its
    /// largest cell fits the `width` in which it was stepped. Also records `peaks`, from which the
    /// next width is chosen, and `v_total`, against which the window's `V` is checked.
    pub fn audit(&mut self, isa: Isa, input_sums: &InputSums, width: Width) -> Verdict {
        fn plainly<T: Cell>(cells: &[T]) -> (Moments, f64) {
            (Moments::of(cells), peak(cells))
        }
        let (period, position) = (self.period(), input_sums.position);
        let in_lanes = |cells: &[u32]| {
            let (moments, peak) = weigh_narrow(isa, cells);
            (moments, f64::from(peak))
        };
        let weighed = match &self.cells {
            Cells::Narrow(cells) => weigh_rings(cells, period, position, in_lanes),
            Cells::Wide(cells) => weigh_rings(cells, period, position, plainly),
            Cells::Huge(cells) => weigh_rings(cells, period, position, plainly),
        };
        let mut verdict = Verdict::Sound;
        self.v_total = 0;
        for (ring, (cells, peak)) in weighed.into_iter().enumerate() {
            let baseline = self.baselines.get(ring).map(|baseline| baseline.moments(position));
            let surplus = cells + baseline.unwrap_or_default()
                - input_sums.for_y(self.first_y() + ring as u64);
            verdict = verdict.max(match surplus.mass as i128 {
                0 => Verdict::Sound,
                lost @ ..0 if lost.trailing_zeros() >= 32 && width.is_narrow() => {
                    Verdict::TooNarrow
                }
                _ => Verdict::Broken,
            });
            (self.peaks[ring], self.v_total) = (peak, self.v_total.wrapping_add(surplus.moment));
        }
        let seen = with_patches(&self.peaks, self.first_y(), position);
        verdict.max(if width.holds(&seen) { Verdict::Sound } else { Verdict::TooNarrow })
    }
}

/// For each ring at `position`, the moments of its last `y` cells, and the largest of all its
/// cells.
fn weigh_rings<T: Cell>(
    cells: &[T],
    period: usize,
    position: u64,
    weigh: impl Fn(&[T]) -> (Moments, f64),
) -> Vec<(Moments, f64)> {
    let (column, end) = ((position % period as u64) as usize, position as i64);
    let weigh_ring = |(ring, cells): (usize, &[T])| {
        let (newer, older) = cells.split_at(column);
        let [(newer, newer_peak), (all_older, older_peak)] = [newer, older].map(&weigh);
        // The oldest `period − y` cells have been read already.
        let older = all_older - Moments::of(&older[..RINGS - 1 - ring]);
        let moments = newer.moved(end - column as i64) + older.moved(end - period as i64);
        (moments, newer_peak.max(older_peak))
    };
    rings(cells, period).enumerate().map(weigh_ring).collect()
}
