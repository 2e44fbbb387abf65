//! The sieve's inner loop: the steps of sixteen consecutive `y` over a run of `m`.
//!
//! ```text
//! for each vector of m:
//!     for i in 0..16:                      y = first_y + i
//!         s = ring[i][column + 15 − i]     S_y[m], which the ring's period puts 15 − i ahead
//!         ring[i][column] = s + g[m]
//!     sums[m] += Σ y·s
//! ```
//!
//! Over `n` rings, `Σ y·s = (first_y + n)·Σ s − Σ (n − i)·s`, and the last sum is the sum of the
//! running sums. So a step is a load, three additions and a store, and only the total is multiplied.

use std::marker::PhantomData;
use std::ops::{Add, Range, Sub};
use std::slice;

use super::{Halves, Simd, Words};

/// How many `y` go together.
pub(crate) const RINGS: usize = 16;

/// Where a pass works. The rings start `pitch` apart, and `g` and `sums` have one length.
pub(crate) struct Run<'a, T> {
    /// Starts at the first ring's first column.
    pub rings: &'a mut [T],
    pub pitch: usize,
    pub g: &'a [T],
    pub sums: &'a mut [u64],
    /// What to fetch on the way, if the processor cannot foresee it.
    pub later: Option<Later>,
}

/// How far on from a run the data of later ones starts.
#[derive(Clone, Copy)]
pub(crate) struct Later {
    pub in_g_and_sums: usize,
    pub in_rings: usize,
}

impl<T> Run<'_, T> {
    /// Calls `step` with each vector of columns, its `g` and its sums.
    #[inline(always)]
    fn for_columns<S: Simd>(self, simd: S, mut step: impl FnMut(Column<T>, T::Vector, &mut [u64]))
    where
        T: Lane<S>,
    {
        let Run { mut rings, pitch, g, sums, later } = self;
        for (g, sums) in g.chunks_exact(T::COUNT).zip(sums.chunks_exact_mut(T::COUNT)) {
            if let Some(later) = later {
                simd.prefetch(g.as_ptr().wrapping_add(later.in_g_and_sums));
                simd.prefetch(rings.as_ptr().wrapping_add(later.in_rings));
                for line in 0..T::COUNT.div_ceil(8) {
                    simd.prefetch(sums.as_ptr().wrapping_add(8 * line + later.in_g_and_sums));
                }
            }
            step(Column::new::<S>(rings, pitch), T::load(simd, g), sums);
            rings = &mut rings[T::COUNT..];
        }
    }
}

/// One width of the inner loop.
pub(crate) trait Step: Copy {
    type Cell;
    fn run<S: Simd>(self, simd: S, run: Run<Self::Cell>);
}

/// A type that rings hold, with its vector.
trait Lane<S: Simd>: Sized {
    type Vector: Copy + Add<Output = Self::Vector> + Sub<Output = Self::Vector>;
    const COUNT: usize = 8 * S::LANES / size_of::<Self>();
    fn load(simd: S, from: &[Self]) -> Self::Vector;
    fn store(vector: Self::Vector, to: &mut [Self]);
    fn pin(simd: S, vector: Self::Vector) -> Self::Vector;
}

impl<S: Simd> Lane<S> for u32 {
    type Vector = S::Halves;
    #[inline(always)]
    fn load(simd: S, from: &[u32]) -> S::Halves {
        simd.halves(from)
    }
    #[inline(always)]
    fn store(vector: S::Halves, to: &mut [u32]) {
        vector.store(to);
    }
    #[inline(always)]
    fn pin(simd: S, vector: S::Halves) -> S::Halves {
        simd.pin_halves(vector)
    }
}

impl<S: Simd> Lane<S> for u64 {
    type Vector = S::Words;
    #[inline(always)]
    fn load(simd: S, from: &[u64]) -> S::Words {
        simd.words(from)
    }
    #[inline(always)]
    fn store(vector: S::Words, to: &mut [u64]) {
        vector.store(to);
    }
    #[inline(always)]
    fn pin(simd: S, vector: S::Words) -> S::Words {
        simd.pin(vector)
    }
}

/// One vector of columns, taken through the rings in order.
struct Column<'a, T> {
    /// Ring `ring`'s cells. The `(RINGS − 1)·pitch + COUNT` cells from ring 0's are borrowed.
    cells: *mut T,
    ring: usize,
    pitch: usize,
    borrow: PhantomData<&'a mut [T]>,
}

