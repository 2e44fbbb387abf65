//! A synthetic stride state for large `m`, where the true one takes hours to reach. Its cells
//! scatter as the true ones do, and it obeys the law of mass, so it steps and is checked as they
//! are.

use std::ops::Range;

use super::bank::Bank;
use super::baseline::Baseline;
use super::laws::InputSums;
use super::strides::StrideState;
use crate::engines::job::Job;
use crate::engines::sieve::step::RINGS;

/// A pseudorandom cell: positive, and nearly normal with the standard deviation `0.2·m/√y`.
fn scattered(position: u64, y: u64, column: usize) -> u128 {
    let hash = fastrand::Rng::with_seed(y << 32 | column as u64).u64(..);
    let sum: u32 = hash.to_le_bytes().map(u32::from).iter().sum();
    // Eight bytes add up to 1020, give or take 209.
    u128::from((f64::from(sum) / 209.0 * 0.2 * position as f64 / (y as f64).sqrt()) as u64)
}

impl StrideState {
    /// A synthetic state of the banks `indices`, which must have begun long before `position` and
    /// be narrow there.
    pub fn likeness(job: &Job, indices: Range<u64>, position: u64) -> Self {
        let input_sums = InputSums::new(position, indices.clone());
        let bank = |index: u64| {
            let (first_y, period) = (RINGS as u64 * index + 1, RINGS as u64 * (index + 1));
            let column = |m: u64| (m % period) as usize;
            // What the scatter leaves of a ring's mass goes to its baseline, and the rest to one cell.
            let left = |y: u64| {
                let held: u128 =
                    (position - y..position).map(|m| scattered(position, y, column(m))).sum();
                input_sums.for_y(y).mass as i128 - held as i128
            };
            let baseline = |y: u64| {
                let mut coefficients = std::iter::once(left(y).div_euclid(y.into()));
                Baseline::from_coefficients(y, || coefficients.next().or(Some(0)))
            };
            let baselines = (first_y..=period).filter_map(baseline).collect();
            Bank::restored(job.isa, index, &input_sums, baselines, &mut |ring, cells| {
                let y = first_y + ring as u64;
                (0..).zip(&mut *cells).for_each(|(at, cell)| *cell = scattered(position, y, at));
                cells[column(position - 1)] += left(y).rem_euclid(y.into()) as u128;
            })
        };
        let banks: Option<_> = indices.clone().map(bank).collect();
        Self::new(indices, position, banks.expect("the scatter fits 32 bits"))
    }
}
