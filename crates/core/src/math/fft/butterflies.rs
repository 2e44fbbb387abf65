//! The layers of the transform, by vectors.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use super::complex::{Complex, Split};
use super::roots::{Roots, Twiddles};
use crate::math::simd::{Floats, MAX_LANES, Simd, dispatch, prefetch};

pub(super) const FORWARD: bool = true;
pub(super) const INVERSE: bool = false;
/// How many entries ahead a sum of products is prefetched.
const AHEAD: usize = 256;

/// Two layers at once.
#[inline(always)]
fn four_point<F: Floats, const DIRECTION: bool>(
    [a, b, c, d]: [Complex<F>; 4],
    t: Twiddles<F>,
) -> [Complex<F>; 4] {
    if DIRECTION == FORWARD {
        let (b, c, d) = (b * t[0], c * t[1], d * t[2]);
        let [third, fourth] = (a - c).with_turned(b - d);
        [a + c + (b + d), a + c - (b + d), third, fourth]
    } else {
        let [fourth, second] = (a - b).with_turned(c - d);
        let third = (a + b - (c + d)).times_conjugate(t[1]);
        [a + b + (c + d), second.times_conjugate(t[0]), third, fourth.times_conjugate(t[2])]
    }
}

/// The layer that splits `block` in two.
#[inline(always)]
fn halves<S: Simd, const DIRECTION: bool>(simd: S, data: Split, roots: &Roots, block: usize) {
    let ([mut low, mut high], w) = (data.halves(), roots.of_block(simd, block)[1]);
    for index in 0..low.len() / S::LANES {
        let (mut low, mut high) = (low.chunk(index, S::LANES), high.chunk(index, S::LANES));
        let (a, b) = (low.load(simd, 0), high.load(simd, 0));
        let b = if DIRECTION == FORWARD { b * w } else { b };
        low.store(0, a + b);
        high.store(0, if DIRECTION == FORWARD { a - b } else { (a - b).times_conjugate(w) });
    }
}

/// The two layers that split `block` into these parts.
#[inline(always)]
fn quarters<S: Simd, const DIRECTION: bool>(
    simd: S,
    [mut a, mut b, mut c, mut d]: [Split; 4],
    roots: &Roots,
    block: usize,
) {
    let (twiddles, len) = (roots.of_block(simd, block), a.len());
    // Equal lengths take the checks of the bounds out of the loop.
    let (mut a, mut b) = (a.chunk(0, len), b.chunk(0, len));
    let (mut c, mut d) = (c.chunk(0, len), d.chunk(0, len));
    for index in 0..len / S::LANES {
        let (mut a, mut b) = (a.chunk(index, S::LANES), b.chunk(index, S::LANES));
        let (mut c, mut d) = (c.chunk(index, S::LANES), d.chunk(index, S::LANES));
        let input = [a.load(simd, 0), b.load(simd, 0), c.load(simd, 0), d.load(simd, 0)];
        let output = four_point::<_, DIRECTION>(input, twiddles);
        a.store(0, output[0]);
        b.store(0, output[1]);
        c.store(0, output[2]);
        d.store(0, output[3]);
    }
}

/// Transposes each square of `LANES` vectors in `LANES` rows of 16 entries.
#[inline(always)]
fn transpose<S: Simd>(simd: S, data: &mut [f64]) {
    for square in 0..16 / S::LANES {
        let mut rows = [simd.float(0.0); MAX_LANES];
        for row in 0..S::LANES {
            rows[row] = simd.floats(&data[16 * row + square * S::LANES..]);
        }
        Floats::transpose(&mut rows);
        for row in 0..S::LANES {
            rows[row].store(&mut data[16 * row + square * S::LANES..]);
        }
    }
}

/// Two layers on the `entries` of each lane's block of 16, once those are transposed.
#[inline(always)]
fn in_lanes<S: Simd, const DIRECTION: bool>(
    simd: S,
    data: &mut Split,
    entries: [usize; 4],
    twiddles: Twiddles<S::Floats>,
) {
    let at = |which: usize| entries[which] % S::LANES * 16 + entries[which] / S::LANES * S::LANES;
    let mut points = [twiddles[0]; 4];
    for which in 0..4 {
        points[which] = data.load(simd, at(which));
    }
    points = four_point::<_, DIRECTION>(points, twiddles);
    for which in 0..4 {
        data.store(at(which), points[which]);
    }
}

