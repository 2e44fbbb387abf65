//! The pairs of one row by columns: the fastest way, where it can be proved.
//!
//! A column's slacks sum to a [`smooth`] polynomial and a [`periodic`] Bernoulli function. The smooth parts
//! are summed exactly, and the periodic ones, which are small, in doubles. The total is an integer, so
//! rounding gives it. The steps bound their error as they go, and a batch ends before that reaches ½.

mod periodic;
mod smooth;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::periodic::{Lines, StepSums};
use self::smooth::{MAX_TRIANGLES, SmoothSums};
use super::pairs::{PairRow, SlackSums};
use crate::base::number::U256;
use crate::engines::euclid::pending::Pending;
use crate::engines::job::Job;
use crate::math::arith::signed;
use crate::math::simd::{Floats, LANE_NUMBERS, MAX_LANES, Simd, dispatch};

/// Past this, so few pairs keep within the error that trapezoids are faster.
const MAX_N: u64 = 1 << 39;
/// Up to this `q`, the sums of two squares are exact.
const MAX_Q: u64 = 1 << 26;
/// So many vectors take each step in turn.
const BLOCK_VECTORS: usize = 16;
/// The most roundings of one term, apart from those that [`Totals::add`] measures: 13 in the term itself,
/// one for each vector of a block and each lane, and 3 at the end.
const ROUNDINGS: f64 = (16 + BLOCK_VECTORS + MAX_LANES) as f64;
/// The most error of a batch's sums.
const ERROR_BUDGET: f64 = 0.49;

/// Takes some places from the start of `places`, and returns them. With them come the sums over their
/// pairs, and over their mirror images if `is_mirrored`, unless those cannot be proved.
pub(super) fn batch(
    job: &Job,
    row: PairRow,
    places: Range<u64>,
    is_mirrored: bool,
) -> (Range<u64>, Option<SlackSums>) {
    let budget = ERROR_BUDGET / (1_u64 << job.tuning.lost_bits) as f64;
    let of = if is_mirrored { mirrored } else { apart };
    let (end, parts) = of(job.isa, row, places.clone(), budget);
    let taken = places.start..end;
    (taken.clone(), parts.and_then(|parts| parts.rounded(row, taken, is_mirrored)))
}

/// What the lanes give for a batch.
struct Parts {
    smooth: [i128; 6],
    periodic: [f64; 2],
    /// A bound on the error of both periodic parts.
    error: f64,
}

impl Parts {
    /// `384q` times the sums, within `384q·error`.
    fn scaled_sums(&self, row: PairRow, places: Range<u64>, is_mirrored: bool) -> SlackSums {
        let (q, len) = (i128::from(row.d * row.y), i128::from(places.end - places.start));
        let batch = [row.images(&places).filter(|_| is_mirrored).unwrap_or(0..0), places];
        let smooth = smooth::scaled_sums(row, &batch, self.smooth);
        // The lines of mirror images include the column a = 0, which weighs y once they are shifted.
        let centred = 2 * i128::from(row.n % q as u64) - q;
        let surplus = if is_mirrored { 16 * len * (q * q - 3 * centred * centred) } else { 0 };
        let surplus = [surplus, surplus * i128::from(row.y)];
        [0, 1]
            .map(|k| smooth[k] + signed((self.periodic[k] * (384 * q) as f64) as i128 - surplus[k]))
    }

    /// The sums, unless a fault has put them further from an integer than their error allows.
    fn rounded(&self, row: PairRow, places: Range<u64>, is_mirrored: bool) -> Option<SlackSums> {
        let (scale, scaled) = (384 * row.d * row.y, self.scaled_sums(row, places, is_mirrored));
        let allowed = (self.error * scale as f64) as u64 + 1;
        let [slack, weighted] = scaled.map(|sum| {
            let (nearest, rest) = (sum + U256::from(allowed)).div_rem(U256::from(scale));
            (rest.as_limbs()[0] <= 2 * allowed).then_some(nearest)
        });
        debug_assert!(slack.is_some() && weighted.is_some(), "{row:?}");
        Some([slack?, weighted?])
    }
}

/// The periodic sums of a batch so far, as in [`StepSums`].
#[derive(Clone, Copy)]
struct Totals<S: Simd> {
    terms: StepSums<S>,
    /// The sum of the sizes that `terms.sums` have had. Each was rounded once.
    sizes: S::Floats,
}

impl<S: Simd> Totals<S> {
    /// Adds the terms that `round` gives. They start from zero, so few of them are rounded together.
    #[inline(always)]
    fn add(&mut self, simd: S, round: impl FnOnce(&mut StepSums<S>)) {
        let before = std::mem::replace(&mut self.terms.sums, [simd.float(0.0); 2]);
        round(&mut self.terms);
        let sums = [before[0] + self.terms.sums[0], before[1] + self.terms.sums[1]];
        (self.terms.sums, self.sizes) = (sums, self.sizes + sums[0].abs() + sums[1].abs());
    }

