//! The two Möbius transforms (the paper's section 8), streaming, in their recursive form:
//!
//! ```text
//! h*[m] = h[m] − Σ h*[k]        c*[m] = c[m] − Σ d·c*[k]        over d·k = m, d ≥ 2
//! ```
//!
//! No term is negative, so none exceeds `c[m]`: a chunk whose `c` all fit 64 bits runs in them.

use std::ops::Range;

use rayon::prelude::*;
use wide::u64x2;

use super::history::{History, KernelSum, Packed, unpack};
use super::kernels::{Block, Kernels};
use crate::base::error::{Error, Result};
use crate::base::ranges::chunks;
use crate::engines::job::Job;
use crate::engines::threads::chunk_len;
use crate::math::simd::prefetch;

/// Factors up to this have most of the multiples, and go over slices that fit the first-level cache.
const SMALL_FACTOR: u64 = 64;
const SLICE_LEN: usize = 1 << 10;
/// How many entries ahead the history is prefetched.
const AHEAD: usize = 128;

/// The transforms, with their history up to half the table's end.
pub struct Mobius {
    history: History,
    narrow_limit: u128,
    /// An `m`, and the total that the transforms subtract from the kernels below it.
    given_below: (u64, KernelSum),
}

impl Mobius {
    pub fn bytes(last_kept: u64) -> u64 {
        History::bytes(last_kept)
    }

    /// Keeps the entries up to `last_kept`.
    pub fn new(job: &Job, last_kept: u64) -> Self {
        Self {
            history: History::new(last_kept as usize + 1),
            narrow_limit: u128::from(u64::MAX >> job.tuning.lost_bits),
            given_below: (0, KernelSum::default()),
        }
    }

    /// The first `m` that is never kept.
    pub fn horizon(&self) -> u64 {
        self.history.capacity() as u64
    }

    /// Takes in primitive kernels that follow those seen so far.
    pub fn remember(&mut self, block: Block) {
        self.history.extend(block);
    }

    /// Transforms the kernels that follow those seen so far, as far as the kept entries go. The
    /// contributions of entries that are not kept must have been taken off by
    /// [`Self::subtract_multiples`].
    ///
    /// The check: the total subtracted from the kernels must equal the total that follows from the
    /// history's marks.
    pub fn make_primitive(&mut self, job: &Job, kernels: &mut Kernels) -> Result<()> {
        for Range { start, end } in Self::stages(kernels.range()) {
            job.disturb("Möbius history", self.history.entries_mut());
            let offsets = (start - kernels.start) as usize..(end - kernels.start) as usize;
            let lost = self.subtract_divisors(
                start,
                &mut kernels.h[offsets.clone()],
                &mut kernels.c[offsets],
            );
            let before = match self.given_below {
                (m, given) if m == start => Some(given),
                _ => self.history.multiples_below(start),
            };
            match before.zip(self.history.multiples_below(end)) {
                Some((before, after)) if after - before == lost => self.given_below = (end, after),
                _ => {
                    return Err(Error::Inconsistent(format!(
                        "the Möbius step for m = {start}..{} has a wrong sum",
                        end - 1
                    )));
                }
            }
            self.remember(kernels.block(start..end));
        }
        Ok(())
    }

    /// Cuts `range` into *stages*, such that each proper divisor of an `m` lies before the stage of
    /// `m`.
    pub fn stages(Range { start, end }: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let from = move |start: u64| (start < end).then(|| start..(2 * start).max(2).min(end));
        std::iter::successors(from(start), move |stage| from(stage.end))
    }

    /// Takes off what the kept entries add to the stage at `start`, and returns how much that was.
    pub fn subtract_divisors(&self, start: u64, h: &mut [u64], c: &mut [u128]) -> KernelSum {
        // A chunk pays for 2√m divisions, and should still fit a cache.
        let root = (start + h.len() as u64).isqrt() as usize;
        let len = chunk_len(h.len(), (8 * root).clamp(1 << 14, 1 << 17));
        let chunks = h.par_chunks_mut(len).zip(c.par_chunks_mut(len)).enumerate();
        chunks
            .map_init(Vec::new, |pairs, (index, (h, c))| {
                self.transform(start + (index * len) as u64, h, c, pairs)
            })
            .reduce(KernelSum::default, |a, b| a + b)
    }

    /// Takes off what `primitive`, which is not kept, adds to `kernels` through the factor `d`.
    pub fn subtract_multiples(kernels: &mut Kernels, d: u64, primitive: Block) {
        for (k, h, c) in primitive.entries() {
            let offset = (d * k - kernels.start) as usize;
            kernels.h[offset] -= h;
            kernels.c[offset] -= u128::from(d) * c;
        }
    }

