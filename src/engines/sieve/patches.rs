//! The few cells where a ring's own `G` differs from the one that its bank shares.
//!
//! All sixteen rings step with the `G` of the ring [`CENTRE`]. A term of `G_{y+1} − G_y` between
//! two rings is then owed to every ring beyond it, as seen from the centre.

use super::cells::Cell;
use super::progressions::Changes;
use crate::math::simd::stride::{RINGS, update_column};

pub(super) const CENTRE: usize = RINGS / 2;

/// A change to one column of the rings beyond a boundary.
#[derive(Clone, Copy, Default)]
pub(super) struct Patch<T> {
    column: u32,
    /// It lies between this ring and the next.
    boundary: u32,
    change: T,
}

impl<T: Cell> Patch<T> {
    #[inline(always)]
    pub fn new(column: u64, boundary: usize, change: i64) -> Self {
        Self { column: column as u32, boundary: boundary as u32, change: T::wrapped(change.into()) }
    }

    #[inline(always)]
    pub fn apply(self, rings: &mut [T], pitch: usize) {
        let boundary = self.boundary as usize;
        let beyond = if boundary < CENTRE { 0..boundary + 1 } else { boundary + 1..RINGS };
        update_column(rings, pitch, beyond, self.column as usize, |cell| cell.plus(self.change));
    }
}

/// A walk along a bank's patches, from small `m` to large.
pub(super) struct Patches {
    first_y: u64,
    boundaries: [Changes; RINGS - 1],
}

impl Patches {
    #[inline(always)]
    pub fn new(first_y: u64, start: u64) -> Self {
        Self {
            first_y,
            boundaries: std::array::from_fn(|ring| Changes::new(first_y + ring as u64, start)),
        }
    }

    /// Calls `visit(m, boundary, change)` on the next patches below `end`. That must be at most
    /// `first_y` past the last call's, so that no progression has two of them.
    #[inline(always)]
    pub fn until(&mut self, end: u64, mut visit: impl FnMut(u64, usize, i64)) {
        // Spelt out, so that each has its own branches, and a constant number of rings to change.
        macro_rules! boundaries {
            ($($boundary:literal)+) => {$(
                let (changes, y) = (&mut self.boundaries[$boundary], self.first_y + $boundary);
                let sign = if $boundary < CENTRE { -1 } else { 1 };
                if let Some((m, loss)) = changes.next_loss(y, end) {
                    visit(m, $boundary, sign * loss);
                }
                if let Some((m, gain)) = changes.next_gain(y, end) {
                    visit(m, $boundary, sign * gain);
                }
            )+};
        }
        boundaries!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14);
    }
}

/// The patches of one tile, sorted into a list for each run.
#[derive(Default)]
pub(super) struct PatchLists<T> {
    /// Each with the index of the one before it in its list.
    patches: Vec<(Patch<T>, u32)>,
    last: Vec<u32>,
}

impl<T: Cell> PatchLists<T> {
    const NONE: u32 = u32::MAX;

    #[inline(always)]
    pub fn reset(&mut self, runs: usize) {
        self.patches.clear();
        self.last.clear();
        self.last.resize(runs, Self::NONE);
    }

    #[inline(always)]
    pub fn push(&mut self, run: usize, patch: Patch<T>) {
        let previous = std::mem::replace(&mut self.last[run], self.patches.len() as u32);
        self.patches.push((patch, previous));
    }

    #[inline(always)]
    pub fn apply(&self, run: usize, rings: &mut [T], pitch: usize) {
        let mut index = self.last[run];
        while let Some(&(patch, previous)) = self.patches.get(index as usize) {
            patch.apply(rings, pitch);
            index = previous;
        }
    }
}
