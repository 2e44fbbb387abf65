//! What is taken off a bank's cells so that they stay within 32 bits.
//!
//! `S_y[m]` grows like `m²/y²`, but its bulk depends on `m` only through `gcd(m, y)`, and the rest
//! is of the order of `m`. So each ring gives up the least value of each gcd class. That is a sum
//! `Σ C_d` over `d | gcd(m, y)`, which a step by `y` leaves as it is, and its part of `V` comes back
//! for all `y` at once by one sieve over `d`. Nothing here is approximate: the likeness within a
//! class only decides how long the cells stay small.

use rayon::prelude::*;

use crate::math::simd::stride::RINGS;

#[derive(Clone, Debug)]
pub(super) struct Baseline {
    /// Where it was taken, and each ring's largest cell just after.
    pub since: u64,
    pub peaks: [f64; RINGS],
    pub rings: Vec<Terms>,
}

pub(super) fn peak(cells: &[u128]) -> f64 {
    cells.iter().fold(0, |peak, &cell| cell.max(peak)) as f64
}

/// Each divisor `d` of one `y`, ascending, with its `C_d`.
#[derive(Clone, Debug)]
pub(crate) struct Terms(Vec<(usize, i128)>);

/// Calls `visit` on the cells of a ring at `position` whose `m` is a multiple of `d`.
fn for_multiples<T>(ring: &mut [T], position: u64, d: usize, mut visit: impl FnMut(&mut T)) {
    let (newer, older) = ring.split_at_mut((position % ring.len() as u64) as usize);
    let mut first_m = position as i64;
    for cells in [newer, older] {
        first_m -= cells.len() as i64;
        cells
            .iter_mut()
            .skip((-first_m).rem_euclid(d as i64) as usize)
            .step_by(d)
            .for_each(&mut visit);
    }
}

fn divisors(y: usize) -> Vec<usize> {
    let mut divisors: Vec<usize> =
        (1..=y.isqrt()).filter(|&d| y.is_multiple_of(d)).flat_map(|d| [d, y / d]).collect();
    divisors.sort_unstable();
    divisors.dedup();
    divisors
}

impl Terms {
    /// Asks `coefficient` for each `C_d` of `y`.
    pub fn from_coefficients(
        y: u64,
        mut coefficient: impl FnMut() -> Option<i128>,
    ) -> Option<Self> {
        divisors(y as usize)
            .into_iter()
            .map(|d| Some((d, coefficient()?)))
            .collect::<Option<_>>()
            .map(Self)
    }

    pub fn coefficients(&self) -> impl Iterator<Item = i128> {
        self.0.iter().map(|term| term.1)
    }

    /// Takes the baseline off the values of the ring of `y` at `position`.
    pub fn take_from_ring(y: u64, position: u64, values: &mut [u128]) -> Self {
        let divisors = divisors(y as usize);
        let mut classes = vec![0_u16; values.len()];
        for (class, &d) in (0..).zip(&divisors).skip(1) {
            for_multiples(&mut classes, position, d, |cell| *cell = class);
        }
        let mut least = vec![u128::MAX; divisors.len()];
        for (&value, &class) in values.iter().zip(&classes) {
            if value < least[usize::from(class)] {
                least[usize::from(class)] = value;
            }
        }
        values
            .iter_mut()
            .zip(&classes)
            .for_each(|(value, &class)| *value -= least[usize::from(class)]);
        let mut terms: Vec<(usize, i128)> = Vec::new();
        for (d, least) in divisors.into_iter().zip(least) {
            let from_divisors: i128 =
                terms.iter().filter(|term| d.is_multiple_of(term.0)).map(|term| term.1).sum();
            terms.push((d, least as i128 - from_divisors));
        }
        Self(terms)
    }

    /// Puts the baseline back on the cells of a ring at `position`.
    pub fn add_to_ring(&self, position: u64, values: &mut [u128]) {
        for &(d, term) in &self.0 {
            for_multiples(values, position, d, |value| *value = value.wrapping_add_signed(term));
        }
    }

    fn y(&self) -> usize {
        self.0.last().map_or(0, |term| term.0)
    }
}

/// Adds the baselines' part of `V[m]` to `totals[m − start]`.
pub(super) fn add_to_totals<'a>(
    baselines: impl Iterator<Item = &'a Baseline>,
    start: u64,
    totals: &mut [u128],
) {
    let mut weights = Vec::new();
    for terms in baselines.flat_map(|baseline| &baseline.rings) {
        weights.resize(weights.len().max(terms.y() + 1), 0);
        terms.0.iter().for_each(|&(d, term)| weights[d] += terms.y() as i128 * term);
    }
    // A piece pays a division for each d.
    let len = (4 * weights.len()).clamp(1 << 13, 1 << 17);
    totals.par_chunks_mut(len).enumerate().for_each(|(index, totals)| {
        let first = start + (index * len) as u64;
        for (d, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight != 0) {
            let multiples = totals
                .iter_mut()
                .skip((first.next_multiple_of(d as u64) - first) as usize)
                .step_by(d);
            multiples.for_each(|total| *total = total.wrapping_add_signed(weight));
        }
    });
}
