//! A *sheet*: the counts of every grid up to a size, from the number of tilted rectangles with each
//! bounding box.
//!
//! Two prefix sums along each axis turn those numbers into counts of placements. The boxes are
//! counted for a short range of widths at a time, so the memory is proportional to the height
//! alone.

use std::ops::Range;

use rayon::prelude::*;

use super::needs::GridNeeds;
use super::progressions::{BoxLayer, BoxProgression};
use super::row::{GridRow, TERM_COST};
use super::sides::GridSides;
use super::value;
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::mobius;

/// A thread's range of widths should have this many entries, so that the check is cheap beside it.
const RANGE_ENTRIES: u64 = 1 << 18;
/// Three corners fix a rectangle, so a count is below `(n·k)³`. Callers keep `n·k` below this.
pub(super) const MAX_ENTRIES: u64 = 1 << 42;
/// Nanoseconds for a progression and for a box.
const PROGRESSION_COST: f64 = 8.0;
const BOX_COST: f64 = 2.0;

/// Takes `n` and its *line*: the tilted counts of `n×k` for each `k` from 0 to the height.
pub type SheetSink<'a> = dyn FnMut(u64, &[u128]) -> Result<()> + Send + 'a;

/// The grids `n×k` for each `n` in `ns`, which is not empty, and each `k ≤ height`.
#[derive(Clone)]
pub struct GridSheet {
    pub ns: Range<u64>,
    pub height: u64,
}

impl GridSheet {
    pub fn last(&self) -> GridSides {
        GridSides::new(self.ns.end - 1, self.height)
    }

    /// The two rows that start the prefix sums when the first `n` is above 2. By symmetry they give
    /// the lines of that `n` and of the one before.
    fn seeds(&self) -> impl Iterator<Item = GridRow> {
        let (first, ns) = (self.ns.start, 0..self.height + 1);
        let heights = if first > 2 { first - 1..first + 1 } else { 0..0 };
        heights.map(move |height| GridRow { ns: ns.clone(), height })
    }

    fn line_len(&self) -> u64 {
        self.height + 1
    }

    /// How many widths one thread should take at once. Each range of widths visits every
    /// progression, so it should have more entries than there are progressions.
    fn best_range_len(&self) -> u64 {
        let len = (4 * self.last().lying().k.isqrt()).max(RANGE_ENTRIES / self.line_len());
        len.clamp(1, self.ns.end - self.ns.start)
    }

    /// How many widths are counted at once, on all threads together.
    fn batch_len(&self, job: &Job) -> u64 {
        let fitting = 1 + job.spare_bytes().saturating_sub(self.bytes(job)) / (4 * self.line_len());
        let wanted = job.tuning.window.unwrap_or(self.best_range_len() * job.threads as u64);
        wanted.min(fitting).min(self.ns.end - self.ns.start)
    }

    fn batch_cost(&self, job: &Job, len: u64) -> f64 {
        let shorter = self.last().lying().k.max(1) as f64;
        let ranges =
            len.min(job.threads as u64) as f64 * 3.0 * shorter.powf(1.5) * PROGRESSION_COST;
        ranges + (len * self.line_len()) as f64 * (TERM_COST + 0.5 * shorter.ln() * BOX_COST)
    }

    pub fn needs(&self, job: &Job) -> GridNeeds {
        let (widths, len) = (self.ns.end - self.ns.start - 1, self.batch_len(job));
        let checks = widths.div_ceil(len) as f64 * value::cost(self.last());
        let (state, least_bytes) = (self.state_bytes(), self.bytes(job));
        let own = GridNeeds {
            cost: checks + widths as f64 / len as f64 * self.batch_cost(job, len),
            least_bytes,
            peak_bytes: least_bytes + 4 * (len - 1) * self.line_len(),
        };
        let seed = |row: GridRow| {
            let GridNeeds { cost, least_bytes, peak_bytes } = row.needs(&job.reserving(state));
            GridNeeds { cost, least_bytes: state + least_bytes, peak_bytes: state + peak_bytes }
        };
        self.seeds().map(seed).fold(own, GridNeeds::then)
    }

    /// The least memory after the seeds, with one width at a time.
    fn bytes(&self, job: &Job) -> u64 {
        self.state_bytes() + value::bytes(job, self.last()) + 4 * self.line_len()
    }

    fn state_bytes(&self) -> u64 {
        32 * self.line_len() + self.last().last_divisor()
    }

