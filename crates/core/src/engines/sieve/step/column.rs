//! The rings' cells behind raw pointers, with one check of the bounds for all sixteen.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;
use std::slice;

use crate::math::simd::{Lane, Simd, prefetch};

/// How many consecutive `y`, each with its ring, make a bank.
pub const RINGS: usize = 16;

/// The first vectors of columns, and `MORE` columns after them, in all sixteen rings.
///
/// The back end is a part of the type, since `COUNT` depends on it.
pub(super) struct Columns<'a, S, T, const MORE: usize = 0> {
    /// At least `(RINGS − 1)·pitch + vectors·COUNT + MORE` cells.
    rings: &'a mut [T],
    pitch: usize,
    vectors: usize,
    back_end: PhantomData<S>,
}

impl<'a, S: Simd, T: Lane<S>, const MORE: usize> Columns<'a, S, T, MORE> {
    #[inline(always)]
    pub fn new(rings: &'a mut [T], pitch: usize, vectors: usize) -> Self {
        assert!(pitch > 0 && pitch.max(vectors) < isize::MAX as usize / (4 * RINGS));
        assert!((RINGS - 1) * pitch + vectors * T::COUNT + MORE <= rings.len());
        Self { rings, pitch, vectors, back_end: PhantomData }
    }

    /// Hints that the cells `later` past a vector of the first ring are wanted soon.
    #[inline(always)]
    pub fn prefetch(&self, vector: usize, later: usize) {
        prefetch(self.rings, later.wrapping_add(vector * T::COUNT));
    }

    #[inline(always)]
    pub fn get(&mut self, vector: usize) -> Column<'_, S, T, MORE> {
        assert!(vector < self.vectors);
        let cells = self.rings.as_mut_ptr().wrapping_add(vector * T::COUNT);
        Column { cells, ring: 0, pitch: self.pitch, borrow: PhantomData }
    }
}

/// A cursor over one vector of [`Columns`]. It moves most cheaply from a ring to its neighbour.
pub(super) struct Column<'a, S, T, const MORE: usize = 0> {
    /// Ring `ring`'s cells. The `(RINGS − 1)·pitch + COUNT + MORE` cells from ring 0's are borrowed.
    cells: *mut T,
    ring: usize,
    pitch: usize,
    borrow: PhantomData<(S, &'a mut [T])>,
}

impl<S: Simd, T: Lane<S>, const MORE: usize> Column<'_, S, T, MORE> {
    /// The cells of `ring`, as far as its steps read.
    #[inline(always)]
    pub fn ring(&mut self, ring: usize) -> &mut [T] {
        assert!(ring < RINGS);
        let distance = (ring as isize - self.ring as isize) * self.pitch as isize;
        (self.cells, self.ring) = (opaque(self.cells.wrapping_offset(distance)), ring);
        // SAFETY: `ring·pitch + (RINGS − 1 − ring) ≤ (RINGS − 1)·pitch`, so this is within the borrow.
        unsafe { slice::from_raw_parts_mut(self.cells, T::COUNT + MORE + RINGS - 1 - ring) }
    }
}

impl<S: Simd, T: Lane<S>> Column<'_, S, T> {
    /// The step of one ring. Returns `s`, the `S_y[m]` that it read.
    #[inline(always)]
    pub fn step(&mut self, simd: S, ring: usize, g: T::Vector) -> T::Vector {
        let cells = self.ring(ring);
        let s = T::load(simd, &cells[RINGS - 1 - ring..]);
        T::store(s + g, cells);
        s
    }

    /// The steps of all rings. Returns `Σ s` and `Σ (16 − i)·s`.
    #[inline(always)]
    pub fn steps(&mut self, simd: S, g: T::Vector) -> [T::Vector; 2] {
        let mut sum = self.step(simd, 0, g);
        let mut moment = sum;
        // Spelt out, since the compiler does not unroll the loop for NEON.
        macro_rules! rings {
            ($($ring:literal)+) => {$(
                sum = sum + self.step(simd, $ring, g);
                // Otherwise the additions sink below all the steps, where no store hides them.
                moment = T::pin(simd, moment + sum);
            )+};
        }
        rings!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        [sum, moment]
    }
}

/// The rings, for changes to single cells.
pub struct Cellwise<'a, T> {
    /// At least `RINGS·pitch` cells.
    rings: &'a mut [T],
    pitch: usize,
}

impl<'a, T: Copy> Cellwise<'a, T> {
    #[inline(always)]
    pub fn new(rings: &'a mut [T], pitch: usize) -> Self {
        assert!(pitch <= rings.len() / RINGS);
        Self { rings, pitch }
    }

    /// Applies `update` to one column of some of the rings.
    #[inline(always)]
    pub fn update(&mut self, some: Range<usize>, column: usize, update: impl Fn(T) -> T) {
        assert!(column < self.pitch && some.end <= RINGS);
        let first = some.start.wrapping_mul(self.pitch).wrapping_add(column);
        let mut cell = self.rings.as_mut_ptr().wrapping_add(first);
        for _ in some {
            // SAFETY: it is `ring·pitch + column < RINGS·pitch` cells into `rings`.
            unsafe { *cell = update(*cell) };
            cell = opaque(cell.wrapping_add(self.pitch));
        }
    }

