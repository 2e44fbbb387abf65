//! The bounds by which 64-bit lanes are exact, and the choice of wider words. `docs/values.md`
//! proves them.
//!
//! A batch's scaled sums are known modulo `2^64`, so an estimate within `2^63` fixes them. That
//! allowance is spent on the lattice's roughness, on the estimate's series, and on its rounding.

use super::pairs::PairRow;

/// The most pairs that one estimate covers. Longer batches would gain nothing.
pub(super) const MAX_BATCH: u64 = 1 << 14;

const fn two_to(bits: u32) -> f64 {
    (1_u128 << bits) as f64
}

/// The most *roughness* that a batch may have: the distance of its sums from their Euler–Maclaurin
/// polynomial. That leaves `2^60` for the errors in evaluating the polynomial.
pub(super) fn roughness_budget(lost_bits: u32) -> f64 {
    7.0 * two_to(60) / two_to(lost_bits)
}

/// A triangle is within `w₀·Σ|k·p| + w₁·Σk² + w₂·g²` of its polynomial, where the sums are over its
/// steps and `g` is the gcd if the steps reach it. Returns `[w₀, w₁, w₂]` for the row's pairs from
/// `x` on.
pub(super) fn roughness_weights(PairRow { n, d, y, .. }: PairRow, x: u64) -> [f64; 3] {
    let (last_a, q) = (n as f64 / (d * x) as f64, (d * y) as f64);
    let extent = last_a + 16.0 * y as f64;
    [last_a, 20.0 * q, 3.0 * extent * extent / q]
}

/// A bound, for one pair, on the error from truncating the series for `Σ 1/x²` and `Σ 1/x`.
pub(super) fn series_error(PairRow { n, d, y, step }: PairRow) -> f64 {
    let (n, d, y) = (n as f64, d as f64, y as f64);
    let ratio = n / (d * y * y * y);
    step.pow(6) as f64 * ratio * ratio * n * (ratio / 4.0 + 1.0 / 16.0)
}

/// How many pairs of the row one estimate may cover. It is zero for the smallest `y`.
pub(super) fn batch_len(row: PairRow) -> u64 {
    ((two_to(59) / series_error(row)) as u64).min(MAX_BATCH)
}

/// Whether doubles give the estimate for `len` pairs within `2^58`. Its terms add up to less than
/// `2^6·len·n⁴/(dy)³`, and each is rounded fewer than 16 times.
pub(super) fn doubles_suffice(PairRow { n, d, y, .. }: PairRow, len: u64, lost_bits: u32) -> bool {
    let last_a = n as f64 / (d * y) as f64;
    len as f64 * last_a * last_a * last_a * n as f64 <= two_to(101) / two_to(lost_bits)
}

/// A batch of `len` pairs is in doubt if its sums are further than these from their estimates. No
/// result depends on them. The lanes hold three times the sums, so a bit that flips there moves a
/// sum by `2^64/3`.
pub(super) fn tolerances(row: PairRow, len: u64, roughness: f64, in_doubles: bool) -> [u64; 2] {
    let (last_a, len) = (row.n as f64 / (row.d * row.y) as f64, len as f64);
    let rounding =
        if in_doubles { len * last_a.powi(3) * row.n as f64 / two_to(43) } else { two_to(30) };
    let weighted = roughness + len * series_error(row) + rounding + 4.0;
    // In doubles, the series for Σ 1/x ends early.
    [weighted + two_to(56), weighted].map(|tolerance| tolerance.min(two_to(62)) as u64)
}

/// How many vectors to walk before the roughness is looked at. A pair adds some tens of `n`, and
/// the vectors that pass the budget are walked in vain.
pub(super) fn vectors_at_risk(PairRow { n, .. }: PairRow) -> usize {
    ((1 << 49) / n.max(1 << 40)).max(2) as usize
}

/// From a triangle with `|room| + side` below the first of these and `side = max(|p|, |q|)` below the
/// second, all later steps are exact in `NarrowSums`. They are for the pairs from `x` on.
pub(super) fn narrow_limits(PairRow { n, d, y, .. }: PairRow, x: u64) -> [f64; 2] {
    let reach = n as f64 / (d * x) as f64 + 2.0 * y as f64;
    [two_to(44) / reach, two_to(17) * (d * y) as f64 / reach]
}

/// Whether all the pairs from `x` on start within their [`narrow_limits`].
pub(super) fn starts_narrow(row @ PairRow { n, d, y, .. }: PairRow, x: u64) -> bool {
    let (room, side, limits) = (n - d * x * y, 2 * d * y, narrow_limits(row, x));
    ((room + side) as f64) < limits[0] && (side as f64) < limits[1]
}

/// Whether the plain walk's sums fit 128 bits. A triangle has at most `(L/y)²` points, each with
/// `a ≤ L/y` and `r ≤ L`, and the walk holds `18·Σ a·r`. In any layer that is below `2^197`.
pub(super) fn fits_128_bits(size: u64, y: u64, lost_bits: u32) -> bool {
    let largest = 18.0 * (size as f64 / y as f64).powi(3) * size as f64;
    largest < two_to(127) / two_to(2 * lost_bits)
}
