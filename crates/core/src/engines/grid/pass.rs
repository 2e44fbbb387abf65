//! The pass along a stride, which adds up its [lines](super::lines) from their marks.

use std::num::Wrapping;
use std::ops::Range;

use crate::base::number::U256;
use crate::engines::euclid::plain::Scalar;
use crate::math::buffer::Buffer;
use crate::math::simd::{MAX_LANES, prefetch};

/// How many widths ahead the pass asks for its two long arrays.
const AHEAD: usize = 512;

/// A wrapping word that holds a weight, or two sums in its halves. `docs/grids.md` bounds those.
pub(super) trait Cell: Scalar + Default + Send + Sync {
    fn pack(low: u64, high: u64) -> Self;
    fn halves(self) -> [Self; 2];
}

impl Scalar for Wrapping<u64> {
    #[inline(always)]
    fn new(value: u128) -> Self {
        Wrapping(value as u64)
    }
    fn widened(self) -> U256 {
        U256::from(self.0)
    }
}

impl Cell for Wrapping<u64> {
    #[inline(always)]
    fn pack(low: u64, high: u64) -> Self {
        Wrapping(low | high << 32)
    }
    #[inline(always)]
    fn halves(self) -> [Self; 2] {
        [self & Wrapping(u32::MAX.into()), self >> 32]
    }
}

impl Cell for Wrapping<u128> {
    #[inline(always)]
    fn pack(low: u64, high: u64) -> Self {
        Wrapping(u128::from(low) | u128::from(high) << 64)
    }
    #[inline(always)]
    fn halves(self) -> [Self; 2] {
        [self & Wrapping(u64::MAX.into()), self >> 64]
    }
}

/// The summands and the falls of the lines through the latest widths. Each is a ring, whose length
/// is a power of two, and then its first vector again.
pub(super) struct Rings<W>([Buffer<W>; 2]);

impl<W: Cell> Rings<W> {
    pub fn len(stride: u64) -> usize {
        (stride as usize + MAX_LANES).next_power_of_two() + MAX_LANES
    }

    pub fn new(last_stride: u64) -> Self {
        Self([(); 2].map(|()| Buffer::zeroed(Self::len(last_stride))))
    }
}

pub(super) struct Pass<'a, W> {
    k: u64,
    stride: usize,
    /// For each `p·v`, the number of lines and the sum of their falls.
    starts: &'a [W],
    sums: &'a mut [W],
    summands: &'a mut [W],
    falls: &'a mut [W],
}

impl<'a, W: Cell> Pass<'a, W> {
    pub fn new(
        k: u64,
        stride: u64,
        starts: &'a [W],
        sums: &'a mut [W],
        rings: &'a mut Rings<W>,
    ) -> Self {
        let (Rings([summands, falls]), len) = (rings, Rings::<W>::len(stride));
        let (summands, falls) = (&mut summands[..len], &mut falls[..len]);
        summands.fill(W::default());
        falls.fill(W::default());
        Self { k, stride: stride as usize, starts, sums, summands, falls }
    }

    /// Takes the next `widths`, and clears their `ends`: how far below zero the summands of the
    /// lines that end there have come, and their falls.
    #[inline(always)]
    pub fn advance(&mut self, widths: Range<usize>, ends: &mut [W]) {
        let Range { start, end } = widths;
        let first =
            if self.stride < MAX_LANES { end } else { start.next_multiple_of(MAX_LANES).min(end) };
        let last = first.max(end / MAX_LANES * MAX_LANES);
        self.steps::<1>(start, &mut ends[..first - start]);
        self.steps::<MAX_LANES>(first, &mut ends[first - start..last - start]);
        self.steps::<1>(last, &mut ends[last - start..]);
    }

    /// Goes `LEN` widths at a time, of which the compiler makes vectors.
    #[inline(always)]
    fn steps<const LEN: usize>(&mut self, first: usize, ends: &mut [W]) {
        let (stride, len) = (self.stride, self.falls.len() - MAX_LANES);
        let (summands, falls) = (&mut self.summands[..len + MAX_LANES], &mut *self.falls);
        let [k, twice_stride] = W::pack(self.k, 2 * stride as u64).halves();
        let all_starts = &self.starts[first - stride * stride..];
        let starts = all_starts.as_chunks::<LEN>().0;
        let sums = self.sums[first..].as_chunks_mut::<LEN>().0;
        let chunks = ends.as_chunks_mut::<LEN>().0.iter_mut().zip(starts).zip(sums);
        for (number, ((ends, &starts), sums)) in chunks.enumerate() {
            if LEN > 1 {
                prefetch(all_starts, number * LEN + AHEAD);
                prefetch(sums, AHEAD);
            }
            let width = first + number * LEN;
            let (from, to) = ((width - stride) & (len - 1), width & (len - 1));
            let (mut summand, mut fall) =
                (*chunk::<W, LEN>(summands, from), *chunk::<W, LEN>(falls, from));
            let (marks, mut sum) = (std::mem::replace(ends, [W::default(); LEN]), *sums);
            for at in 0..LEN {
                let ([lines, started], [excess, ended]) = (starts[at].halves(), marks[at].halves());
                // The starts are symmetric in p and v, so their falls give their heights s·(p + v).
                let new = k * lines - twice_stride * started;
                let old = summand[at] - fall[at] + excess;
                (summand[at], fall[at]) = (old + new, fall[at] + started - ended);
                // A line's first box has u = s, and counts half.
                let half = old + old + new;
                sum[at] = sum[at] + half + half;
            }
            *sums = sum;
            (*chunk(summands, to), *chunk(falls, to)) = (summand, fall);
            if stride >= MAX_LANES && to < MAX_LANES {
                (*chunk(summands, len + to), *chunk(falls, len + to)) = (summand, fall);
            }
        }
    }
}

#[inline(always)]
fn chunk<W, const LEN: usize>(ring: &mut [W], first: usize) -> &mut [W; LEN] {
    &mut ring[first..first + LEN].as_chunks_mut().0[0]
}
