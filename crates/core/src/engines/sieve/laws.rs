//! The two conservation laws of the strided sum, which check it and prove its widths.
//!
//! Let `C_y = S_y + G_y`. At any position `M`, with `m` over the last `y` values below `M`,
//!
//! ```text
//! Σ C_y[m]          = Σ_{k<M} G_y[k]                          the law of mass
//! y·Σ_{j<M} S_y[j]  = Σ m·C_y[m] − Σ_{k<M} k·G_y[k]           the law of moments
//! ```
//!
//! A term `G_y[k]` lies in the one cell with `m ≡ k (mod y)`, and has been counted in `S_y`
//! `(m − k)/y` times on its way there. All sums here are below `2^110`. They wrap all the same,
//! since a damaged state can hold anything.

use std::ops::{Add, Range, Sub};

use super::cells::Cell;
use crate::engines::sieve::step::RINGS;
use crate::math::simd::{Simd, dispatch};

/// The zeroth and first moments, `Σ v` and `Σ m·v`, of values `v` at positions `m`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Moments {
    pub mass: u128,
    pub moment: u128,
}

impl Moments {
    /// The moments of `count` equal values, at `first`, `first + step` and so on.
    pub fn spread(value: u128, first: i64, step: u64, count: u64) -> Self {
        let positions = first * count as i64 + (step * count * count.saturating_sub(1) / 2) as i64;
        Self {
            mass: value.wrapping_mul(count.into()),
            moment: value.wrapping_mul(positions as u128),
        }
    }

    /// The moments of the same values, with `distance` added to each position.
    pub fn moved(self, distance: i64) -> Self {
        Self { moment: self.moment.wrapping_add(self.mass.wrapping_mul(distance as u128)), ..self }
    }

    /// The moments of `cells`, at the positions 0, 1, 2 and so on.
    pub fn of<T: Cell>(cells: &[T]) -> Self {
        (0..)
            .zip(cells)
            .map(|(m, &cell)| Self::spread(cell.into(), m, 0, 1))
            .fold(Self::default(), Add::add)
    }
}

impl Add for Moments {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            mass: self.mass.wrapping_add(other.mass),
            moment: self.moment.wrapping_add(other.moment),
        }
    }
}

impl Sub for Moments {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self {
            mass: self.mass.wrapping_sub(other.mass),
            moment: self.moment.wrapping_sub(other.moment),
        }
    }
}

dispatch!(
    /// [`Moments::of`] for a multiple of 16 narrow cells, and their maximum.
    pub(super) fn weigh_narrow = weigh_in_lanes(cells: &[u32]) -> (Moments, u32)
);

/// A ring has fewer than `2^14` vectors, so a sum of running sums stays below `2^27·2^32`.
#[inline(always)]
fn weigh_in_lanes<S: Simd>(simd: S, cells: &[u32]) -> (Moments, u32) {
    use crate::math::simd::{Halves, MAX_LANES, Words, half_of_word, prefetch};
    debug_assert!(cells.len().is_multiple_of(RINGS) && cells.len() < 1 << 18);
    let (mut sums, mut running) = ([simd.word(0); 2], [simd.word(0); 2]);
    // A cell enters the running sums once for each vector from its own to the end.
    for vector in cells.chunks_exact(2 * S::LANES) {
        // The longest banks have left the caches.
        prefetch(vector, 1024);
        let vector = simd.halves(vector);
        sums = [sums[0] + vector.low(), sums[1] + vector.high()];
        running = [running[0] + sums[0], running[1] + sums[1]];
    }
    let mut moments = Moments::default();
    for (half, (sums, running)) in sums.into_iter().zip(running).enumerate() {
        let mut lanes = [[0; MAX_LANES]; 2];
        sums.store(&mut lanes[0]);
        running.store(&mut lanes[1]);
        for (word, (&sum, &running)) in lanes[0].iter().zip(&lanes[1]).take(S::LANES).enumerate() {
            let to_the_end = 2 * S::LANES as u128 * u128::from(running);
            let moment = cells.len() as u128 * u128::from(sum) - to_the_end;
            let lane = Moments { mass: sum.into(), moment };
            moments = moments + lane.moved(half_of_word(word, half) as i64);
        }
    }
    (moments, cells.iter().fold(0, |peak, &cell| peak.max(cell)))
}

/// The laws' sums over the input, `Σ G_y[k]` and `Σ k·G_y[k]` over `k < position`, for a range of
/// `y`. They come from closed forms, and use nothing that the steps computed.
pub(super) struct InputSums {
    pub position: u64,
    first_y: u64,
    /// Entry `i` has the moments of the values `a` at `a·x < position`, over the first `i` of the
    /// `x > first_y`.
    prefixes: Vec<Moments>,
}

/// `Σ a` and `Σ a²` over `a ≤ last`.
fn power_sums(last: u64) -> (u128, u128) {
    let linear = u128::from(last) * u128::from(last + 1) / 2;
    (linear, linear * u128::from(2 * last + 1) / 3)
}

impl InputSums {
    /// The sums below `position`, for every `y` of `banks`.
    pub fn new(position: u64, banks: Range<u64>) -> Self {
        let (first_y, last_y) = (RINGS as u64 * banks.start + 1, RINGS as u64 * banks.end);
        let mut prefixes = vec![Moments::default()];
        prefixes.extend((first_y + 1..=2 * last_y).scan(Moments::default(), |sum, x| {
            let (mass, squares) = power_sums(position.saturating_sub(1) / x);
            *sum = *sum + Moments { mass, moment: u128::from(x) * squares };
            Some(*sum)
        }));
        Self { position, first_y, prefixes }
    }

    /// The moments of `G_y` below the position: all `a` for each `x` that has one above `y`, less
    /// those up to `y`.
    pub fn for_y(&self, y: u64) -> Moments {
        let last_x = (self.position.saturating_sub(1) / (y + 1)).clamp(y, 2 * y);
        let up_to = |x: u64| self.prefixes[(x - self.first_y) as usize];
        let (linear, squares) = power_sums(y);
        let too_small = Moments {
            mass: u128::from(last_x - y) * linear,
            moment: (power_sums(last_x).0 - linear) * squares,
        };
        up_to(last_x) - up_to(y) - too_small
    }
}