    /// Copies the first 16 cells of each ring to its columns from `to` on.
    #[inline(always)]
    pub fn copy_first_columns(&mut self, to: usize) {
        assert!(to <= self.pitch && self.pitch - to >= RINGS);
        let mut ring = self.rings.as_mut_ptr();
        for _ in 0..RINGS {
            // SAFETY: both runs of cells lie in this ring, and that lies in `rings`.
            unsafe { ring.copy_to(ring.add(to), RINGS) };
            ring = opaque(ring.wrapping_add(self.pitch));
        }
    }
}

/// Hides where a pointer came from. Otherwise the compiler keeps sixteen offsets on the stack, and
/// loading them takes from the very ports that limit the loop.
#[inline(always)]
#[allow(clippy::pointers_in_nomem_asm_block)]
fn opaque<T>(#[allow(unused_mut)] mut pointer: *mut T) -> *mut T {
    // SAFETY: the block is empty.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

/// `values`, with their address in a register of its own. Intel's cores take an operand in memory
/// for free only if its address has no index.
#[inline(always)]
pub(super) fn unindexed<T>(values: &[T]) -> &[T] {
    // SAFETY: it is the same slice.
    unsafe { slice::from_raw_parts(opaque(values.as_ptr().cast_mut()), values.len()) }
}

/// [`unindexed`] for values that change.
#[inline(always)]
pub(super) fn unindexed_mut<T>(values: &mut [T]) -> &mut [T] {
    // SAFETY: it is the same slice.
    unsafe { slice::from_raw_parts_mut(opaque(values.as_mut_ptr()), values.len()) }
}

#[cfg(feature = "benches")]
crate::math::simd::dispatch!(
    /// Steps with no patches, sums or checks: the top speed that benchmarks compare the sieve with.
    pub fn bare_steps = bare_steps_lanes(rings: &mut [u32], pitch: usize, g: &[u32])
);

#[cfg(feature = "benches")]
#[inline(always)]
fn bare_steps_lanes<S: Simd>(simd: S, rings: &mut [u32], pitch: usize, g: &[u32]) {
    let mut total = simd.half(0);
    let mut columns = Columns::<S, _>::new(rings, pitch, g.len() / (2 * S::LANES));
    for (vector, g) in g.chunks_exact(2 * S::LANES).enumerate() {
        total = total + columns.get(vector).steps(simd, simd.halves(g))[1];
    }
    std::hint::black_box(total);
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;
    use crate::math::simd::Portable;

    /// Each of these would reach outside the borrow if its guard were gone.
    #[test]
    fn a_column_refuses_to_leave_its_rings() {
        let steps = |len: usize, pitch: usize, [vectors, vector]: [usize; 2], count: usize| {
            let outcome = catch_unwind(|| {
                let mut room = vec![0_u32; 4096];
                let mut columns = Columns::<Portable, _>::new(&mut room[..len], pitch, vectors);
                let mut column = columns.get(vector);
                (0..count).for_each(|ring| _ = column.step(Portable, ring, Portable.half(1)));
            });
            // An overflow check is no guard, since a release build has none.
            let message = outcome.as_ref().err().and_then(|cause| cause.downcast_ref::<&str>());
            assert!(!message.is_some_and(|message| message.contains("overflow")), "{message:?}");
            outcome.is_ok()
        };
        assert!(steps(15 * 32 + 16, 32, [2, 1], RINGS));
        assert!(!steps(15 * 32 + 15, 32, [2, 1], RINGS));
        assert!(!steps(15 * 32 + 16, 32, [2, 2], RINGS));
        assert!(!steps(15 * 32 + 16, 32, [2, 1], RINGS + 1));
        assert!(!steps(8, 0, [1, 0], RINGS));
        // Fifteen times this pitch, and the cells of these vectors, wrap round to small numbers.
        assert!(!steps(4096, usize::MAX / 15 + 1, [1, 0], 1));
        assert!(!steps(4096, 32, [usize::MAX / 8 + 1, 0], 1));
    }

    #[test]
    fn an_update_refuses_to_leave_its_rings() {
        let update = |len: usize, end: usize, column: usize| {
            catch_unwind(|| {
                Cellwise::new(&mut [0; 99][..len], 4).update(3..end, column, |cell| cell + 1)
            })
            .is_ok()
        };
        assert!(update(64, RINGS, 3));
        assert!(!update(63, RINGS, 3) && !update(64, RINGS + 1, 3) && !update(64, RINGS, 4));
    }

    #[test]
    fn a_copy_refuses_to_leave_its_rings() {
        let copy = |to: usize| {
            catch_unwind(|| Cellwise::new(&mut [0; 640], 40).copy_first_columns(to)).is_ok()
        };
        assert!(copy(24) && !copy(25) && !copy(usize::MAX - 3));
    }
}