impl<'a, T> Column<'a, T> {
    #[inline(always)]
    fn new<S: Simd>(rings: &'a mut [T], pitch: usize) -> Self
    where
        T: Lane<S>,
    {
        assert!((1..isize::MAX as usize / RINGS).contains(&pitch));
        let cells = rings[..(RINGS - 1) * pitch + T::COUNT].as_mut_ptr();
        Self { cells, ring: 0, pitch, borrow: PhantomData }
    }

    /// The step of the next ring. Returns `s`.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, g: T::Vector) -> T::Vector
    where
        T: Lane<S>,
    {
        assert!(self.ring < RINGS);
        let (cells, ahead) = (self.cells, RINGS - 1 - self.ring);
        (self.cells, self.ring) = (opaque(cells.wrapping_add(self.pitch)), self.ring + 1);
        // SAFETY: `ring·pitch + ahead ≤ (RINGS − 1)·pitch`, so both slices lie within the borrow,
        // and the first is dead before the second is made.
        unsafe {
            let s = T::load(simd, slice::from_raw_parts(cells.add(ahead), T::COUNT));
            T::store(s + g, slice::from_raw_parts_mut(cells, T::COUNT));
            s
        }
    }

    /// The steps of `n` rings. Returns `Σ s` and `Σ (n − i)·s`.
    #[inline(always)]
    fn steps<S: Simd>(&mut self, simd: S, n: usize, g: T::Vector) -> [T::Vector; 2]
    where
        T: Lane<S>,
    {
        let mut sum = self.step(simd, g);
        let mut moment = sum;
        for _ in 1..n {
            sum = sum + self.step(simd, g);
            // Otherwise the additions sink below all the steps, where no store hides them.
            moment = T::pin(simd, moment + sum);
        }
        [sum, moment]
    }
}

/// Applies `update` to one column of some of the rings, with one check of the bounds for all.
#[inline(always)]
pub(crate) fn update_column<T: Copy>(
    rings: &mut [T],
    pitch: usize,
    some: Range<usize>,
    column: usize,
    update: impl Fn(T) -> T,
) {
    assert!(column < pitch && pitch <= rings.len() / RINGS && some.end <= RINGS);
    let mut cell =
        rings.as_mut_ptr().wrapping_add(some.start.wrapping_mul(pitch).wrapping_add(column));
    for _ in some {
        // SAFETY: it is `ring·pitch + column < RINGS·pitch` cells into `rings`.
        unsafe { *cell = update(*cell) };
        cell = opaque(cell.wrapping_add(pitch));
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

/// Narrow steps leave a vector's sums as they come: the low halves, and then the high.
#[inline(always)]
fn add_halves<S: Simd>(simd: S, sums: &mut [u64], [low, high]: [S::Words; 2]) {
    let (first, second) = sums[..2 * S::LANES].split_at_mut(S::LANES);
    (simd.words(first) + low).store(first);
    (simd.words(second) + high).store(second);
}

/// 64-bit cells. Everything wraps, so `sums` is right modulo `2^64`.
#[derive(Clone, Copy)]
pub(crate) struct Wide {
    pub first_y: u32,
}

impl Step for Wide {
    type Cell = u64;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, run: Run<u64>) {
        let end_y = simd.word((self.first_y + RINGS as u32).into());
        run.for_columns(
            simd,
            #[inline(always)]
            |mut column, g, sums| {
                let [sum, moment] = column.steps(simd, RINGS, g);
                (simd.words(sums) + end_y * sum - moment).store(sums);
            },
        );
    }
}

/// 32-bit cells of any value, summed in 64 bits.
#[derive(Clone, Copy)]
pub(crate) struct Full {
    pub first_y: u32,
}

impl Step for Full {
    type Cell = u32;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, run: Run<u32>) {
        let (zero, end_y) = (simd.word(0), simd.word((self.first_y + RINGS as u32).into()));
        run.for_columns(
            simd,
            #[inline(always)]
            |mut column, g, sums| {
                let (mut sum, mut moment) = ([zero; 2], [zero; 2]);
                for _ in 0..RINGS / 4 {
                    for _ in 0..4 {
                        let s = column.step(simd, g);
                        sum = [sum[0] + s.pairs(), sum[1] + s.high()];
                        moment = [moment[0] + sum[0], moment[1] + sum[1]];
                    }
                    // Otherwise the additions sink below all the steps, and sixteen registers spill.
                    moment = [simd.pin(moment[0]), simd.pin(moment[1])];
                }
                let [pairs, high] = [end_y * sum[0] - moment[0], end_y * sum[1] - moment[1]];
                add_halves(simd, sums, [pairs - high * simd.word(1 << 32), high]);
            },
        );
    }
}

/// What keeps a group's centred sum from going below zero.
pub(crate) const GROUP_BIAS: u32 = 1 << 31;

/// 32-bit cells, summed in 32 bits over each `GROUP` rings. For each group, `Σ s` and
/// `GROUP_BIAS + Σ (i − GROUP/2)·s` must lie in `0..2^32`.
#[derive(Clone, Copy)]
pub(crate) struct Grouped<const GROUP: usize> {
    pub first_y: u32,
}

impl<const GROUP: usize> Step for Grouped<GROUP> {
    type Cell = u32;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, run: Run<u32>) {
        let bias = simd.half(GROUP_BIAS);
        let unbias = simd.word((u64::from(GROUP_BIAS) * (RINGS / GROUP) as u64).wrapping_neg());
        run.for_columns(
            simd,
            #[inline(always)]
            |mut column, g, sums| {
                let mut total = [unbias; 2];
                for group in 0..RINGS / GROUP {
                    let [sum, moment] = column.steps(simd, GROUP, g);
                    let mut half_group_sums = sum;
                    for _ in 1..GROUP.ilog2() {
                        half_group_sums = half_group_sums + half_group_sums;
                    }
                    let centred = bias + half_group_sums - moment;
                    let centre = simd.half(self.first_y + (group * GROUP + GROUP / 2) as u32);
                    total = [
                        total[0] + S::Halves::low_times(sum.pairs(), centre) + centred.low(),
                        total[1] + S::Halves::low_times(sum.high(), centre) + centred.high(),
                    ];
                }
                add_halves(simd, sums, total);
            },
        );
    }
}

