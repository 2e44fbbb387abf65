//! What the coefficients must add up to, found by counting lattice points.
//!
//! This shares nothing with the recursion: no polynomials, no primes and no overlap formulas. A
//! fault in a numerator or a denominator adds a multiple of some series to the result, and so moves
//! its total. Only errors that cancel exactly, in every total, could pass.

use std::ops::Range;

use rayon::prelude::*;

use super::atoms::Atom;
use super::moments::under_line;
use super::region::Region;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;

/// Fails, naming the `exponents`, unless their totals agreed.
pub(super) fn confirm(agreed: bool, exponents: Range<u64>) -> Result<()> {
    let Range { start, end } = exponents;
    agreed.then_some(()).ok_or_else(|| {
        Error::Inconsistent(format!(
            "the staircase's coefficients for m = {start} to {} have the wrong sum",
            end - 1
        ))
    })
}

/// `Σ h[m]` and `Σ c[m]` over `m ≤ last`.
///
/// Exchanging `(a, b)` with `(x, y)` keeps `m` and the gap, so the tuples with `x > a` count twice,
/// those with `x = a` once, and `a ≤ √last`.
pub(super) fn of_kernels(meter: &Meter, last: u32) -> Result<[u128; 2]> {
    let add = |[h, c]: [u128; 2], [more_h, more_c]: [u128; 2]| [h + more_h, c + more_c];
    (2..last.isqrt() + 1)
        .into_par_iter()
        .map(|a| meter.check().map(|()| (1..a).map(|b| of_direction(a, b, last)).fold([0; 2], add)))
        .try_reduce(|| [0; 2], |left, right| Ok(add(left, right)))
}

fn of_direction(a: u32, b: u32, last: u32) -> [u128; 2] {
    // Up to x = corner only y < x binds, and beyond it only ax + by ≤ last.
    let corner = (last / (a + b)).max(a);
    let beyond = under_line::<false>(a, b, last - a * corner);
    let level = ((last - a * a) / b).min(a - 1);
    let pairs = |x: u32| u128::from(u64::from(x) * u64::from(x.saturating_sub(1)) / 2);
    let gaps_up_to = |x: u32| pairs(x) * u128::from(x + 1) / 3;
    let count = pairs(corner) - pairs(a) + beyond.count;
    let gaps = gaps_up_to(corner) - gaps_up_to(a) + u128::from(corner) * beyond.count + beyond.t
        - beyond.u;
    let level_gaps = u128::from(a * level) - pairs(level + 1);
    [2 * count + u128::from(level), u128::from(a - b) * (2 * gaps + level_gaps)]
}

/// The coefficients up to `degree` of `Σ u_i·v_j` over `region`, added modulo `2^128`.
pub(super) fn of_operator(
    meter: &Meter,
    region: Region,
    [u, v]: [Atom; 2],
    k: u32,
    degree: u32,
) -> Result<i128> {
    let of_pair = |i: u32, j: u32| {
        let shift = u.exponent(i as usize).saturating_add(v.exponent(j as usize));
        let Some(room) = (degree as usize).checked_sub(shift) else { return 0 };
        // Term t ≥ 1 of an atom lies (t − 1)·i above its first, and has the factor t^(power − 1).
        let limit = room as u32 + i + j;
        let terms = match (u.power, v.power) {
            (1, 1) => under_line::<false>(i, j, limit).count,
            (2, 1) => under_line::<false>(i, j, limit).t,
            (1, _) => under_line::<false>(i, j, limit).u,
            _ => under_line::<true>(i, j, limit).tu,
        };
        (terms as i128).wrapping_mul(u.weight(i as usize)).wrapping_mul(v.weight(j as usize))
    };
    let of_row = |i: u32| {
        region.partners(i as usize).map(|j| of_pair(i, j as u32)).fold(0, i128::wrapping_add)
    };
    (2..k + 1)
        .into_par_iter()
        .map(|i| meter.check().map(|()| of_row(i)))
        .try_reduce(|| 0, |left, right| Ok(left.wrapping_add(right)))
}
