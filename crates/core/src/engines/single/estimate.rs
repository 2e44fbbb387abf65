//! The upper bits of a batch's sums, from the polynomial that approximates a triangle's sums.
//!
//! With `p = dx`, `q = dy`, `b = n·(n − q)`, and `s₁`, `s₂`, `s₃` the sums of `a`, `a²`, `a³` to `y`:
//!
//! ```text
//! 3q· 8·Σ r   ≈ 2(2n − q)·b/p − (2y + 1)(6b + q²) + (2n − q)(12s₁ + 1)·p − 12s₂·p²
//! 3q·32·Σ a·r ≈ 4b²/p² − 4b − 8s₁·(6b + q²) + 48(2n − q)·s₂·p − 48s₃·p²
//! ```
//!
//! The sums of `1/x` and `1/x²` over the batch are integrals with Euler–Maclaurin corrections.

use std::ops::{Div, Range};

use super::bounds;
use super::lanes::LaneBatch;
use super::pairs::{PairRow, SCALE_BITS, SlackSums};
use crate::base::number::U256;
use crate::engines::euclid::plain::Arithmetic;
use crate::math::arith::signed;

/// Doubles, or 256-bit words whose divisions round down. No operand of a division is negative.
pub(super) trait Magnitude: Arithmetic + Div<Output = Self> + PartialOrd {
    /// A series ends at terms below this.
    const NEGLIGIBLE: u64;
    fn of(value: u64) -> Self;
    fn wrapped(self) -> U256;
}

impl Magnitude for f64 {
    const NEGLIGIBLE: u64 = 1 << 54;
    fn of(value: u64) -> Self {
        value as i64 as f64
    }
    fn wrapped(self) -> U256 {
        signed(self as i128)
    }
}

impl Magnitude for U256 {
    const NEGLIGIBLE: u64 = 1 << 20;
    fn of(value: u64) -> Self {
        U256::from(value)
    }
    fn wrapped(self) -> U256 {
        self
    }
}

/// The estimate of the scaled sums over the pairs in `places`. No product passes `2^214`.
pub(super) fn scaled_sums<W: Magnitude>(row: PairRow, places: Range<u64>) -> SlackSums {
    let (PairRow { n, d, y, step }, of) = (row, W::of);
    // With t = x/step, the integrals run from `low`/2 to `high`/2, and p is `pitch`·t.
    let (low, high) = (2 * places.start + step - 2, 2 * places.end + step - 2);
    let (q, pitch, len, middle) = (d * y, d * step, (high - low) / 2, (low + high) / 2);
    let (ends, squares) = (of(low * high), of(low * low + high * high));
    let (b, twice_mean, s1) = (of(n) * of(n - q), of(2 * n - q), of(y * (y + 1) / 2));
    let (column, thrice_s2) = (of(6) * b + of(q) * of(q), s1 * of(2 * y + 1));
    // Σ p and 12·Σ p².
    let ps = of(pitch) * of(len * middle) / of(2);
    let pps = of(pitch * pitch) * of(len) * (squares + ends - of(1));

    // Σ 1/t is 2·artanh(len/middle), less a part in 3·ends²/middle².
    let leading = twice_mean * b * of(4 * len) / (of(pitch) * of(middle));
    let (mut inverses, mut power, mut odd) = (leading, leading, 1);
    while power > of(q) * of(W::NEGLIGIBLE) {
        (power, odd) = (power * of(len * len) / of(middle * middle), odd + 2);
        inverses = inverses + power / of(odd);
    }
    let excess = leading * of(middle * middle) / (of(3) * ends * ends);
    let slack = [
        inverses + twice_mean * (of(12) * s1 + of(1)) * ps,
        excess + of(len * (2 * y + 1)) * column + thrice_s2 * pps / of(3),
    ];

    // Σ 1/t² is 4·len/ends, and two corrections.
    let leading = b * b * of(16 * len) / (of(pitch * pitch) * ends);
    let unit = leading / (ends * ends);
    let fourth_powers = squares * (squares + ends) - ends * ends;
    let weighted = [
        leading
            + unit * of(7) * fourth_powers / (of(15) * ends * ends)
            + of(16) * twice_mean * thrice_s2 * ps,
        unit * (squares + ends) / of(3)
            + of(4 * len) * (b + of(2) * s1 * column)
            + of(4) * s1 * s1 * pps,
    ];
    [slack, weighted].map(|[added, taken]| (added / of(3 * q) - taken / of(3 * q)).wrapped())
}

/// The sums over the pairs of a batch, from what the `lanes` give, and whether those are as near to
/// the estimate as they should be. The batch is one range of places, or two with its mirror image.
pub(super) fn widen(
    row: PairRow,
    batch: &[Range<u64>],
    &LaneBatch { low, roughness, .. }: &LaneBatch,
    lost_bits: u32,
) -> (SlackSums, bool) {
    let len = batch.iter().map(|places| places.end - places.start).sum();
    let in_doubles = bounds::doubles_suffice(row, len, lost_bits);
    let of = if in_doubles { scaled_sums::<f64> } else { scaled_sums::<U256> };
    let estimates = batch.iter().map(|places| of(row, places.clone()));
    let estimates = estimates.fold(SlackSums::default(), |a, b| [a[0] + b[0], a[1] + b[1]]);
    let errors = [0, 1].map(|k| low[k].wrapping_sub(estimates[k].as_limbs()[0]) as i64);
    let tolerances = bounds::tolerances(row, len, roughness, in_doubles);
    let is_near = |k: usize| {
        errors[k].unsigned_abs() <= tolerances[k]
            && low[k].trailing_zeros() as usize >= SCALE_BITS[k]
    };
    let sums = [0, 1].map(|k| (estimates[k] + signed(errors[k].into())) >> SCALE_BITS[k]);
    (sums, is_near(0) && is_near(1))
}