/// The last four layers of `LANES` blocks of 16, from `block` on. Each block moves to a lane of its
/// own, and the spectrum keeps that order.
#[inline(always)]
fn last_layers<S: Simd, const DIRECTION: bool>(
    simd: S,
    mut data: Split,
    roots: &Roots,
    block: usize,
) {
    if DIRECTION == FORWARD {
        transpose(simd, data.re);
        transpose(simd, data.im);
    }
    for is_upper in [DIRECTION == FORWARD, DIRECTION == INVERSE] {
        // Spelt out, so that the entries are constants.
        macro_rules! parts {
            ($($part:literal)+) => {
                if is_upper {
                    let twiddles = roots.of_lanes(simd, roots.of_block(simd, block), None);
                    $(in_lanes::<S, DIRECTION>(simd, &mut data, [$part, $part + 4, $part + 8, $part + 12], twiddles);)+
                } else {
                    let shared = roots.of_block(simd, 4 * block);
                    $(
                        let twiddles = roots.of_lanes(simd, shared, Some($part));
                        let first = 4 * $part;
                        in_lanes::<S, DIRECTION>(simd, &mut data, [first, first + 1, first + 2, first + 3], twiddles);
                    )+
                }
            };
        }
        parts!(0 1 2 3);
    }
    if DIRECTION == INVERSE {
        transpose(simd, data.re);
        transpose(simd, data.im);
    }
}

/// Every layer of a block that fits the first-level cache.
#[inline(always)]
fn small_block<S: Simd, const DIRECTION: bool>(
    simd: S,
    mut data: Split,
    roots: &Roots,
    block: usize,
) {
    let (len, last_len) = (data.len(), 16 * S::LANES);
    // Pass 0 is the last layers, on parts of `16·LANES`. Before it come passes of two layers, down to
    // parts of 16, and perhaps one of a single layer.
    let passes = (len / 16).ilog2().div_ceil(2);
    for turn in 0..=passes {
        let pass = if DIRECTION == FORWARD { passes - turn } else { turn };
        if pass == 0 {
            for part in 0..len / last_len {
                let first = block * (len / 16) + part * S::LANES;
                last_layers::<S, DIRECTION>(simd, data.chunk(part, last_len), roots, first);
            }
        } else if 16 << (2 * pass) > len {
            halves::<S, DIRECTION>(simd, data.lend(), roots, block);
        } else {
            let count = len >> (4 + 2 * pass);
            for part in 0..count {
                let parts = data.chunk(part, 16 << (2 * pass)).quarters();
                quarters::<S, DIRECTION>(simd, parts, roots, block * count + part);
            }
        }
    }
}

#[inline(always)]
fn products_in_lanes<S: Simd>(simd: S, mut sum: Split, a: &Split, b: &Split, adds: bool) {
    for at in (0..sum.len() / S::LANES).map(|vector| vector * S::LANES) {
        // Only the factors are in a cache.
        prefetch(sum.re, at + AHEAD);
        prefetch(sum.im, at + AHEAD);
        let product = a.load(simd, at) * b.load(simd, at);
        sum.store(at, if adds { sum.load(simd, at) + product } else { product });
    }
}

dispatch!(pub(super) fn forward_quarters = quarters::<_, FORWARD>(parts: [Split; 4], roots: &Roots, block: usize));
dispatch!(pub(super) fn inverse_quarters = quarters::<_, INVERSE>(parts: [Split; 4], roots: &Roots, block: usize));
dispatch!(pub(super) fn forward_small = small_block::<_, FORWARD>(data: Split, roots: &Roots, block: usize));
dispatch!(pub(super) fn inverse_small = small_block::<_, INVERSE>(data: Split, roots: &Roots, block: usize));
dispatch!(pub(super) fn products = products_in_lanes(sum: Split, a: &Split, b: &Split, adds: bool));
