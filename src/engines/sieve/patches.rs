//! The few cells where a ring's own `G` differs from the one that its bank shares.
//!
//! All sixteen rings step with the `G` of the ring [`CENTRE`]. A term of `G_{y+1} − G_y` between
//! two rings is then owed to every ring beyond it, as seen from the centre.

use super::cells::Cell;
use super::progressions::Changes;
use crate::math::simd::stride::RINGS;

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
    pub fn column(&self) -> usize {
        self.column as usize
    }

    #[inline(always)]
    pub fn apply(self, rings: &mut [T], pitch: usize) {
        let boundary = self.boundary as usize;
        let beyond = if boundary < CENTRE { 0..boundary + 1 } else { boundary + 1..RINGS };
        let mut at = beyond.start * pitch + self.column();
        while at < beyond.end * pitch {
            rings[at] = rings[at].plus(self.change);
            at += pitch;
        }
    }
}

/// A walk along a bank's patches, from small `m` to large.
pub(super) struct Patches([Changes; RINGS - 1]);

impl Patches {
    #[inline(always)]
    pub fn new(first_y: u64, start: u64) -> Self {
        Self(std::array::from_fn(|boundary| Changes::new(first_y + boundary as u64, start)))
    }

    /// Calls `visit` on the next patches below `end`. `column` says where an `m` lies in the rings.
    #[inline(always)]
    pub fn until<T: Cell>(
        &mut self,
        end: u64,
        column: impl Fn(u64) -> u64,
        mut visit: impl FnMut(Patch<T>),
    ) {
        // Spelt out, so that each boundary's loop over rings has a constant length.
        macro_rules! boundaries {
            ($($boundary:literal)+) => {$(
                self.0[$boundary].until(end, |m, change| {
                    let change = T::wrapped(if $boundary < CENTRE { -change } else { change }.into());
                    visit(Patch { column: column(m) as u32, boundary: $boundary, change });
                });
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
