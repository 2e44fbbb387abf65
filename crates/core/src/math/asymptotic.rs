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
const FIXED_LN_2: u128 = 0xb1_7217_f7d1_cf79_abc9_e3b3_9803_f2f7;
const UNIT: f64 = (1_u128 << POINT) as f64;

/// `A = (4 ln 2 − 1)/π²`, rounded to 50 decimal places.
pub const A_DIGITS: &str = "0.17960078744839373419187493477826039962714735510080";
/// `B = A·(2γ − ζ′(2)/ζ(2)) + (72 ln² 2 − 76 ln 2 + 1)/(12π²) − 1/4`, rounded to 50 decimal places.
pub const B_DIGITS: &str = "-0.08456706153276536318483610671296531176532978945129";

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

/// `A·ln n + B` in fixed point, within `2^−112`. It is positive for `n ≥ 2`.
fn fixed_factor(n: u64) -> U256 {
    let ln = U256::from(FIXED_LN_2) * U256::from(n.ilog2()) + ln_ratio(n, 1 << n.ilog2());
    ((ln * U256::from(FIXED_A)) >> POINT) - U256::from(FIXED_MINUS_B)
}

/// The Taylor coefficients of `(1 + x)⁴·ln(1 + x)`, from that of `x³` on.
const LOG_TERMS: [f64; 7] =
    [13.0 / 3.0, 25.0 / 12.0, 1.0 / 5.0, -1.0 / 30.0, 1.0 / 105.0, -1.0 / 280.0, 1.0 / 630.0];

/// The law near the latest `n`, as a Taylor polynomial in the step `s` from an *anchor*.
///
/// The anchor is `n` with its low bits cleared, so a remainder never depends on those that were asked
/// for before it. It leaves `s < √n` and `s < n/64`. Then the terms from `s³` on are below
/// `30·n^2.5` and can be summed in doubles, and those from `s^10` on are below `n^2.5/2^50`.
#[derive(Default)]
pub struct Law {
    anchor: u64,
    /// The whole parts of the coefficients of `1`, `s` and `s²`.
    whole: [U256; 3],
    /// What is left of each coefficient.
    rest: [f64; 10],
}

impl Law {
    fn around(anchor: u64) -> Self {
        let mut law = Self { anchor, ..Self::default() };
        if anchor < 2 {
            law.rest[0] = B * anchor as f64;
            return law;
        }
        let (g, a) = (fixed_factor(anchor), U256::from(FIXED_A));
        let leading = [g, (g << 2) + a, (g * U256::from(12) + a * U256::from(7)) >> 1];
        let mut power = U256::from(anchor);
        for order in (0..3).rev() {
            power *= U256::from(anchor);
            let coefficient: U512 = leading[order].widening_mul(power);
            law.whole[order] = (coefficient >> POINT).to();
            law.rest[order] = (coefficient.wrapping_to::<u128>() % (1 << POINT)) as f64 / UNIT;
        }
        let (n, g) = (anchor as f64, f64::from(g) / UNIT);
        let (binomials, mut power) = ([4.0, 1.0].into_iter().chain([0.0; 5]), n);
        for ((rest, log_term), binomial) in law.rest[3..].iter_mut().zip(LOG_TERMS).zip(binomials) {
            (*rest, power) = ((binomial * g + A * log_term) * power, power / n);
        }
        law
    }

    /// `count − A·n⁴·ln n − B·n⁴` for `n ≤ 2^48`, where the law is zero at `n = 0`.
    ///
    /// For a count near `F(n)` the error is below `10^−13·n^2.5 + n⁴/2^112`, and so below
    /// `10^−11·n^2.5`.
    #[inline]
    pub fn remainder(&mut self, n: u64, count: U256) -> f64 {
        let log = n.max(1).ilog2();
        let step = n & ((1 << (log / 2).min(log.saturating_sub(6))) - 1);
        if self.anchor != n - step {
            *self = Self::around(n - step);
        }
        // The last coefficient is below 2^102, and the step below 2^24.
        let ([constant, linear, square], s) = (self.whole, step as f64);
        let slope = linear + U256::from(square.wrapping_to::<u128>() * u128::from(step));
        let whole = constant + slope * U256::from(step);
        let limbs = count.abs_diff(whole).into_limbs().into_iter().rev();
        let distance = limbs.fold(0.0, |high, limb| high * (1_u128 << 64) as f64 + limb as f64);
        let rest = self.rest.iter().rev().fold(0.0, |higher, term| higher * s + term);
        if count < whole { -distance - rest } else { distance - rest }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{LN_2, PI};

    use super::*;

    #[test]
    fn the_forms_of_the_constants_agree() {
        assert!(
            (A - (4.0 * LN_2 - 1.0) / (PI * PI)).abs() < 1e-16
                && (B + 0.084_567_061_532_8).abs() < 1e-13
        );
        for (digits, fixed) in [(A_DIGITS, FIXED_A), (B_DIGITS, FIXED_MINUS_B)] {
            let places: U512 = digits.split_once('.').unwrap().1.parse().unwrap();
            let halves = (places << (POINT + 1)) / U512::from(10).pow(U512::from(50));
            assert_eq!((halves + U512::ONE) >> 1, U512::from(fixed));
        }
        assert!(ln_ratio(2, 1).abs_diff(U256::from(FIXED_LN_2)) < U256::from(128));
    }

    /// At `2^44` this holds only if both constants are right to 20 digits.
    #[test]
    fn the_published_values_follow_the_law() {
        let published = include_str!("../../../../tests/data/powers_of_two.txt")
            .lines()
            .filter(|line| !line.starts_with('#'));
        for (k, line) in (1..).zip(published) {
            let value = line.split_once(' ').unwrap().1.parse().unwrap();
            let remainder = Law::default().remainder(1 << k, value);
            assert!(remainder.abs() < 0.1 * 2_f64.powf(2.5 * f64::from(k)), "2^{k}");
        }
    }

    /// The reference takes the whole law in fixed point. The last `n` before a power of two is the
    /// furthest from its anchor.
    #[test]
    fn the_taylor_polynomial_keeps_the_remainder() {
        let (mut random, mut law) = (fastrand::Rng::with_seed(5), Law::default());
        for bits in 2..=48 {
            let drawn = [(); 40].map(|()| random.u64(1 << (bits - 1)..1 << bits));
            for n in drawn.into_iter().chain((1 << bits) - 2..=1 << bits) {
                let exact = U512::from(fixed_factor(n)) * U512::from(n).pow(U512::from(4));
                let fraction = (exact.wrapping_to::<u128>() % (1 << POINT)) as f64 / UNIT;
                let (whole, scale) = ((exact >> POINT).to::<U256>(), (n as f64).powf(2.5));
                let offset = (0.1 * scale * random.f64()) as u128;
                let allowed = 1e-13 * scale + (n as f64).powi(4) * 0.5_f64.powi(112);
                for (count, sign) in
                    [(whole + U256::from(offset), 1.0), (whole - U256::from(offset), -1.0)]
                {
                    let error = law.remainder(n, count) - (sign * offset as f64 - fraction);
                    assert!(error.abs() < allowed, "{n}: {}", error / scale);
                }
            }
        }
    }
}
