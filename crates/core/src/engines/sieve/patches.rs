//! Patches: corrections to the few cells where a ring's own `G` differs from the one that its bank
//! shares. `docs/strided-sum.md` lists those of one small row.
//!
//! All sixteen rings step with the `G` of the ring [`CENTRE`]. A *boundary* lies between the rings
//! of `y` and `y + 1`. Each term of `G_{y+1} − G_y` must then be added to all rings above its
//! boundary if the centre is below it, and otherwise subtracted from all rings below it.

use std::marker::PhantomData;
use std::ops::Range;

use super::cells::Cell;
use crate::engines::sieve::step::{Cellwise, RINGS};
use crate::math::simd::{Simd, half_of_word};

pub(super) const CENTRE: usize = RINGS / 2;
/// In rows up to this long, the processor cannot foresee which boundaries have a patch. Applying
/// empty ones too is then cheaper than asking.
pub(super) const SHORT_PERIOD: usize = 192;

/// A change to one column of all rings on the far side of a boundary from the centre.
#[derive(Clone, Copy, Default)]
pub(super) struct Patch {
    pub column: u32,
    /// The position, in the row's sums, of the sum for that column.
    place: u32,
    /// The boundary lies between the ring with this index and the next.
    boundary: u32,
    change: i32,
}

impl Patch {
    #[inline(always)]
    fn beyond(self) -> Range<usize> {
        let boundary = self.boundary as usize;
        if boundary < CENTRE { 0..boundary + 1 } else { boundary + 1..RINGS }
    }

    #[inline(always)]
    pub fn apply<T: Cell>(self, rings: &mut Cellwise<T>) {
        let change = T::wrapped(self.change.into());
        rings.update(self.beyond(), self.column as usize, |cell| cell.plus(change));
    }

    /// Whether the last columns of the patch's own row read the cells that it changes.
    #[inline(always)]
    pub fn wraps(self) -> bool {
        (self.column as usize) < RINGS - 1
    }

    /// Gives the patch to the steps of its own row that have read its cells without it: to what they
    /// wrote, and to the row's `sums`.
    #[inline(always)]
    pub fn pass_on<S: Simd, T: Cell>(
        self,
        period: usize,
        rings: &mut Cellwise<T>,
        sums: &mut [u64],
    ) {
        for ring in self.beyond() {
            let y = period - (RINGS - 1 - ring);
            let column = self.column as usize + y;
            if column < period {
                rings.update(ring..ring + 1, column, |cell| {
                    cell.plus(T::wrapped(self.change.into()))
                });
                let sum = &mut sums[place::<S>(column as u32) as usize];
                *sum = sum.wrapping_add((y as u64).wrapping_mul(self.change as u64));
            }
        }
    }

    /// Takes the patch, times each of its rings' `y`, off the `sums` of its row.
    #[inline(always)]
    pub fn discount(self, first_y: u64, sums: &mut [u64]) {
        let Range { start, end } = self.beyond();
        let all_y = (end - start) as u64 * first_y + ((end - start) * (start + end - 1) / 2) as u64;
        let sum = &mut sums[self.place as usize];
        *sum = sum.wrapping_sub(all_y.wrapping_mul(self.change as u64));
    }
}

/// The position, in a row of sums, of the sum for `column`. Steps on 32-bit cells write the sums of
/// a vector's low halves first, and then those of its high halves.
#[inline(always)]
fn place<S: Simd>(column: u32) -> u32 {
    let (words, half) = (S::LANES as u32, half_of_word(0, column as usize % 2) as u32);
    column / (2 * words) * (2 * words) + words * half + column / 2 % words
}

/// A number for each boundary, and one to spare, so that loops over them run in vectors.
type ByBoundary = [u32; RINGS];

/// For each boundary, a cursor over the multiples of its stride, which is where its patches fall.
#[repr(align(64))]
struct Multiples {
    strides: ByBoundary,
    /// How far ahead the next multiple is.
    distances: ByBoundary,
    /// The next multiple divided by the stride. It is below `2^31`, as a stride is at least 18 and
    /// `m < 18·2^31`.
    quotients: ByBoundary,
    /// The patches of the latest stretch. Where it had no multiple, they are empty.
    columns: ByBoundary,
    places: ByBoundary,
    changes: ByBoundary,
}

impl Multiples {
    #[inline(always)]
    fn new(start: u64, stride: impl Fn(u32) -> u32) -> Self {
        let strides: ByBoundary = std::array::from_fn(|boundary| stride(boundary as u32));
        let quotients = strides.map(|stride| start.div_ceil(stride.into()) as u32);
        let distances = std::array::from_fn(|at| {
            quotients[at].wrapping_mul(strides[at]).wrapping_sub(start as u32)
        });
        Self {
            strides,
            distances,
            quotients,
            columns: [0; RINGS],
            places: [0; RINGS],
            changes: [0; RINGS],
        }
    }

