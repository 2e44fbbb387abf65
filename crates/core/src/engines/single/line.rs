//! Closed sums over `j = ⌊(k − 1)/2⌋`: the line `a = b`, and the tilted squares.

use crate::base::number::U256;
use crate::math::arith::{Triple, power_sums};

/// The sum of `term(k − 2j, [Σj, Σj², Σj³])` over the odd and the even `k ≤ last`.
fn by_parity(last: u64, term: impl Fn(U256, [U256; 3]) -> [U256; 3]) -> Triple {
    let half = |excess: u64| {
        let Triple([_, first, second]) = power_sums(last.saturating_sub(excess) / 2);
        Triple(term(U256::from(excess), [first, second, first * first]))
    };
    half(1) + half(2)
}

/// `Σ j·[1, k, k²]` over `k ≤ last`.
pub(super) fn square_moments(last: u64) -> [U256; 3] {
    by_parity(last, |e, [j1, j2, j3]| [j1, (j2 << 1) + e * j1, ((j3 + e * j2) << 2) + e * e * j1]).0
}

/// `Σ j·[1, k + j + 1, k·(j + 1)]` over `k ≤ last`: the line's moments for the direction `(1, 1)`.
fn primitive_moments(last: u64) -> Triple {
    by_parity(last, |e, [j1, j2, j3]| {
        [j1, (j2 << 1) + j2 + e * j1 + j1, ((j3 + j2) << 1) + e * (j2 + j1)]
    })
}

/// The moments of the tuples with `a = b = d` and `m = d·k ≤ size`, by the hyperbola method.
pub(super) fn moments(size: u64) -> Triple {
    let root = size.isqrt();
    let both_sides = |t: u64| {
        let (k, j) = (u128::from(t), u128::from((t - 1) / 2));
        let at_k = Triple([j, j * (k + j + 1), j * k * (j + 1)].map(U256::from));
        Triple::powers(1, t) * primitive_moments(size / t) + at_k * power_sums(size / t)
    };
    (1..=root).map(both_sides).sum::<Triple>() - power_sums(root) * primitive_moments(root)
}

/// The zeroth of the [`moments`].
pub(super) fn count(size: u64) -> u128 {
    let up_to = |last: u64| u128::from(last.saturating_sub(1)).pow(2) / 4;
    let root = size.isqrt();
    let both_sides = |t: u64| up_to(size / t) + u128::from((t - 1) / 2 * (size / t));
    (1..=root).map(both_sides).sum::<u128>() - u128::from(root) * up_to(root)
}
