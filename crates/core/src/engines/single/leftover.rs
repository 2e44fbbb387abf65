//! The leftover columns of two rows that otherwise cancel.
//!
//! For an odd `d`, the pair `(2y, 2x)` of its layer has the same slacks and weights as the pair
//! `(y, x)` in the layer of `2d`, and the opposite sign. Their triangles differ only by the columns
//! `y < a ≤ 2y`. Over a whole row, `a` and `x` both run through every residue modulo `y`, so those
//! columns have a closed sum.

use super::injection::disturb;
use super::pairs::{PairRow, SlackSums};
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::math::arith::divisors_with_totients;

/// The sums over the columns `y < a ≤ 2y` of all a row's triangles. Every such column must be
/// within the layer: `4d·y² ≤ n`.
///
/// With `q = dy`, `D = n − d·x·a` and `ρ = D mod q`, a column's slacks sum to
/// `(D·(D − q) + ρ·(q − ρ))/(2q)`. A fault shows as a remainder in that division.
pub(super) fn sums(job: &Job, row @ PairRow { n, d, y, .. }: PairRow) -> Result<SlackSums> {
    debug_assert!(4 * d * y * y <= n);
    let (q, wide) = (u128::from(d * y), u128::from(y));
    // Six times Σ ρ·(q − ρ), and the same weighted by 2a. Both are below 2^121.
    let mut periodic = [0, 0];
    for (m, totient) in divisors_with_totients(y) {
        // For the φ(m) columns with gcd(a, y) = y/m, ρ goes evenly through one class modulo `pitch`.
        let pitch = d * (y / m);
        let (pitch, least) = (u128::from(pitch), u128::from(n % pitch));
        let sum = u128::from(totient * y) * (6 * least * (pitch - least) + q * q - pitch * pitch);
        periodic = [periodic[0] + sum, periodic[1] + sum * wide * if m == 1 { 4 } else { 3 }];
    }
    // The sums of 1, t, t² and t³ over y < t ≤ 2y.
    let first = wide * (3 * wide + 1) / 2;
    let (second, third) =
        (wide * (2 * wide + 1) * (7 * wide + 1) / 6, first * wide * (5 * wide + 3) / 2);
    let (powers, n, d) =
        ([wide, first, second, third].map(U256::from), u128::from(n), U256::from(d));
    let mut scaled = [0, 1].map(|k| {
        let smooth = U256::from(n * (n - q)) * powers[k] * powers[0]
            + d * d * powers[k + 2] * powers[2]
            - U256::from(2 * n - q) * d * powers[k + 1] * powers[1];
        smooth * U256::from(6 << k) + U256::from(periodic[k])
    });
    disturb(job, "leftover columns", scaled.each_mut());
    let [slack, weighted] = [0, 1].map(|k| scaled[k].div_rem(U256::from((12 << k) * q)));
    if !(slack.1 | weighted.1).is_zero() {
        return Err(Error::Inconsistent(format!("a sum of slacks in {row} is no integer")));
    }
    Ok([slack.0, weighted.0])
}

#[cfg(test)]
mod tests {
    use super::super::bound_tests::opened;
    use super::super::row::triangles;
    use super::*;
    use crate::Options;
    use crate::engines::euclid::Route;

    #[test]
    fn leftover_columns_are_the_difference_of_two_rows_up_to_the_limit() {
        let mut random = fastrand::Rng::with_seed(22);
        let small = (1..=40).map(|y| (8 * 3 * y * y + random.u64(..50) * (y % 3), 3, y));
        let large = [(1 << 48, 1, 720_720), ((1 << 48) - 1, 8_388_607, 2048), (1 << 45, 5, 65_537)];
        for (n, d, y) in small.chain(large) {
            let (double, own) = (PairRow::new(n, 2 * d, y), PairRow::new(n, d, 2 * y));
            let rows = Job::run(&Options::new().threads(1), |job| {
                let all = |row: PairRow| opened(triangles(job, row, row.places(), Route::First));
                Ok((sums(job, double)?, [double, own, PairRow { step: 2, ..own }].map(all)))
            });
            let (leftover, [longer, all, odd]) = rows.unwrap();
            assert_eq!(leftover, [0, 1].map(|k| longer[k] - (all[k] - odd[k])), "{double:?}");
        }
    }
}
