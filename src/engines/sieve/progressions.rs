//! `G_y[k] = Σ a` over `a·x = k` with `a > y` and `y < x ≤ 2y`, on a range of `k`.

use std::ops::Range;

use super::cells::Cell;
use crate::math::simd::Buffer;

/// A walk along `k = a·x`. Its callers know `x`, often as a constant away from their `y`.
#[derive(Clone, Copy)]
struct Multiples {
    k: u64,
    a: u64,
}

impl Multiples {
    /// From the first with `k ≥ start` and `a ≥ least`.
    #[inline(always)]
    fn new(x: u64, least: u64, start: u64) -> Self {
        let a = start.div_ceil(x).max(least);
        Self { k: a * x, a }
    }

    /// Takes the next `(k, a)`, if it is below `end`.
    #[inline(always)]
    fn next(&mut self, x: u64, end: u64) -> Option<(u64, u64)> {
        let Self { k, a } = *self;
        (k < end).then(|| {
            *self = Self { k: k + x, a: a + 1 };
            (k, a)
        })
    }
}

/// A walk along the terms of `G_{y+1} − G_y`.
///
/// Dropping `x = y + 1`, dropping `a = y + 1` and adding `x = 2y + 2` all fall on multiples of
/// `y + 1`, and make a *loss*. Adding `x = 2y + 1` makes a *gain*.
#[derive(Clone, Copy)]
pub(super) struct Changes {
    losses: Multiples,
    gains: Multiples,
}

impl Changes {
    #[inline(always)]
    pub fn new(y: u64, start: u64) -> Self {
        Self {
            losses: Multiples::new(y + 1, y + 1, start),
            gains: Multiples::new(2 * y + 1, y + 2, start),
        }
    }

    /// Takes the next `(k, change)` of the losses, if it is below `end`.
    #[inline(always)]
    pub fn next_loss(&mut self, y: u64, end: u64) -> Option<(u64, i64)> {
        let (k, q) = self.losses.next(y + 1, end)?;
        // Past the first few, an odd q loses q, and an even one half of it.
        let loss = if q > 2 * y + 2 {
            q >> (!q & 1)
        } else {
            std::hint::cold_path();
            q + (y + 1) * u64::from(q > y + 1 && q <= 2 * y)
        };
        Some((k, -(loss as i64)))
    }

    /// The same for the gains.
    #[inline(always)]
    pub fn next_gain(&mut self, y: u64, end: u64) -> Option<(u64, i64)> {
        self.gains.next(2 * y + 1, end).map(|(k, a)| (k, a as i64))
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
            for y in self.y..y {
                let mut changes = Changes::new(y, range.start);
                while let Some((k, loss)) = changes.next_loss(y, range.end) {
                    add(k, loss);
                }
                while let Some((k, gain)) = changes.next_gain(y, range.end) {
                    add(k, gain);
                }
            }
        } else {
            for x in y + 1..=2 * y {
                let mut multiples = Multiples::new(x, y + 1, range.start);
                while let Some((k, a)) = multiples.next(x, range.end) {
                    add(k, a as i64);
                }
            }
        }
        (self.y, self.range) = (y, range.clone());
        values
    }
}
