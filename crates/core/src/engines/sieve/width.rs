//! How wide a bank's words are. A width is chosen by an estimate, and proved after each window:
//!
//! 1. A cell is its true value modulo the word, so it can only be too small. If the law of mass
//!    holds, no cell has wrapped.
//! 2. Cells only grow along a stride, so their peaks at the window's end bound the whole window.
//!    [`Width::holds`] then shows that no 32-bit sum of a group has wrapped.
//! 3. A 64-bit sum can only be too small too, so the law of moments shows that none has wrapped.
//!
//! If any of these fails, the window is done again in 128 bits, which hold all of `V < 2^83`.

use std::ops::Range;

use crate::engines::sieve::step::RINGS;
use crate::math::arith::factors;

/// The last `y` of the *short rings*, which are stepped one by one and never in narrow words. In
/// WebAssembly, the second bank's code is not worth its download.
pub(super) const LAST_SHORT_Y: u64 = if cfg!(target_family = "wasm") { 16 } else { 32 };

/// The largest cell of each ring.
pub(super) type Peaks = [f64; RINGS];

/// From the fastest to the slowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Width {
    /// 32 bits hold the sums over all sixteen rings.
    Grouped16,
    /// 32 bits hold the sums over eight rings.
    Grouped8,
    /// 32 bits hold the sums over four rings.
    Grouped4,
    /// 32 bits hold a cell.
    Full,
    /// 64 bits hold the bank's whole `Σ y·S_y`.
    Wide,
    /// 128 bits.
    Huge,
}

/// `Σ y·peak`, which bounds what a bank adds to one `V[m]`.
pub(super) fn weighted(first_y: u64, peaks: &Peaks) -> f64 {
    (first_y..).zip(peaks).map(|(y, peak)| y as f64 * peak).sum()
}

/// A bound on `|G_y[m] − G_centre[m]|` in a bank, for `m < end`. Between two rings, a loss is at most
/// `m/y` or `3y + 1`, and a gain is smaller and of the other sign. The centre is at most eight
/// rings away.
pub(super) fn patch_bound(first_y: u64, end: u64) -> u64 {
    (RINGS / 2) as u64 * (end / first_y).max(3 * (first_y + RINGS as u64))
}

/// `peaks`, raised to allow for the early patches of a double run while `m < end`. Its sums see
/// each cell up to [`patch_bound`] too large or too small, and either side of a group has at least a
/// quarter of its weights.
pub(super) fn with_patches(peaks: &Peaks, first_y: u64, end: u64) -> Peaks {
    peaks.map(|peak| peak + 4.0 * patch_bound(first_y, end) as f64)
}

impl Width {
    pub fn is_narrow(self) -> bool {
        self <= Width::Full
    }

    /// The fastest width for cells up to `peaks`.
    pub fn fastest(first_y: u64, peaks: &Peaks, lost_bits: u32) -> Width {
        let peaks = peaks.map(|peak| peak * (1_u64 << lost_bits) as f64);
        let narrow = [Width::Grouped16, Width::Grouped8, Width::Grouped4, Width::Full];
        let fits_a_word = weighted(first_y, &peaks) < u64::MAX as f64;
        narrow
            .into_iter()
            .find(|width| first_y > LAST_SHORT_Y && width.holds(&peaks))
            .unwrap_or(if fits_a_word { Width::Wide } else { Width::Huge })
    }

    /// Whether no 32-bit word wraps for cells up to `peaks`. Where the answer is close, every sum
    /// here is an integer below `2^53`, and so exact.
    pub fn holds(self, peaks: &Peaks) -> bool {
        let word = f64::from(u32::MAX);
        let group_holds = |peaks: &[f64]| {
            let (below, above) = peaks.split_at(peaks.len() / 2);
            let below: f64 = below.iter().rev().zip(1..).map(|(peak, i)| peak * f64::from(i)).sum();
            let above: f64 = above.iter().zip(0..).map(|(peak, i)| peak * f64::from(i)).sum();
            [peaks.iter().sum(), below, above - 1.0].iter().all(|&sum| sum <= f64::from(i32::MAX))
        };
        match self {
            Width::Grouped16 => group_holds(peaks),
            Width::Grouped8 => peaks.chunks(8).all(group_holds),
            Width::Grouped4 => peaks.chunks(4).all(group_holds),
            Width::Full => peaks.iter().all(|&peak| peak <= word),
            Width::Wide | Width::Huge => true,
        }
    }
}

/// Estimates of how large the cells grow, for sixteen consecutive `y`. They decide only the speed.
///
/// For one `x`, the `a` in a cell are at most `m/x` and lie `y/gcd(x, y)` apart. Summed over `x`,
/// the largest cell is near `ρ(y)·m²/(4y²)`, where `ρ(y) = Σ_{d|y} φ(d)/d`. Each `x` also adds a
/// sawtooth of height `m/x`, and together they scatter the cells by about `0.2·m/√y`.
#[derive(Clone, Debug)]
pub(super) struct Growth {
    first_y: f64,
    rho: [f64; RINGS],
}

/// `ρ` is multiplicative, and `ρ(p^e) = 1 + e·(1 − 1/p)`.
fn rho(y: u64) -> f64 {
    factors(y).map(|(p, exponent)| 1.0 + f64::from(exponent) * (1.0 - 1.0 / p as f64)).product()
}

impl Growth {
    pub fn new(first_y: u64) -> Self {
        Self {
            first_y: first_y as f64,
            rho: std::array::from_fn(|ring| rho(first_y + ring as u64)),
        }
    }

    /// The peaks at the end of `range`, from those at its start, with a wide margin for scatter.
    pub fn after(&self, peaks: &Peaks, range: &Range<u64>) -> Peaks {
        let (start, end) = (range.start as f64, range.end as f64);
        std::array::from_fn(|ring| {
            let (y, rho) = (self.first_y + ring as f64, self.rho[ring]);
            let terms = (rho * (end - start) / y).min(y / 4.0);
            let scatter = ((64.0 + 4.0 * terms.sqrt()) / y).min(0.7) * end;
            peaks[ring] + rho * (end * end - start * start) / (4.0 * y * y) + scatter
        })
    }

    /// The peaks that a fresh baseline leaves at `position`: the whole range of the scatter.
    pub fn above_baseline(&self, position: u64) -> Peaks {
        [1.7 * position as f64 / self.first_y.sqrt(); RINGS]
    }
}