    /// Hands on each line, once the last grid of its batch of widths has passed the check by floor
    /// sums.
    pub fn run(&self, job: &Job, sink: &mut SheetSink) -> Result<()> {
        debug_assert!(self.ns.end * self.height < MAX_ENTRIES);
        let line_len = self.line_len() as usize;
        // Invariant: `counts` is the line of n, and `slopes` is that less the line of n − 1.
        let (mut slopes, mut counts) = (vec![0_u128; line_len], vec![0_u128; line_len]);
        for (row, line) in self.seeds().zip([&mut slopes, &mut counts]) {
            row.run(&job.reserving(self.state_bytes()), &mut |first, terms| {
                let places = line[first as usize..].iter_mut();
                places.zip(terms).for_each(|(place, term)| *place = term.wrapping_to());
                Ok(())
            })?;
        }
        slopes.iter_mut().zip(&counts).for_each(|(slope, count)| *slope = count - *slope);
        sink(self.ns.start, &counts)?;

        let (mu, len, last_n) =
            (mobius(self.last().last_divisor()), self.batch_len(job), self.ns.end - 1);
        for first in (self.ns.start..last_n).step_by(len as usize) {
            let widths = first..last_n.min(first + len);
            let boxes = job.with_second_try(|| {
                let boxes = self.boxes(job, &mu, widths.clone())?;
                let (mut slope, mut count) = (slopes[line_len - 1], counts[line_len - 1]);
                for line in boxes.chunks(line_len) {
                    slope += placements(line).last().unwrap_or(0);
                    count += slope;
                }
                let reached = GridSides::new(widths.end, self.height);
                value::confirm(job, reached, U256::from(count), Route::First).map(|()| boxes)
            })?;
            let line_cost = self.batch_cost(job, len) / len as f64;
            for (width, line) in widths.zip(boxes.chunks(line_len)) {
                for ((slope, count), added) in
                    slopes.iter_mut().zip(&mut counts).zip(placements(line))
                {
                    *slope += added;
                    *count += *slope;
                }
                job.meter.advance(line_cost)?;
                sink(width + 1, &counts)?;
            }
        }
        Ok(())
    }

    /// For each of `widths`, the tilted rectangles of each height. A corner on a side of the box
    /// leaves at most two, so they number less than `2^22`.
    fn boxes(&self, job: &Job, mu: &[i8], widths: Range<u64>) -> Result<Vec<u32>> {
        let (len, line_len) = (widths.end - widths.start, self.line_len());
        let range_len = len.div_ceil(job.threads as u64);
        let mut boxes = vec![0; (len * line_len) as usize];
        let ranges = boxes.par_chunks_mut((range_len * line_len) as usize).enumerate();
        ranges.try_for_each(|(index, entries)| {
            let first = widths.start + index as u64 * range_len;
            self.count_widths(job, mu, first..widths.end.min(first + range_len), entries)
        })?;
        job.disturb("boxes", &mut boxes[..1]);
        Ok(boxes)
    }

    fn count_widths(
        &self,
        job: &Job,
        mu: &[i8],
        widths: Range<u64>,
        entries: &mut [u32],
    ) -> Result<()> {
        let (sides, line_len) = (GridSides::new(widths.end, self.height), self.line_len());
        for (d, &mu) in (0..=sides.last_divisor()).zip(mu).filter(|&(_, &mu)| mu != 0) {
            let (layer, least) = (BoxLayer::new(sides, d), widths.start.div_ceil(d));
            for stride in layer.strides().filter(|_| least <= layer.width) {
                for partner in layer.partners(stride) {
                    layer.visit(
                        stride,
                        partner,
                        |BoxProgression { width, height, len, copies }| {
                            for j in least.saturating_sub(width).div_ceil(stride)..len {
                                let line = d * (width + j * stride) - widths.start;
                                let entry = &mut entries
                                    [(line * line_len + d * (height + j * partner)) as usize];
                                *entry = entry.wrapping_add((copies * i64::from(mu)) as u32);
                            }
                        },
                    );
                }
                job.meter.check()?;
            }
        }
        Ok(())
    }
}

/// `Σ [k − height]` over the rectangles of one width, for each `k` from 0.
fn placements(boxes: &[u32]) -> impl Iterator<Item = u128> {
    boxes.iter().scan((0_u64, 0_u128), |(lower, sum), &count| {
        *sum += u128::from(*lower);
        *lower += u64::from(count);
        Some(*sum)
    })
}
