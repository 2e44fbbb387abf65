//! `G_y[k] = Σ a` over `a·x = k` with `a > y` and `y < x ≤ 2y`, on a window of `k`.

use std::ops::Range;

use crate::math::simd::Buffer;

/// An unsigned word with wrapping arithmetic.
pub(super) trait Cell: Copy + Default + Into<u128> {
    fn wrapped(value: i128) -> Self;
    fn plus(self, other: Self) -> Self;
    fn masked(self, mask: Self) -> Self;
}

macro_rules! cells {
    ($($word:ty),+) => {$(
        impl Cell for $word {
            #[inline(always)]
            fn wrapped(value: i128) -> Self {
                value as Self
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn masked(self, mask: Self) -> Self {
                self & mask
            }
        }
    )+};
}
cells!(u32, u64, u128);

/// Calls `visit(k − window.start, a)` for each `k = a·x` in the window with `a ≥ least`.
#[inline(always)]
fn for_multiples(x: u64, least: u64, window: &Range<u64>, mut visit: impl FnMut(usize, u64)) {
    let mut a = window.start.div_ceil(x).max(least);
    let mut offset = a * x - window.start;
    while offset < window.end - window.start {
        visit(offset as usize, a);
        (a, offset) = (a + 1, offset + x);
    }
}

/// Calls `visit(k − window.start, change)` for the terms of `G_{y+1} − G_y`.
///
/// Dropping `x = y + 1`, dropping `a = y + 1` and adding `x = 2y + 2` all fall on multiples of
/// `y + 1`, so with `x = 2y + 1` there are two progressions.
#[inline(always)]
pub(super) fn for_changes(y: u64, window: &Range<u64>, mut visit: impl FnMut(usize, i64)) {
    let next = y + 1;
    for_multiples(next, next, window, |offset, q| {
        let dropped = q + if q > next && q <= 2 * y { next } else { 0 };
        let added = if q % 2 == 0 && q > 2 * next { q / 2 } else { 0 };
        visit(offset, added as i64 - dropped as i64);
    });
    for_multiples(2 * y + 1, y + 2, window, |offset, a| visit(offset, a as i64));
}

/// `G_y` on a window, moved along from one `y` to the next.
#[derive(Default)]
pub(super) struct Progressions<T> {
    values: Buffer<T>,
    window: Range<u64>,
    y: u64,
}

impl<T: Cell> Progressions<T> {
    pub fn at(&mut self, y: u64, window: &Range<u64>) -> &[T] {
        let len = (window.end - window.start) as usize;
        if self.values.len() < len {
            self.values = Buffer::zeroed(len);
        }
        let values = &mut self.values[..len];
        if *window == self.window && self.y <= y && y <= 2 * self.y {
            for y in self.y..y {
                for_changes(y, window, |offset, change| {
                    values[offset] = values[offset].plus(T::wrapped(change.into()))
                });
            }
        } else {
            values.fill(T::default());
            for x in y + 1..=2 * y {
                for_multiples(x, y + 1, window, |offset, a| {
                    values[offset] = values[offset].plus(T::wrapped(a.into()))
                });
            }
        }
        (self.y, self.window) = (y, window.clone());
        values
    }
}
