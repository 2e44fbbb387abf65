//! The two Möbius transforms (the paper's section 8), streaming, in their recursive form:
//!
//! ```text
//! h*[m] = h[m] − Σ h*[k]        c*[m] = c[m] − Σ d·c*[k]        over d·k = m, d ≥ 2
//! ```
//!
//! No term is negative, so none exceeds `c[m]`: a piece whose `c` all fit 64 bits runs in them.

use std::ops::Range;

use rayon::prelude::*;

use super::{Block, Kernels};
use crate::engines::job::Job;

/// Only `m` up to about `2^34` are kept. There `h* ≤ m(1 + ln m)³/2 < 2^47` and `c* < 2^81`, so an
/// entry fits two words.
const H_BITS: u32 = 47;

/// The primitive kernels that later ones need: those up to half the table's end.
pub(crate) struct Mobius {
    /// `[h* + 2^47·(c* div 2^64), c* mod 2^64]` from `m = 0`.
    history: Vec<[u64; 2]>,
    capacity: usize,
    narrow_limit: u128,
}

impl Mobius {
    pub fn bytes(last_kept: u64) -> u64 {
        16 * last_kept
    }

    /// Keeps the entries up to `last_kept`.
    pub fn new(job: &Job, last_kept: u64) -> Self {
        let capacity = last_kept as usize + 1;
        Self {
            history: Vec::with_capacity(capacity),
            capacity,
            narrow_limit: u128::from(u64::MAX >> job.tuning.lost_bits),
        }
    }

    /// The first `m` that is never kept.
    pub fn horizon(&self) -> u64 {
        self.capacity as u64
    }

    /// Takes in primitive kernels that follow those seen so far.
    pub fn remember(&mut self, block: Block) {
        let room = self.capacity - self.history.len();
        let packed = block
            .entries()
            .take(room)
            .map(|(_, h, c)| [h | ((c >> 64) as u64) << H_BITS, c as u64]);
        self.history.extend(packed);
    }

    /// Transforms the kernels that follow those seen so far, as far as the kept entries go. Any
    /// others must have been taken off by [`Self::subtract_multiples`].
    pub fn make_primitive(&mut self, kernels: &mut Kernels) {
        for stage in Self::stages(kernels.range()) {
            let offsets =
                (stage.start - kernels.start) as usize..(stage.end - kernels.start) as usize;
            self.subtract_divisors(
                stage.start,
                &mut kernels.h[offsets.clone()],
                &mut kernels.c[offsets],
            );
            self.remember(kernels.block(stage));
        }
    }

    /// Cuts `range` so that each proper divisor of an `m` lies before its stage.
    pub fn stages(Range { start, end }: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let from = move |start: u64| (start < end).then(|| start..(2 * start).max(2).min(end));
        std::iter::successors(from(start), move |stage| from(stage.end))
    }

    /// Takes off what the kept entries add to the stage at `start`.
    pub fn subtract_divisors(&self, start: u64, h: &mut [u64], c: &mut [u128]) {
        // A piece pays for 2√m divisions, and should still fit a cache.
        let len = (8 * (start + h.len() as u64).isqrt() as usize).clamp(1 << 14, 1 << 17);
        let pieces = h.par_chunks_mut(len).zip(c.par_chunks_mut(len)).enumerate();
        pieces.for_each(|(index, (h, c))| self.transform(start + (index * len) as u64, h, c));
    }

    /// Takes off what `primitive`, which is not kept, adds to `kernels` through the factor `d`.
    pub fn subtract_multiples(kernels: &mut Kernels, d: u64, primitive: Block) {
        for (k, h, c) in primitive.entries() {
            let offset = (d * k - kernels.start) as usize;
            kernels.h[offset] -= h;
            kernels.c[offset] -= u128::from(d) * c;
        }
    }

    fn transform(&self, start: u64, h: &mut [u64], c: &mut [u128]) {
        let range = start..start + h.len() as u64;
        if c.iter().all(|&c| c <= self.narrow_limit) {
            let mut pairs: Vec<[u64; 2]> =
                h.iter().zip(&*c).map(|(&h, &c)| [h, c as u64]).collect();
            self.for_divisors(range, |offset, d, [h, c]| {
                let pair = &mut pairs[offset];
                *pair = [pair[0] - h, pair[1] - d * c];
            });
            for ((h, c), pair) in h.iter_mut().zip(c).zip(pairs) {
                (*h, *c) = (pair[0], pair[1].into());
            }
        } else {
            self.for_divisors(range, |offset, d, [high, low]| {
                h[offset] -= high & ((1 << H_BITS) - 1);
                c[offset] -= u128::from(d) * (u128::from(high >> H_BITS) << 64 | u128::from(low));
            });
        }
    }

    /// Calls `visit(m − start, d, history[k])` for each `d·k = m` in `range` with `d ≥ 2` and `k`
    /// kept. The outer loops run over the smaller factor.
    #[inline(always)]
    fn for_divisors(
        &self,
        Range { start, end }: Range<u64>,
        mut visit: impl FnMut(usize, u64, [u64; 2]),
    ) {
        let (root, known) = ((end - 1).isqrt(), self.history.len() as u64);
        for d in 2..=root {
            let (first, last) = (start.div_ceil(d).min(known), end.div_ceil(d).min(known));
            let mut offset = (first * d).wrapping_sub(start) as usize;
            for &entry in &self.history[first as usize..last as usize] {
                visit(offset, d, entry);
                offset += d as usize;
            }
        }
        for (k, &entry) in (0..=root).zip(&self.history).skip(1) {
            for d in start.div_ceil(k).max(root + 1).max(2)..end.div_ceil(k) {
                visit((d * k - start) as usize, d, entry);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::options::Options;

    #[test]
    fn the_transform_undoes_divisor_sums_of_any_width() {
        let mut random = fastrand::Rng::with_seed(7);
        for c_bits in [20, 50, 81] {
            let draw = |m| {
                if m == 0 { (0, 0) } else { (random.u64(..1 << 40), random.u128(..1 << c_bits)) }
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
            let mut mobius = Job::run(&Options::new(), |job| Ok(Mobius::new(job, 20_000))).unwrap();
            for block in summed.blocks(random.usize(1..30_000)) {
                let mut kernels = Kernels::from(block);
                mobius.make_primitive(&mut kernels);
                assert_eq!(kernels, primitive.block(kernels.range()).into());
            }
        }
    }
}
