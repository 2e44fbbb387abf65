//! `G_y[k] = Σ a` over `a·x = k` with `a > y` and `y < x ≤ 2y`, on a range of `k`.

use std::ops::Range;

use super::cells::Cell;
use crate::math::buffer::Buffer;

/// The values of `G[k]` for the `k` from `start` on.
struct Entries<'a, T> {
    start: u64,
    values: &'a mut [T],
}

impl<T: Cell> Entries<'_, T> {
    /// Adds `term(a)` at `a·x` for each `a` of `factors`, where `term` must be linear in `a`.
    #[inline(always)]
    fn add(&mut self, x: u64, factors: Range<u64>, term: impl Fn(u64) -> i64) {
        let a = self.start.div_ceil(x).max(factors.start);
        let len =
            factors.end.saturating_mul(x).saturating_sub(self.start).min(self.values.len() as u64);
        let (values, mut at) = (&mut self.values[..len as usize], (a * x - self.start) as usize);
        let [mut next, rise] = [term(a), term(a + 1) - term(a)].map(|term| T::wrapped(term.into()));
        while let Some(value) = values.get_mut(at) {
            (*value, next, at) = (value.plus(next), next.plus(rise), at + x as usize);
        }
    }

    /// Adds `G_y`. Every `x` takes as many terms as it can have in the first `len` entries, so that the
    /// loops' ends can be foreseen. The entries after those get the surplus.
    fn add_all(&mut self, y: u64, len: usize) {
        let mut terms = len.div_ceil(y as usize + 1);
        for x in y + 1..=2 * y {
            while (terms - 1) * x as usize >= len {
                terms -= 1;
            }
            let first = self.start.div_ceil(x).max(y + 1);
            let mut at = (first * x - self.start) as usize;
            for a in first..first + terms as u64 {
                let Some(value) = self.values.get_mut(at) else { break };
                (*value, at) = (value.plus(T::wrapped(a.into())), at + x as usize);
            }
        }
    }

    /// Takes `q` off at each odd multiple `q·x` from `q = first` on, and `q/2` at each even one.
    #[inline(always)]
    fn subtract_late_losses(&mut self, x: u64, first: u64) {
        let mut q = self.start.div_ceil(x).max(first);
        let (mut at, x) = ((q * x - self.start) as usize, x as usize);
        let mut subtract = |at: usize, loss: u64| {
            let value = self.values.get_mut(at)?;
            *value = value.plus(T::wrapped(-i128::from(loss)));
            Some(())
        };
        if q % 2 == 1 {
            subtract(at, q);
            (q, at) = (q + 1, at + x);
        }
        while subtract(at, q / 2).and_then(|()| subtract(at + x, q + 1)).is_some() {
            (q, at) = (q + 2, at + 2 * x);
        }
    }

    /// Adds `G_{y+1} − G_y`.
    ///
    /// Dropping `x = y + 1`, dropping `a = y + 1` and adding `x = 2y + 2` all fall on the multiples
    /// `q·(y + 1)`, and make a *loss*. Adding `x = 2y + 1` makes a *gain*.
    fn add_changes(&mut self, y: u64) {
        if self.start <= (2 * y + 2) * (y + 1) {
            self.add(y + 1, y + 1..2 * y + 3, |q| -(q as i64));
            self.add(y + 1, y + 2..2 * y + 1, |_| -(y as i64 + 1));
        }
        self.subtract_late_losses(y + 1, 2 * y + 3);
        self.add(2 * y + 1, y + 2..u64::MAX, |a| a as i64);
    }
}

/// `G_y` on a range of `k`. A request for a larger `y` on the same range only adds the differences.
#[derive(Default)]
pub(super) struct Progressions<T> {
    values: Buffer<T>,
    range: Range<u64>,
    y: u64,
}

impl<T: Cell> Progressions<T> {
    pub fn at(&mut self, y: u64, range: &Range<u64>) -> &[T] {
        let len = (range.end - range.start) as usize;
        if *range == self.range && self.y <= y && y <= 2 * self.y {
            let mut entries = Entries { start: range.start, values: &mut self.values[..len] };
            (self.y..y).for_each(|y| entries.add_changes(y));
        } else if len > 0 {
            // Room for the surplus of `add_all`.
            if self.values.len() < len + len / 16 {
                self.values = Buffer::zeroed(len + len / 16);
            }
            self.values[..len].fill(T::default());
            Entries { start: range.start, values: &mut self.values }.add_all(y, len);
        }
        (self.y, self.range) = (y, range.clone());
        &self.values[..len]
    }
}