    /// Records the next patch of each boundary that has one in `stretch`. `change(stride, quotient)`
    /// is the term of `G_{y+1} − G_y` at a multiple.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    #[cfg_attr(target_family = "wasm", inline(never))]
    fn advance<S: Simd>(
        &mut self,
        stretch: Stretch,
        empty_column: u32,
        change: impl Fn(u32, u32) -> u32,
    ) {
        for at in 0..RINGS {
            let (stride, distance, quotient) =
                (self.strides[at], self.distances[at], self.quotients[at]);
            let if_due = |value: u32| if distance < stretch.len { value } else { 0 };
            let column = stretch.first_column + distance;
            let column = if_due(column.min(column.wrapping_sub(stretch.period)));
            // Empty patches in one column would each wait for the one before.
            let empty_column = empty_column | (2 * at as u32);
            self.columns[at] = if distance < stretch.len { column } else { empty_column };
            self.places[at] = place::<S>(column);
            let change = if_due(change(stride, quotient));
            self.changes[at] = if at < CENTRE { change.wrapping_neg() } else { change };
            self.distances[at] = distance + if_due(stride);
            self.quotients[at] = quotient + if_due(1);
        }
    }
}

/// The next `len` values of `m`, which are at most one period.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    first_column: u32,
    len: u32,
    period: u32,
}

impl Stretch {
    #[inline(always)]
    pub fn new(first_column: usize, len: usize, period: usize) -> Self {
        Self { first_column: first_column as u32, len: len as u32, period: period as u32 }
    }
}

/// Generates a bank's patches, from small `m` to large.
pub(super) struct Patches<S> {
    losses: Multiples,
    gains: Multiples,
    /// The first column for empty patches. Those past the end of the row are not visited.
    empty_column: u32,
    back_end: PhantomData<S>,
}

impl<S: Simd> Patches<S> {
    #[inline(always)]
    pub fn new(first_y: u64, start: u64) -> Self {
        let first_y = first_y as u32;
        Self {
            losses: Multiples::new(start, |boundary| first_y + boundary + 1),
            gains: Multiples::new(start, |boundary| 2 * (first_y + boundary) + 1),
            empty_column: if first_y < SHORT_PERIOD as u32 { 0 } else { u32::MAX },
            back_end: PhantomData,
        }
    }

    /// Calls `visit` on the patches of `stretch`. In WebAssembly, the widths share this code, which
    /// keeps the download small.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    #[cfg_attr(target_family = "wasm", inline(never))]
    pub fn next(&mut self, stretch: Stretch, mut visit: impl FnMut(Patch)) {
        loop {
            self.one_each(stretch, &mut visit);
            // A stretch that is longer than the shortest stride may have two of its multiples.
            let is_due = |due: bool, &distance: &u32| due | (distance < stretch.len);
            if !self.losses.distances.iter().fold(false, is_due) {
                break;
            }
        }
        for at in 0..RINGS {
            self.losses.distances[at] -= stretch.len;
            self.gains.distances[at] -= stretch.len;
        }
    }

    #[inline(always)]
    fn one_each(&mut self, stretch: Stretch, visit: &mut impl FnMut(Patch)) {
        // The losses and the gains of `progressions.rs`, without branches.
        self.losses.advance::<S>(stretch, self.empty_column, |x, q| {
            let late = if q % 2 == 0 { q / 2 } else { q };
            let early = if q > x && q < 2 * x - 1 { q + x } else { q };
            (if q > 2 * x {
                late
            } else if q >= x {
                early
            } else {
                0
            })
            .wrapping_neg()
        });
        self.gains.advance::<S>(
            stretch,
            self.empty_column,
            |x, a| if a > x / 2 + 1 { a } else { 0 },
        );
        // Forcing the cursors into memory keeps the compiler from splitting their vectors into
        // scalars.
        std::hint::black_box(&mut *self);
        let Self { ref losses, ref gains, .. } = *self;
        // Spelt out, so that each boundary has its own branch, and a constant number of rings to
        // change.
        macro_rules! boundaries {
            ($cursor:ident: $($at:literal)+) => {$(
                if $cursor.columns[$at] < stretch.period {
                    visit(Patch { column: $cursor.columns[$at], place: $cursor.places[$at], boundary: $at, change: $cursor.changes[$at] as i32 });
                }
            )+};
        }
        boundaries!(losses: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14);
        boundaries!(gains: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14);
    }
}

/// The patches of one tile, sorted into a list for each run.
#[derive(Default)]
pub(super) struct PatchLists {
    /// Each patch, with the index of the one before it in its list.
    patches: Vec<(Patch, u32)>,
    last: Vec<u32>,
}

impl PatchLists {
    const NONE: u32 = u32::MAX;

    #[inline(always)]
    pub fn reset(&mut self, runs: usize) {
        self.patches.clear();
        self.last.clear();
        self.last.resize(runs, Self::NONE);
    }

    #[inline(always)]
    pub fn push(&mut self, run: usize, patch: Patch) {
        let previous = std::mem::replace(&mut self.last[run], self.patches.len() as u32);
        self.patches.push((patch, previous));
    }

    #[inline(always)]
    pub fn for_each(&self, run: usize, mut visit: impl FnMut(Patch)) {
        let mut index = self.last[run];
        while let Some(&(patch, previous)) = self.patches.get(index as usize) {
            visit(patch);
            index = previous;
        }
    }
}
