//! The law `F(n) = A·n⁴·ln n + B·n⁴ + o(n⁴)` of Babichev and Babichev (arXiv:2604.22456,
//! Theorem 22 of version 2), where
//!
//! ```text
//! A = (4 ln 2 − 1)/π²
//! B = A·(2γ − ζ′(2)/ζ(2)) + (72 ln² 2 − 76 ln 2 + 1)/(12π²) − 1/4
//! ```
//!
//! The remainder is near `n^2.5/100`, which a double loses from about `n = 2^28` on.

use ruint::aliases::U512;

use crate::base::number::U256;
use crate::base::sequence::Sequence;

/// Fixed-point numbers have this many bits after the point.
const POINT: usize = 120;
const FIXED_A: u128 = 0x2d_fa51_346d_3c1a_d28b_0e48_6710_eef0;
const FIXED_MINUS_B: u128 = 0x15_a62f_db9a_1fbe_55cc_ee6a_c362_18ed;
const UNIT: f64 = (1_u128 << POINT) as f64;

pub const A: f64 = FIXED_A as f64 / UNIT;
pub const B: f64 = -(FIXED_MINUS_B as f64) / UNIT;

/// The law for a sequence, with the polynomial that it takes off `F`.
pub fn estimate(sequence: Sequence, n: f64) -> f64 {
    sequence.estimate(n, n.powi(4) * (A * n.ln() + B))
}

/// `ln(a/b) = 2·artanh((a − b)/(a + b))` in fixed point, for `b ≤ a ≤ 2b`.
fn ln_ratio(a: u64, b: u64) -> U256 {
    let mut power = (U256::from(a - b) << POINT) / U256::from(a + b);
    let (square, mut sum, mut odd) = ((power * power) >> POINT, U256::ZERO, 1_u64);
    while power != 0 {
        sum += power / U256::from(odd);
        (power, odd) = ((power * square) >> POINT, odd + 2);
    }
    sum << 1
}

/// `F(n) − A·n⁴·ln n − B·n⁴`, with an error below `n⁴/2^105` before it is rounded.
fn remainder(n: u64, rectangles: U256) -> f64 {
    let ln = ln_ratio(2, 1) * U256::from(n.ilog2()) + ln_ratio(n, 1 << n.ilog2());
    let fourth = U512::from(n).pow(U512::from(4));
    let positive = (U512::from(rectangles) << POINT) + fourth * U512::from(FIXED_MINUS_B);
    let negative = fourth * U512::from((ln * U256::from(FIXED_A)) >> POINT);
    f64::from(positive.abs_diff(negative)) / if positive < negative { -UNIT } else { UNIT }
}

/// The remainders for consecutive values from `first_n ≥ 1`.
///
/// Only the first is computed in full, and the others by their differences from it in doubles. For
/// a run of `len` values that adds an error near `len·n³/2^46`.
pub fn remainders(first_n: u64, values: &[U256]) -> impl Iterator<Item = f64> {
    let first = values.first().copied().unwrap_or_default();
    let (anchor, start) = (remainder(first_n, first), first_n as f64);
    let (start_fourth, start_factor) = (start.powi(4), A * start.ln() + B);
    values.iter().zip(0_u32..).map(move |(&value, step)| {
        let (step, n) = (f64::from(step), start + f64::from(step));
        let fourth_growth = step * (n + start) * (n * n + start * start);
        let factor_growth = A * (step / start).ln_1p();
        let law_growth =
            fourth_growth * start_factor + (start_fourth + fourth_growth) * factor_growth;
        anchor + (f64::from(value - first) - law_growth)
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{LN_2, PI};

    use super::*;

    /// At `2^44` this holds only if both constants are right to 20 digits.
    #[test]
    fn the_published_values_follow_the_law() {
        assert!(
            (A - (4.0 * LN_2 - 1.0) / (PI * PI)).abs() < 1e-16
                && (B + 0.084_567_061_532_8).abs() < 1e-13
        );
        let published = include_str!("../../../../tests/data/powers_of_two.txt")
            .lines()
            .filter(|line| !line.starts_with('#'));
        for (k, line) in (1..).zip(published) {
            let value = line.split_once(' ').unwrap().1.parse().unwrap();
            assert!(remainder(1 << k, value).abs() < 0.1 * 2_f64.powf(2.5 * f64::from(k)), "2^{k}");
        }
    }

    #[test]
    fn differences_in_doubles_keep_the_remainder() {
        let table = crate::table(1..=1 << 18, &crate::Options::new()).unwrap();
        for first in [1, 5000, 258_000] {
            let values = &table[first as usize - 1..][..4096];
            for ((n, &value), quick) in (first..).zip(values).zip(remainders(first, values)) {
                assert!((quick - remainder(n, value)).abs() < 1e-8 * (n as f64).powf(2.5), "{n}");
            }
        }
    }
}
