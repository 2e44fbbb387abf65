//! A window's `V`, which all threads add to.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::engines::job::Job;
use crate::math::simd::{Simd, dispatch, half_of_word, prefetch};

/// How many entries share a lock. Every pass starts on a multiple of it.
pub(super) const LOCKED_LEN: u64 = 1 << 13;

/// The most that a sum in one word is planned to hold.
pub(super) fn word_capacity(job: &Job) -> f64 {
    (u64::MAX >> job.tuning.lost_bits) as f64
}

struct Chunk<'a> {
    totals: &'a mut [u128],
    /// Whether `totals` still hold an earlier window. Their first user clears them, which spares a
    /// pass.
    is_stale: bool,
    /// The sums of 32-bit steps, which have each vector's low halves before its high. Every thread
    /// brings some, so they gather as they are, and are sorted into the totals once.
    halves: &'a mut [u64],
    /// The most that an entry of `halves` is likely to be.
    held: f64,
}

impl Chunk<'_> {
    fn clear_if_stale(&mut self) {
        if std::mem::take(&mut self.is_stale) {
            self.totals.fill(0);
        }
    }
}

/// Moves the sums of 32-bit steps into `totals`, from any multiple of 16 on.
pub(super) fn sort_halves(job: &Job, totals: &mut [u128], halves: &mut [u64]) {
    let lanes = job.isa.lanes();
    for (totals, sums) in totals.chunks_mut(2 * lanes).zip(halves.chunks(2 * lanes)) {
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
    halves.fill(0);
}

dispatch!(
    /// Moves `sums` into `gathered`. Both are whole vectors, and seldom in a near cache.
    fn gather = gather_in_lanes(gathered: &mut [u64], sums: &mut [u64])
);

#[inline(always)]
fn gather_in_lanes(_: impl Simd, gathered: &mut [u64], sums: &mut [u64]) {
    const AHEAD: usize = 256;
    for (gathered, sums) in
        gathered.as_chunks_mut::<8>().0.iter_mut().zip(sums.as_chunks_mut::<8>().0)
    {
        prefetch(gathered, AHEAD);
        prefetch(sums, AHEAD);
        let (before, sums) = (*gathered, std::mem::take(sums));
        *gathered = std::array::from_fn(|at| before[at].wrapping_add(sums[at]));
    }
}

pub(super) struct Totals<'a> {
    job: &'a Job,
    start: u64,
    chunks: Vec<Mutex<Chunk<'a>>>,
}

impl<'a> Totals<'a> {
    /// `totals` may hold anything. `scratch` is as long, and zero.
    pub fn new(job: &'a Job, start: u64, totals: &'a mut [u128], scratch: &'a mut [u64]) -> Self {
        let chunks =
            totals.chunks_mut(LOCKED_LEN as usize).zip(scratch.chunks_mut(LOCKED_LEN as usize));
        let chunks = chunks.map(|(totals, halves)| {
            Mutex::new(Chunk { totals, is_stale: true, halves, held: 0.0 })
        });
        Self { job, start, chunks: chunks.collect() }
    }

    fn for_chunks<T>(&self, start: u64, sums: &mut [T], add: impl Fn(&mut Chunk, &mut [T])) {
        debug_assert!((start - self.start).is_multiple_of(LOCKED_LEN));
        let chunks = &self.chunks[((start - self.start) / LOCKED_LEN) as usize..];
        for (chunk, sums) in chunks.iter().zip(sums.chunks_mut(LOCKED_LEN as usize)) {
            add(&mut chunk.lock().unwrap_or_else(PoisonError::into_inner), sums);
        }
    }

    /// Moves `sums`, which are those from `m = start` on, into the totals.
    pub fn take<T: Default + Into<u128>>(&self, start: u64, sums: &mut [T]) {
        self.for_chunks(start, sums, |chunk, sums| {
            chunk.clear_if_stale();
            for (total, sum) in chunk.totals.iter_mut().zip(sums) {
                *total = total.wrapping_add(std::mem::take(sum).into());
            }
        });
    }

    /// [`Self::take`] for the sums of 32-bit steps, which are likely to be at most `largest`.
    pub fn take_halves(&self, start: u64, sums: &mut [u64], largest: f64) {
        self.for_chunks(start, sums, |chunk, sums| {
            if chunk.held + largest >= word_capacity(self.job) {
                chunk.clear_if_stale();
                sort_halves(self.job, chunk.totals, chunk.halves);
                chunk.held = 0.0;
            }
            chunk.held += largest;
            gather(self.job.isa, chunk.halves, sums);
        });
    }

    /// After this, the totals lack only what [`sort_halves`] takes from the scratch.
    pub fn finish(self) {
        let chunks = self.chunks.into_iter();
        let chunks = chunks.map(|chunk| chunk.into_inner().unwrap_or_else(PoisonError::into_inner));
        let stale: Vec<_> = chunks.filter(|chunk| chunk.is_stale).collect();
        stale.into_par_iter().for_each(|chunk| chunk.totals.fill(0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::settings::Settings;

    #[test]
    fn gathered_sums_reach_the_totals_before_their_words_wrap() {
        let (mut values, mut scratch, sum) = ([9; 16], [0; 16], 3 << 61);
        let gather = |job: &Job| {
            let totals = Totals::new(job, 0, &mut values, &mut scratch);
            (0..7).for_each(|_| totals.take_halves(0, &mut [sum; 16], sum as f64));
            totals.finish();
            sort_halves(job, &mut values, &mut scratch);
            Ok(())
        };
        Job::run(Settings::default(), gather).unwrap();
        assert_eq!((values, scratch), ([7 * u128::from(sum); 16], [0; 16]));
    }
}
