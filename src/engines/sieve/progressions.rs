//! `G_y[k] = Σ a` over `a·x = k` with `a > y` and `y < x ≤ 2y`, on a range of `k`.

use std::ops::Range;

use super::cells::Cell;
use crate::math::simd::Buffer;

/// A walk along `k = a·x`.
#[derive(Clone, Copy)]
struct Multiples {
    x: u64,
    a: u64,
}

impl Multiples {
    /// From the first with `k ≥ start` and `a ≥ least`.
    #[inline(always)]
    fn new(x: u64, least: u64, start: u64) -> Self {
        Self { x, a: start.div_ceil(x).max(least) }
    }

    /// Calls `visit(k, a)` on the next ones below `end`.
    #[inline(always)]
    fn until(&mut self, end: u64, mut visit: impl FnMut(u64, u64)) {
        let Self { x, mut a } = *self;
        let mut k = a * x;
        while k < end {
            visit(k, a);
            (a, k) = (a + 1, k + x);
        }
        self.a = a;
    }
}

/// A walk along the terms of `G_{y+1} − G_y`.
///
/// Dropping `x = y + 1`, dropping `a = y + 1` and adding `x = 2y + 2` all fall on multiples of
/// `y + 1`, so with `x = 2y + 1` there are two progressions.
#[derive(Clone, Copy)]
pub(super) struct Changes([Multiples; 2]);

impl Changes {
    #[inline(always)]
    pub fn new(y: u64, start: u64) -> Self {
        Self([Multiples::new(y + 1, y + 1, start), Multiples::new(2 * y + 1, y + 2, start)])
    }

    /// Calls `visit(k, change)` on the next terms below `end`.
    #[inline(always)]
    pub fn until(&mut self, end: u64, mut visit: impl FnMut(u64, i64)) {
        let next = self.0[0].x;
        self.0[0].until(end, |k, q| {
            // Past the first few, an odd q takes away q, and an even one half of it.
            let lost = if q > 2 * next {
                q >> (!q & 1)
            } else {
                q + next * u64::from(q > next && q < 2 * next - 1)
            };
            visit(k, -(lost as i64));
        });
        self.0[1].until(end, |k, a| visit(k, a as i64));
    }
}

/// `G_y` on a range, moved along from one `y` to the next.
#[derive(Default)]
pub(super) struct Progressions<T> {
    values: Buffer<T>,
    range: Range<u64>,
    y: u64,
}

impl<T: Cell> Progressions<T> {
    pub fn at(&mut self, y: u64, range: &Range<u64>) -> &[T] {
        let len = (range.end - range.start) as usize;
        if self.values.len() < len {
            self.values = Buffer::zeroed(len);
        }
        let values = &mut self.values[..len];
        let is_near = *range == self.range && self.y <= y && y <= 2 * self.y;
        if !is_near {
            values.fill(T::default());
        }
        let mut add = |k: u64, change: i64| {
            let value = &mut values[(k - range.start) as usize];
            *value = value.plus(T::wrapped(change.into()));
        };
        if is_near {
            (self.y..y).for_each(|y| Changes::new(y, range.start).until(range.end, &mut add));
        } else {
            for x in y + 1..=2 * y {
                Multiples::new(x, y + 1, range.start).until(range.end, |k, a| add(k, a as i64));
            }
        }
        (self.y, self.range) = (y, range.clone());
        values
    }
}