    /// A bound on the error of both sums, for the row's pairs from `x` on.
    ///
    /// By "The error" in `docs/values.md`, the parts of the terms of an end at `a = B/2` add up to at most
    /// `1.25·|B|·Σ p²/|q| + 7·q₀·Σ p²/q² + 1.25·(|B| + 9y)²·g²/q₀`. The weights of those three measures
    /// add this up over a pair's far and near end.
    #[inline(always)]
    fn error(&self, simd: S, PairRow { n, d, y, .. }: PairRow, x: u64, copies: usize) -> f64 {
        let (far, y, q) = (2.0 * n as f64 / (d * x) as f64 + 1.0, y as f64, (d * y) as f64);
        let near = 2.0 * y + 1.0;
        let of_lengths = 1.25 * (far + near);
        let of_ratios = 2.0 * 7.0 * q;
        // The far end's part stands in for the near end's.
        let of_gcds = 2.0 * 1.25 * (far + 9.0 * y).powi(2) / q;
        let weights = [of_lengths, of_ratios, of_gcds];
        let mut sizes = self.sizes + self.sizes;
        for (measure, weight) in self.terms.measures.into_iter().zip(weights) {
            sizes = sizes.plus_product(measure, simd.float(ROUNDINGS * copies as f64 * weight));
        }
        total(sizes) * (f64::EPSILON / 2.0 / 96.0)
    }
}

#[inline(always)]
fn total(vector: impl Floats) -> f64 {
    let mut lanes = [0.0; MAX_LANES];
    vector.store(&mut lanes);
    lanes.into_iter().sum()
}

dispatch!(fn apart = in_lanes::<_, 2>(row: PairRow, places: Range<u64>, budget: f64) -> (u64, Option<Parts>));
dispatch!(fn mirrored = in_lanes::<_, 3>(row: PairRow, places: Range<u64>, budget: f64) -> (u64, Option<Parts>));

/// Takes blocks from the start of `places` while their error is within `budget`, and returns where they
/// end. If not even the first is, it returns the end of that one.
#[inline(always)]
fn in_lanes<S: Simd, const ENDS: usize>(
    simd: S,
    row: PairRow,
    places: Range<u64>,
    budget: f64,
) -> (u64, Option<Parts>) {
    let (PairRow { n, d, y, step }, copies, zero) = (row, ENDS - 1, simd.float(0.0));
    if !S::IS_FUSED || n > MAX_N || d * y > MAX_Q {
        return (places.end, None);
    }
    let last = places.end.min(places.start + (MAX_TRIANGLES / copies * S::LANES) as u64);
    let (first_q, pitch) = ((d * y) as f64, (d * step) as f64);
    let (last_p, over_q) = (simd.float((d * row.x(last - 1)) as f64), simd.float(1.0 / first_q));
    let mut next_p = simd
        .float((d * row.x(places.start)) as f64)
        .plus_product(simd.floats(&LANE_NUMBERS), simd.float(pitch));
    let mut block = [Lines::<S, ENDS>::new(simd, [zero; 3], [zero; ENDS], zero); BLOCK_VECTORS];
    let mut smooth = SmoothSums::new(simd);
    let mut totals =
        Totals::<S> { terms: StepSums { sums: [zero; 2], measures: [zero; 3] }, sizes: zero };
    let (mut end, mut error) = (places.start, 0.0);
    while end < last {
        let (before, mut pending) = ((smooth, totals), Pending::NONE);
        let count = ((last - end) as usize).div_ceil(S::LANES).min(BLOCK_VECTORS);
        for (number, lines) in block[..count].iter_mut().enumerate() {
            let is_pair = (last_p - next_p + simd.float(1.0)).max(zero);
            let (p, q) =
                (is_pair.where_nonzero(next_p), is_pair.where_nonzero(simd.float(first_q)));
            let big_n = is_pair.where_nonzero(simd.float((2 * n - d * y) as f64));
            let mut ends = [simd.float(if ENDS == 2 { (2 * y + 1) as f64 } else { 1.0 }); ENDS];
            ends[0] = smooth.add(simd, big_n, p);
            if ENDS == 3 {
                ends[1] = zero - smooth.add(simd, big_n, (q - p).plus_product(q, simd.float(2.0)));
            }
            let mut started = Lines::new(simd, [big_n, p, q], ends, is_pair.where_nonzero(over_q));
            pending.add_if(started.reduce(simd), number);
            (*lines, next_p) = (started, next_p + simd.float(pitch * S::LANES as f64));
        }
        while !pending.is_empty() {
            let mut round = pending.take();
            totals.add(
                simd,
                #[inline(always)]
                |terms| {
                    while let Some(number) = round.pop() {
                        let lines = &mut block[number % BLOCK_VECTORS];
                        pending.add_if(lines.step(simd, first_q, terms), number);
                    }
                },
            );
        }
        totals.add(
            simd,
            #[inline(always)]
            |terms| {
                for lines in &block[..count] {
                    lines.finish(simd, [first_q, y as f64], terms);
                }
            },
        );
        let block_end = last.min(end + (count * S::LANES) as u64);
        let new_error = totals.error(simd, row, row.x(places.start), copies);
        if new_error >= budget {
            if end == places.start {
                return (block_end, None);
            }
            (smooth, totals) = before;
            break;
        }
        // A block that passes the budget is wasted, so the batch ends if another like this one might.
        let has_room = 3.0 * new_error - 2.0 * error < budget;
        (end, error) = (block_end, new_error);
        if !has_room {
            break;
        }
    }
    let [slack, weighted] = totals.terms.sums;
    let periodic = [total(slack) / -48.0, total(weighted) / -96.0];
    (end, Some(Parts { smooth: smooth.totals(simd), periodic, error }))
}