#[cfg(feature = "internals")]
super::dispatch!(
    /// Nothing but steps: the limit that the sieve is measured against.
    pub(crate) fn bare_steps = bare_steps_lanes(rings: &mut [u32], pitch: usize, g: &[u32])
);

#[cfg(feature = "internals")]
#[inline(always)]
fn bare_steps_lanes<S: Simd>(simd: S, rings: &mut [u32], pitch: usize, g: &[u32]) {
    let mut total = simd.half(0);
    for (vector, g) in g.chunks_exact(2 * S::LANES).enumerate() {
        let mut column = Column::new::<S>(&mut rings[vector * 2 * S::LANES..], pitch);
        total = total + column.steps(simd, RINGS, simd.halves(g))[1];
    }
    std::hint::black_box(total);
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;
    use crate::math::simd::portable::Portable;

    /// Each of these would reach outside the borrow if its guard were gone.
    #[test]
    fn a_column_refuses_to_leave_its_rings() {
        let steps = |len: usize, pitch: usize, count: usize| {
            let outcome = catch_unwind(|| {
                let mut room = vec![0_u32; 4096];
                let mut column = Column::new::<Portable>(&mut room[..len], pitch);
                column.steps(Portable, count, Portable.half(1));
            });
            // An overflow check is no guard, since a release build has none.
            let message = outcome.as_ref().err().and_then(|cause| cause.downcast_ref::<&str>());
            assert!(!message.is_some_and(|message| message.contains("overflow")), "{message:?}");
            outcome.is_ok()
        };
        assert!(steps(15 * 32 + 8, 32, RINGS));
        assert!(!steps(15 * 32 + 7, 32, RINGS));
        assert!(!steps(15 * 32 + 8, 32, RINGS + 1));
        assert!(!steps(8, 0, RINGS));
        // Fifteen times this wraps round to a small number.
        assert!(!steps(4096, usize::MAX / 15 + 1, 1));
    }

    #[test]
    fn an_update_refuses_to_leave_its_rings() {
        let update = |len: usize, end: usize, column: usize| {
            catch_unwind(|| update_column(&mut [0; 99][..len], 4, 3..end, column, |cell| cell + 1))
                .is_ok()
        };
        assert!(update(64, RINGS, 3));
        assert!(!update(63, RINGS, 3) && !update(64, RINGS + 1, 3) && !update(64, RINGS, 4));
    }
}
