//! A window's `V`, which all threads add to.

use std::sync::{Mutex, PoisonError};

use crate::math::simd::{Isa, half_of_word};

/// How many entries share a lock. Every pass starts on a multiple of it.
pub(super) const LOCKED_LEN: u64 = 1 << 13;

pub(super) struct Totals<'a> {
    start: u64,
    chunks: Vec<Mutex<&'a mut [u128]>>,
}

impl<'a> Totals<'a> {
    pub fn new(start: u64, totals: &'a mut [u128]) -> Self {
        Self { start, chunks: totals.chunks_mut(LOCKED_LEN as usize).map(Mutex::new).collect() }
    }

    fn for_chunks<T>(&self, start: u64, sums: &mut [T], add: impl Fn(&mut [u128], &mut [T])) {
        debug_assert!((start - self.start).is_multiple_of(LOCKED_LEN));
        let chunks = &self.chunks[((start - self.start) / LOCKED_LEN) as usize..];
        for (chunk, sums) in chunks.iter().zip(sums.chunks_mut(LOCKED_LEN as usize)) {
            add(&mut chunk.lock().unwrap_or_else(PoisonError::into_inner), sums);
        }
    }

    /// Moves `sums`, which are those from `m = start` on, into the totals.
    pub fn take<T: Default + Into<u128>>(&self, start: u64, sums: &mut [T]) {
        self.for_chunks(start, sums, |totals, sums| {
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total = total.wrapping_add(std::mem::take(sum).into());
            }
        });
    }

    /// [`Self::take`] for the sums of 32-bit steps, which have each vector's low halves before its
    /// high.
    pub fn take_halves(&self, isa: Isa, start: u64, sums: &mut [u64]) {
        let lanes = isa.lanes();
        self.for_chunks(start, sums, |totals, sums| {
            for (totals, sums) in totals.chunks_mut(2 * lanes).zip(sums.chunks(2 * lanes)) {
                let (low, high) = sums.split_at(lanes);
                for (pair, (&low, &high)) in
                    totals.as_chunks_mut::<2>().0.iter_mut().zip(low.iter().zip(high))
                {
                    for (half, sum) in [low, high].into_iter().enumerate() {
                        let total = &mut pair[half_of_word(0, half)];
                        *total = total.wrapping_add(sum.into());
                    }
                }
            }
            sums.fill(0);
        });
    }
}
