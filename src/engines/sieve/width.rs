//! How wide a bank's words must be, by a proved bound on `S_y`.
//!
//! For one `x`, the `a` in `S_y[m] + G_y[m]` lie at most `m/x` and are `y/gcd(x, y)` apart.
//! Summing them, and then over `x`, gives
//!
//! ```text
//! S_y[m] + G_y[m] ≤ ρ(y)·m²/(4y²) + m·ln 2/2 + y²/8,        ρ(y) = Σ_{d|y} φ(d)/d
//! ```
//!
//! The same count bounds how much a cell grows while `m` moves by `Δ`: by at most
//! `ρ(y)·m·Δ/(2y²) + m·ln 2`.

use std::ops::Range;

use crate::math::simd::stride::RINGS;

/// Outweighs all rounding in the bounds.
const MARGIN: f64 = 1.001;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Width {
    /// 32 bits hold the sums over `group` rings.
    Grouped { group: usize, bias: u32 },
    /// 32 bits hold a cell.
    Full,
    /// 64 bits hold the bank's whole `Σ y·S_y`, which is at most `bound`.
    Wide { bound: u64 },
    /// 128 bits.
    Huge,
}

impl Width {
    /// The fastest width with 32-bit cells that are at most `cells`, if there is one.
    pub fn narrow(cells: [f64; RINGS], lost_bits: u32) -> Option<Width> {
        let limit = (u64::from(u32::MAX) >> lost_bits) as f64;
        let grouped = |group: usize| {
            let largest = |weight: fn(f64) -> f64| {
                let weighted = |cells: &[f64]| {
                    cells
                        .iter()
                        .zip(0..)
                        .map(|(cell, i)| cell * weight(f64::from(i) - (group / 2) as f64))
                        .sum()
                };
                cells.chunks(group).map(weighted).fold(0.0, f64::max).ceil()
            };
            let (sum, below, above) =
                (largest(|_| 1.0), largest(|i| (-i).max(0.0)), largest(|i| i.max(0.0)));
            (sum.max(below + above) < limit).then_some(Width::Grouped { group, bias: below as u32 })
        };
        grouped(16)
            .or_else(|| grouped(8))
            .or(cells.iter().all(|&cell| cell < limit).then_some(Width::Full))
    }
}

/// The bounds of sixteen consecutive `y`.
#[derive(Clone, Debug)]
pub(super) struct Bounds {
    first_y: u64,
    /// `ρ(y)/(4y²)`.
    growth: [f64; RINGS],
}

/// `ρ` is multiplicative, and `ρ(p^e) = 1 + e·(1 − 1/p)`.
fn rho(mut y: u64) -> f64 {
    let (mut product, mut p) = (1.0, 2);
    while y > 1 {
        if p * p > y {
            p = y;
        }
        let mut factor = 1.0;
        while y.is_multiple_of(p) {
            y /= p;
            factor += 1.0 - 1.0 / p as f64;
        }
        (product, p) = (product * factor, p + 1);
    }
    product
}

impl Bounds {
    pub fn new(first_y: u64) -> Self {
        let growth = |y: u64| rho(y) / (4 * y * y) as f64;
        Self { first_y, growth: std::array::from_fn(|ring| growth(first_y + ring as u64)) }
    }

    /// Bounds on each ring's `S_y + G_y` while `m < end`.
    pub fn cells(&self, end: u64) -> [f64; RINGS] {
        let (m, y) = (end as f64, (self.first_y + RINGS as u64) as f64);
        self.growth.map(|growth| (growth * m * m + 0.35 * m + y * y / 8.0) * MARGIN)
    }

    /// Bounds on cells that were at most `peaks` at the start of `range`, until its end.
    pub fn grown(&self, peaks: [f64; RINGS], range: Range<u64>) -> [f64; RINGS] {
        let (m, moved) = (range.end as f64, (range.end - range.start) as f64);
        std::array::from_fn(|ring| {
            (peaks[ring] + 2.0 * self.growth[ring] * m * moved + 0.7 * m) * MARGIN
        })
    }

    /// The width for cells that hold `S_y + G_y` in full while `m < end`, if 32 bits do not.
    pub fn wide(&self, end: u64, lost_bits: u32) -> Width {
        let total: f64 =
            (self.first_y..).zip(self.cells(end)).map(|(y, cell)| y as f64 * cell).sum();
        if total < (u64::MAX >> lost_bits) as f64 {
            Width::Wide { bound: total as u64 }
        } else {
            Width::Huge
        }
    }
}
