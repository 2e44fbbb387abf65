//! Baselines: the part that is subtracted from a bank's cells so that they stay within 32 bits.
//!
//! `S_y[m]` grows like `m²/y²`, but its bulk depends on `m` only through `gcd(m, y)`, and the rest
//! is near `m/√y`. So each ring gives up a sum `Σ C_d` over `d | gcd(m, y)`, which a step by `y`
//! leaves as it is, and its part of `V` comes back for all `y` at once by one sieve over `d`.
//! Nothing here is approximate: how alike the cells of a gcd class are decides only how long the
//! cells stay small.

use super::cells::{Cell, peak};
use super::laws::Moments;
use crate::engines::threads::chunk_len;
use crate::math::arith::divisors_with_totients;
use crate::math::simd::{Simd, dispatch};

/// Each divisor `d` of one `y`, ascending, with its `C_d`.
#[derive(Clone, Debug)]
pub(super) struct Baseline(Vec<(usize, i128)>);

/// Calls `visit` on the cells of a ring at `position` whose `m` is a multiple of `d`.
#[inline(always)]
fn for_multiples<T>(ring: &mut [T], position: u64, d: usize, mut visit: impl FnMut(&mut T)) {
    if d == 1 {
        return ring.iter_mut().for_each(visit);
    }
    let (newer, older) = ring.split_at_mut((position % ring.len() as u64) as usize);
    let mut first_m = position as i64;
    for cells in [newer, older] {
        first_m -= cells.len() as i64;
        let mut at = (-first_m).rem_euclid(d as i64) as usize;
        while let Some(cell) = cells.get_mut(at) {
            visit(cell);
            at += d;
        }
    }
}

impl Baseline {
    pub fn zero(y: u64) -> Self {
        let divisors = divisors_with_totients(y).into_iter();
        let mut terms: Vec<_> = divisors.map(|(d, _)| (d as usize, 0)).collect();
        terms.sort_unstable();
        Self(terms)
    }

    /// Asks `coefficient` for each `C_d` of `y`.
    pub fn from_coefficients(
        y: u64,
        mut coefficient: impl FnMut() -> Option<i128>,
    ) -> Option<Self> {
        let term = |(d, _)| Some((d, coefficient()?));
        Self::zero(y).0.into_iter().map(term).collect::<Option<_>>().map(Self)
    }

    pub fn coefficients(&self) -> impl Iterator<Item = i128> {
        self.0.iter().map(|term| term.1)
    }

    fn y(&self) -> usize {
        self.0.last().map_or(0, |term| term.0)
    }

    /// Moves all that it can from a ring at `position` into the baseline. Each `d` in turn takes the
    /// least of the cells at its multiples, so no cell goes below zero. Returns the ring's new peak.
    #[inline(always)]
    pub fn raise<T: Cell>(&mut self, position: u64, ring: &mut [T]) -> f64 {
        for (d, coefficient) in &mut self.0 {
            let mut least = T::wrapped(-1);
            for_multiples(ring, position, *d, |cell| least = least.min(*cell));
            for_multiples(ring, position, *d, |cell| *cell = *cell - least);
            *coefficient = coefficient.wrapping_add_unsigned(least.into());
        }
        peak(ring)
    }

    /// Puts the baseline back on the cells of a ring at `position`.
    pub fn add_to_ring(&self, position: u64, values: &mut [u128]) {
        for &(d, term) in &self.0 {
            for_multiples(values, position, d, |value| *value = value.wrapping_add_signed(term));
        }
    }

    /// The moments of the baseline at the last `y` values of `m` below `position`.
    pub fn moments(&self, position: u64) -> Moments {
        let (y, end) = (self.y() as i64, position as i64);
        self.0.iter().filter(|term| term.1 != 0).fold(Moments::default(), |moments, &(d, term)| {
            let first = end - y + (-end).rem_euclid(d as i64);
            moments + Moments::spread(term as u128, first, d as u64, y as u64 / d as u64)
        })
    }
}

dispatch!(
    /// [`Baseline::raise`], which the compiler puts in vectors once they have an unsigned minimum.
    pub(super) fn raise_narrow = raise_in_lanes(baseline: &mut Baseline, position: u64, ring: &mut [u32]) -> f64
);

#[inline(always)]
fn raise_in_lanes<S: Simd>(_: S, baseline: &mut Baseline, position: u64, ring: &mut [u32]) -> f64 {
    baseline.raise(position, ring)
}

/// The smallest `d` have most of the multiples. Their sum has this period, and is tabulated.
const WHEEL: usize = 5040;

/// The part of `V` that some baselines hold: for each `d`, a weight at its multiples.
pub(super) struct BaselineSum {
    /// The part of the divisors of [`WHEEL`], for one period.
    wheel: Vec<u128>,
    others: Vec<(usize, i128)>,
}

impl BaselineSum {
    /// For chunks that start at `m = start`, or whole periods later.
    pub fn new<'a>(baselines: impl Iterator<Item = &'a Baseline>, start: u64) -> Self {
        let mut weights: Vec<i128> = Vec::new();
        for baseline in baselines {
            let y = baseline.y();
            weights.resize(weights.len().max(y + 1), 0);
            for &(d, term) in &baseline.0 {
                weights[d] = weights[d].wrapping_add(term.wrapping_mul(y as i128));
            }
        }
        let mut wheel = vec![0; if weights.is_empty() { 0 } else { WHEEL }];
        let weights = weights.into_iter().enumerate().filter(|&(_, weight)| weight != 0);
        let (on_wheel, others): (Vec<_>, Vec<_>) =
            weights.partition(|&(d, _)| WHEEL.is_multiple_of(d));
        sieve(&on_wheel, start, &mut wheel);
        Self { wheel, others }
    }

    /// The length of the chunks of a window. Each pays a division for each `d`.
    pub fn chunk_len(&self, window_len: usize) -> usize {
        let largest = self.others.last().map_or(0, |&(d, _)| d);
        chunk_len(window_len, (4 * largest).clamp(1 << 13, 1 << 17)).next_multiple_of(WHEEL)
    }

    /// Adds to the totals of the chunk from `m = first` on.
    pub fn add_to(&self, first: u64, totals: &mut [u128]) {
        for turn in totals.chunks_mut(WHEEL) {
            turn.iter_mut()
                .zip(&self.wheel)
                .for_each(|(total, &part)| *total = total.wrapping_add(part));
        }
        sieve(&self.others, first, totals);
    }
}

fn sieve(weights: &[(usize, i128)], first: u64, totals: &mut [u128]) {
    for &(d, weight) in weights {
        let mut at = (first.next_multiple_of(d as u64) - first) as usize;
        while let Some(total) = totals.get_mut(at) {
            *total = total.wrapping_add_signed(weight);
            at += d;
        }
    }
}
