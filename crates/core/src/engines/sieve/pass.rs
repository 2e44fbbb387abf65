//! A bank's ring buffers (*rings*, one for each `y`) during one pass, and how one run of them is
//! stepped and patched. `docs/strided-sum.md` has a worked example.
//!
//! Lay `m` out in rows of one period `P`. The rings hold one row, and a step overwrites its column
//! in place. Ring `i` has `y = P − 15 + i`, so its step reads the row above, `15 − i` columns to
//! the right. In the last 15 columns that is past the ring's end, and means the first 16 columns of
//! the step's own row. A *wrap-around copy* of those columns therefore stands after each ring.
//!
//! A *run* is a range of columns in one row, stepped with the shared `G` and then patched. Any
//! order of runs is right that keeps this invariant: **a run starts only when the columns that it
//! reads hold the row above, patched.**
//!
//! A *double run* also takes the same columns of the next row. The upper row's cells then never
//! reach memory, so its patches go in beforehand. It reads up to 30 columns past the ring's end, where
//! the *lookahead* stands: the upper row's first 32 cells.

use std::ops::Range;

use super::cells::Cell;
use super::patches::{Patch, Patches};
use crate::engines::sieve::step::{Cellwise, DoubleRun, LOOKAHEAD, Later, RINGS, Run, Step};
use crate::math::simd::Simd;

/// The first columns of one row, in each ring.
pub(super) type FirstColumns<T> = [[T; LOOKAHEAD]; RINGS];

/// The sums cell by cell. The arrays come by value, so the compiler needs no test for overlap.
#[inline(always)]
pub(super) fn added<T: Cell>(mut cells: [T; LOOKAHEAD], others: [T; LOOKAHEAD]) -> [T; LOOKAHEAD] {
    for (cell, other) in cells.iter_mut().zip(&others) {
        *cell = cell.plus(*other);
    }
    cells
}

/// A bank's work on the `m` of `range`. Entry 0 of `g` and of `sums` is that of `range.start`.
pub(super) struct Pass<'a, T> {
    pub rings: &'a mut [T],
    pub period: usize,
    pub range: Range<u64>,
    pub g: &'a [T],
    pub sums: &'a mut [u64],
    /// The address of the cells that are stepped next, to prefetch them.
    pub next_bank: usize,
}

impl<T: Cell> Pass<'_, T> {
    #[inline(always)]
    pub fn pitch(&self) -> usize {
        self.rings.len() / RINGS
    }

    #[inline(always)]
    fn first_y(&self) -> u64 {
        (self.period - RINGS + 1) as u64
    }

    #[inline(always)]
    pub fn patches<S: Simd>(&self) -> Patches<S> {
        Patches::new(self.first_y(), self.range.start)
    }

    /// Steps `columns` of one row. The first of them has `m = range.start + at`.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        (simd, step): (S, impl Step<Cell = T>),
        at: usize,
        columns: Range<usize>,
        later: Option<Later>,
    ) {
        debug_assert!(columns.end <= self.period && columns.len() <= self.period - RINGS);
        debug_assert!(columns.start.is_multiple_of(RINGS) && columns.end.is_multiple_of(RINGS));
        let run = Run {
            pitch: self.pitch(),
            rings: &mut self.rings[columns.start..],
            g: &self.g[at..][..columns.len()],
            sums: &mut self.sums[at..][..columns.len()],
            later,
        };
        step.run(simd, run);
    }

    /// [`Self::step`] for a double run. `at` is that of the upper row.
    #[inline(always)]
    pub fn step_double<S: Simd>(
        &mut self,
        (simd, step): (S, impl Step<Cell = T>),
        at: usize,
        columns: Range<usize>,
        later: Later,
    ) {
        let (lower, pitch) = (at + self.period, self.pitch());
        let (upper_sums, lower_sums) = self.sums.split_at_mut(lower);
        let run = DoubleRun {
            rings: &mut self.rings[columns.start..],
            pitch,
            g: [&self.g[at..][..columns.len() + RINGS], &self.g[lower..][..columns.len()]],
            sums: [&mut upper_sums[at..], lower_sums],
            later,
        };
        step.run_double(simd, run);
    }

    /// What the untiled double run at `at` prefetches. The last ones of a pass each take a part of the
    /// next bank, whose first row would otherwise wait for memory.
    #[inline(always)]
    pub fn part_of_next_bank(&self, at: usize) -> Later {
        let part = (self.g.len() - at) / (2 * self.period) - 1;
        let distance = self.next_bank.wrapping_sub(self.rings.as_ptr().addr()) / size_of::<T>();
        let in_rings = if part <= RINGS { distance.wrapping_add(part * self.period) } else { 0 };
        Later { in_g_and_sums: None, in_rings }
    }

    /// A closure that applies a patch after its step, to the cells that the step has written.
    #[inline(always)]
    pub fn after(&mut self) -> impl FnMut(Patch) {
        let pitch = self.pitch();
        let mut written = Cellwise::new(self.rings, pitch);
        #[inline(always)]
        move |patch: Patch| patch.apply(&mut written)
    }

    /// A closure that applies a patch before its step, to the cells that the step will read, in the
    /// row that starts at `m = range.start + at`. The step then counts the patch one row too early,
    /// so the closure also takes it off that step's sum.
    #[inline(always)]
    pub fn before(&mut self, at: usize) -> impl FnMut(Patch) {
        let (pitch, first_y, sums) = (self.pitch(), self.first_y(), &mut self.sums[at..]);
        let mut read = Cellwise::new(&mut self.rings[RINGS - 1..], pitch - 1);
        #[inline(always)]
        move |patch: Patch| {
            patch.apply(&mut read);
            patch.discount(first_y, sums);
        }
    }

    /// Applies [`Patch::pass_on`] to the lower row that starts at `at`, after its double run.
    #[inline(always)]
    pub fn pass_on<S: Simd>(&mut self, at: usize, patch: Patch) {
        let (pitch, sums) = (self.pitch(), &mut self.sums[at..]);
        patch.pass_on::<S, T>(self.period, &mut Cellwise::new(self.rings, pitch), sums);
    }

    /// One ring's lookahead, for the upper row that starts at `at`.
    #[inline(always)]
    pub fn lookahead(&self, at: usize, ring: usize) -> [T; LOOKAHEAD] {
        let read = &self.rings[ring * self.pitch() + RINGS - 1 - ring..];
        added(read.as_chunks().0[0], self.g[at..].as_chunks().0[0])
    }

    /// The cells after a ring's end.
    #[inline(always)]
    pub fn past_the_end(&mut self, ring: usize) -> &mut [T; LOOKAHEAD] {
        let start = ring * self.pitch() + self.period;
        &mut self.rings[start..].as_chunks_mut().0[0]
    }

    /// Copies out the first 16 columns of each ring.
    #[inline(always)]
    pub fn save_first_columns(&self, first_columns: &mut FirstColumns<T>) {
        for (first_columns, ring) in
            first_columns.iter_mut().zip(self.rings.chunks_exact(self.pitch()))
        {
            first_columns[..RINGS].copy_from_slice(&ring[..RINGS]);
        }
    }

    /// Makes each ring's wrap-around copy equal to its first 16 columns as they are now.
    #[inline(always)]
    pub fn refresh_wrap_copy(&mut self) {
        let pitch = self.pitch();
        Cellwise::new(self.rings, pitch).copy_first_columns(self.period);
    }
}