    /// Transforms one chunk. The arithmetic wraps, since a damaged history can hold anything.
    fn transform(
        &self,
        start: u64,
        h: &mut [u64],
        c: &mut [u128],
        pairs: &mut Vec<u64x2>,
    ) -> KernelSum {
        let range = start..start + h.len() as u64;
        // The kernels come from a far cache, so one pass does all that reads them.
        let (mut before, mut all_bits, c) = (KernelSum::default(), 0, &mut c[..h.len()]);
        pairs.resize(h.len(), u64x2::default());
        let pairs = &mut pairs[..h.len()];
        for at in 0..h.len() {
            prefetch(h, at + AHEAD);
            prefetch(c, at + AHEAD);
            (before, all_bits) = (before + KernelSum(h[at], c[at]), all_bits | c[at]);
            pairs[at] = u64x2::from_array([h[at], c[at] as u64]);
        }
        if all_bits <= self.narrow_limit {
            self.for_divisors(
                range,
                #[inline(always)]
                |offset, d, [h, c]| {
                    // One vector, since the stores limit this loop.
                    pairs[offset] -= u64x2::from_array([h, c.wrapping_mul(d)]);
                },
            );
            let written = h.iter_mut().zip(c).zip(&*pairs).map(|((h, c), pair)| {
                (*h, *c) = (pair.as_array()[0], pair.as_array()[1].into());
                (*h, *c)
            });
            before - KernelSum::of(written)
        } else {
            self.for_divisors(range, |offset, d, entry| {
                let entry = unpack(entry);
                h[offset] = h[offset].wrapping_sub(entry.0);
                c[offset] = c[offset].wrapping_sub(u128::from(d) * entry.1);
            });
            before - KernelSum::of(h.iter().copied().zip(c.iter().copied()))
        }
    }

    /// Calls `visit(m − start, d, history[k])` for each `d·k = m` in `range` whose `d` counts for
    /// `k` (see [`super::history`]). The outer loops run over the smaller factor, which is `d` if
    /// `d ≤ root`.
    #[inline(always)]
    fn for_divisors(&self, range: Range<u64>, mut visit: impl FnMut(usize, u64, Packed)) {
        let (root, history) = ((range.end - 1).isqrt().max(2), self.history.entries());
        let (origin, known, chain_ends) =
            (range.start, history.len() as u64, self.history.chain_ends());
        let small = 1..SMALL_FACTOR.min(root + 1);
        let slices = chunks(range.clone(), SLICE_LEN as u64).map(|slice| (slice, small.clone()));
        for (Range { start, end }, smaller) in slices.chain([(range, small.end..root + 1)]) {
            for d in smaller.start.max(2)..smaller.end {
                let least = if d % 2 == 1 || d == 2 { 0 } else { chain_ends };
                if least * d >= end {
                    continue;
                }
                let (first, last) =
                    (start.div_ceil(d).max(least).min(known), end.div_ceil(d).min(known));
                let mut offset = (first * d).wrapping_sub(origin) as usize;
                let entries = &history[first as usize..last as usize];
                let (lines, rest) = entries.as_chunks::<4>();
                for line in lines {
                    // The processor's own prefetching falls behind with this many streams.
                    prefetch(line, AHEAD);
                    for &entry in line {
                        visit(offset, d, entry);
                        offset += d as usize;
                    }
                }
                for &entry in rest {
                    visit(offset, d, entry);
                    offset += d as usize;
                }
            }
            // No tuple has a threshold below 5, and those k would have the most multiples.
            for k in
                (smaller.start..smaller.end.min(known)).filter(|&k| history[k as usize] != [0; 2])
            {
                let (entry, odd_only) = (history[k as usize], u64::from(k < chain_ends));
                let mut d = start.div_ceil(k).max(root + 1) | odd_only;
                let mut m = d * k;
                while m < end {
                    visit((m - origin) as usize, d, entry);
                    (d, m) = (d + 1 + odd_only, m + (k << odd_only));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    #[test]
    fn the_transform_undoes_divisor_sums_of_any_width() {
        let mut random = fastrand::Rng::with_seed(7);
        for c_bits in [20, 50, 81] {
            let draw = |m| {
                // Like true kernels, these grow with m, so that a chain's sum keeps within the
                // bits.
                let c = m * random.u128(..1 << (c_bits - 19));
                if m == 0 { (0, 0) } else { (random.u64(..1 << 40), c) }
            };
            let (h, c) = (0..40_000).map(draw).unzip();
            let primitive = Kernels { start: 0, h, c };
            let mut summed = primitive.clone();
            for k in 1..40_000 {
                for m in (2 * k..40_000).step_by(k) {
                    summed.h[m] += primitive.h[k];
                    summed.c[m] += (m / k) as u128 * primitive.c[k];
                }
            }
            let job = Job::run(&Options::new(), |job| Ok(job.clone())).unwrap();
            let mut mobius = Mobius::new(&job, 20_000);
            for block in summed.blocks(random.usize(1..30_000)) {
                let mut kernels = Kernels::from(block);
                mobius.make_primitive(&job, &mut kernels).unwrap();
                assert_eq!(kernels, primitive.block(kernels.range()).into());
            }
        }
    }
}
