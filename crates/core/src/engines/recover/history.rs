//! The *history*: the primitive kernels that the Möbius transforms will subtract from later ones.
//! Prefix sums, the *marks*, are stored beside it, so that any change to it shows.
//!
//! Entry `k` sums the contributions to `k` of its *chain* `k, k/2, k/4, …`, so one subtraction
//! takes off a whole chain, and half of them are saved. Of the `d ≥ 2` with `d·k = m`, those that
//! *count* for `k` are the odd ones and 2. If `2k` is past the last entry, `k` ends its chain, and
//! all count.

use std::ops::{Add, Sub};

use rayon::prelude::*;

use super::kernels::Block;
use crate::math::buffer::Buffer;

/// Only `m` up to about `2^34` are kept. There `h ≤ m(1 + ln m)³/2 < 2^47` and `c < 2^81`. An entry
/// is a part of those, so it fits two words.
const H_BITS: u32 = 47;
const MARK_EVERY: usize = 64;
/// So many runs of entries between two marks are worth a thread's while.
const RUNS_A_TASK: usize = 64;

/// `[h + 2^47·(c div 2^64), c mod 2^64]`.
pub(super) type Packed = [u64; 2];

#[inline(always)]
pub(super) fn unpack([high, low]: Packed) -> (u64, u128) {
    (high & ((1 << H_BITS) - 1), u128::from(high >> H_BITS) << 64 | u128::from(low))
}

/// `Σ h` and `Σ c`, each modulo its word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(Rust, packed(8))]
pub struct KernelSum(pub(super) u64, pub(super) u128);

impl KernelSum {
    #[inline(always)]
    pub(super) fn of(entries: impl Iterator<Item = (u64, u128)>) -> Self {
        entries.fold(Self::default(), |tally, (h, c)| tally + Self(h, c))
    }
}

impl Add for KernelSum {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0), self.1.wrapping_add(other.1))
    }
}

impl Sub for KernelSum {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0), self.1.wrapping_sub(other.1))
    }
}

/// The entries from `m = 0`.
pub(super) struct History {
    room: Buffer<Packed>,
    len: usize,
    /// Mark `i` is the sum of the entries below `i·MARK_EVERY`, or of all so far, taken as they
    /// were written.
    marks: Vec<KernelSum>,
}

impl History {
    pub fn bytes(capacity: u64) -> u64 {
        capacity * size_of::<Packed>() as u64
            + capacity / MARK_EVERY as u64 * size_of::<KernelSum>() as u64
    }

    pub fn new(capacity: usize) -> Self {
        let mut marks = Vec::with_capacity(capacity / MARK_EVERY + 2);
        marks.extend([KernelSum::default(); 2]);
        Self { room: Buffer::zeroed(capacity), len: 0, marks }
    }

    pub fn capacity(&self) -> usize {
        self.room.len()
    }

    /// The first `k` that ends its chain.
    pub fn chain_ends(&self) -> u64 {
        self.capacity().div_ceil(2) as u64
    }

    pub fn entries(&self) -> &[Packed] {
        &self.room[..self.len]
    }

    pub fn entries_mut(&mut self) -> &mut [Packed] {
        &mut self.room[..self.len]
    }

    /// Takes in as much of `block`, which follows the entries so far, as there is room for.
    pub fn extend(&mut self, block: Block) {
        let (first, end) = (self.len, self.capacity().min(self.len + block.h.len()));
        while self.len < end {
            // Entry `k` needs entry `k/2`, so the entries up to twice the length are independent.
            let (start, stop) = (self.len, end.min(2 * self.len.max(1)));
            let (known, fresh) = self.room[..stop].split_at_mut(start);
            let write = |(run, entries): (usize, &mut [Packed])| {
                let from = if run == 0 { start } else { (start / MARK_EVERY + run) * MARK_EVERY };
                KernelSum::of((from..).zip(entries).map(|(k, entry)| {
                    let half = known.get(k / 2).filter(|_| k % 2 == 0);
                    let half = unpack(half.copied().unwrap_or_default());
                    let (h, c) = (block.h[k - first] + half.0, block.c[k - first] + 2 * half.1);
                    *entry = [h | ((c >> 64) as u64) << H_BITS, c as u64];
                    (h, c)
                }))
            };
            let (head, rest) = fresh.split_at_mut(fresh.len().min(MARK_EVERY - start % MARK_EVERY));
            let runs = rayon::iter::once(head).chain(rest.par_chunks_mut(MARK_EVERY)).enumerate();
            let sums: Vec<KernelSum> = runs.with_min_len(RUNS_A_TASK).map(write).collect();
            let mut tally = self.marks.pop().unwrap_or_default();
            self.marks.extend(sums.into_iter().map(|sum| {
                tally = tally + sum;
                tally
            }));
            self.marks.resize(stop / MARK_EVERY + 2, tally);
            self.len = stop;
        }
    }

    /// The sum of the entries below `end`, or `None` if an entry between the two marks around `end`
    /// has changed.
    fn below(&self, end: usize) -> Option<KernelSum> {
        let (mark, entries) = (end / MARK_EVERY, self.entries());
        let tally = |entries: &[Packed]| KernelSum::of(entries.iter().copied().map(unpack));
        let below = self.marks[mark] + tally(&entries[mark * MARK_EVERY..end]);
        let rest = tally(&entries[end..self.len.min((mark + 1) * MARK_EVERY)]);
        (below + rest == self.marks[mark + 1]).then_some(below)
    }

    /// `Σ h[k]` and `Σ d·c[k]` over the `d·k < end` that count: all that the transform takes off
    /// below `end`. It reads only a few entries near each of `2√end` marks.
    pub fn multiples_below(&self, end: u64) -> Option<KernelSum> {
        let below = |k: u64| self.below(self.len.min(k as usize));
        // `Σ h` and `Σ d·c` for one sum of entries, over every second d from `first` to `last`.
        let times = |KernelSum(h, c): KernelSum, first: u64, last: u64| {
            let count = (last + 2).saturating_sub(first) / 2;
            KernelSum(
                h.wrapping_mul(count),
                c.wrapping_mul(u128::from(count) * u128::from(first + count - 1)),
            )
        };
        let last = end.saturating_sub(1);
        // The `d` from one of these on all have the same largest `k`.
        let next = |&d: &u64| (d <= last).then(|| last / (last / d) + 1);
        let firsts: Vec<u64> = std::iter::successors(Some(3), next).collect();
        let of_run = |ends: &[u64]| {
            let (d, last_d, k) = (ends[0], ends[1] - 1, last / ends[0]);
            let all = below(k + 1)?;
            let of_odd = times(all, d | 1, last_d);
            if k < self.chain_ends() {
                return Some(of_odd);
            }
            Some(of_odd + times(all - below(self.chain_ends())?, d + d % 2, last_d))
        };
        let runs = firsts.par_windows(2).with_min_len(RUNS_A_TASK).map(of_run);
        Some(
            times(below(last / 2 + 1)?, 2, 2)
                + runs.try_reduce(KernelSum::default, |a, b| Some(a + b))?,
        )
    }
}
