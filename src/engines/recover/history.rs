//! The primitive kernels that later ones need, with marks by which any change to them shows.

use std::ops::{Add, Sub};

use super::kernels::Block;
use crate::math::simd::Buffer;

/// Only `m` up to about `2^34` are kept. There `h* ≤ m(1 + ln m)³/2 < 2^47` and `c* < 2^81`, so an
/// entry fits two words.
const H_BITS: u32 = 47;
const MARK_EVERY: usize = 64;

/// `[h* + 2^47·(c* div 2^64), c* mod 2^64]`.
pub(super) type Packed = [u64; 2];

#[inline(always)]
pub(super) fn unpack([high, low]: Packed) -> (u64, u128) {
    (high & ((1 << H_BITS) - 1), u128::from(high >> H_BITS) << 64 | u128::from(low))
}

/// `Σ h` and `Σ c`, each modulo its word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(Rust, packed(8))]
pub(crate) struct Tally(u64, u128);

impl Tally {
    #[inline(always)]
    pub(super) fn of(entries: impl Iterator<Item = (u64, u128)>) -> Self {
        entries.fold(Self::default(), |tally, (h, c)| tally + Self(h, c))
    }
}

impl Add for Tally {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0), self.1.wrapping_add(other.1))
    }
}

impl Sub for Tally {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0), self.1.wrapping_sub(other.1))
    }
}

/// The entries from `m = 0`.
pub(super) struct History {
    room: Buffer<Packed>,
    len: usize,
    /// Entry `i` tallies those below `i·MARK_EVERY`, or all so far, as they came.
    marks: Vec<Tally>,
}

impl History {
    pub fn bytes(capacity: u64) -> u64 {
        capacity * size_of::<Packed>() as u64
            + capacity / MARK_EVERY as u64 * size_of::<Tally>() as u64
    }

    pub fn new(capacity: usize) -> Self {
        let mut marks = Vec::with_capacity(capacity / MARK_EVERY + 2);
        marks.extend([Tally::default(); 2]);
        Self { room: Buffer::zeroed(capacity), len: 0, marks }
    }

    pub fn capacity(&self) -> usize {
        self.room.len()
    }

    pub fn entries(&self) -> &[Packed] {
        &self.room[..self.len]
    }

    #[cfg(test)]
    pub fn entries_mut(&mut self) -> &mut [Packed] {
        &mut self.room[..self.len]
    }

    /// Takes in as much of `block`, which follows the entries so far, as there is room for.
    pub fn extend(&mut self, block: Block) {
        let mut tally = self.marks.pop().unwrap_or_default();
        for (entry, (_, h, c)) in self.room[self.len..].iter_mut().zip(block.entries()) {
            *entry = [h | ((c >> 64) as u64) << H_BITS, c as u64];
            (tally, self.len) = (tally + Tally(h, c), self.len + 1);
            if self.len.is_multiple_of(MARK_EVERY) {
                self.marks.push(tally);
            }
        }
        self.marks.push(tally);
    }

    /// The tally of the entries below `end`, or `None` if one between its two marks has changed.
    fn below(&self, end: usize) -> Option<Tally> {
        let (mark, entries) = (end / MARK_EVERY, self.entries());
        let tally = |entries: &[Packed]| Tally::of(entries.iter().copied().map(unpack));
        let below = self.marks[mark] + tally(&entries[mark * MARK_EVERY..end]);
        let rest = tally(&entries[end..self.len.min((mark + 1) * MARK_EVERY)]);
        (below + rest == self.marks[mark + 1]).then_some(below)
    }

    /// `Σ h*[k]` and `Σ d·c*[k]` over `d·k < end` with `d ≥ 2` and `k` kept: all that the transform
    /// takes off below `end`. It reads only a few entries near each of `2√end` marks.
    pub fn multiples_below(&self, end: u64) -> Option<Tally> {
        let (last, mut d, mut total) = (end.saturating_sub(1), 2, Tally::default());
        while d <= last {
            // These d all have the same largest k.
            let (k, last_d) = (last / d, last / (last / d));
            let Tally(h, c) = self.below(self.len.min(k as usize + 1))?;
            let (count, sum) =
                (last_d - d + 1, u128::from(d + last_d) * u128::from(last_d - d + 1) / 2);
            total = total + Tally(h.wrapping_mul(count), c.wrapping_mul(sum));
            d = last_d + 1;
        }
        Some(total)
    }
}
