//! The layers of the transform, by vectors.
//!
//! Sizes below are in units of `p`. A factor has size 0.5, or 0.57 when formed on the fly, so by
//! the contract of `mul_mod` its product with `x` needs `x ≤ 4` (3.5) and is at most `0.5 + x/8`
//! (`0.5 + x/7`). Forward layers take and give at most 2.2, and the last gives 1.4. Inverse layers
//! take and give at most 1.

use super::field::Field;
use super::roots::{InnerLayer, Roots};
use crate::math::simd::{Floats, MAX_LANES, Modulus, Simd, dispatch};

pub(super) const FORWARD: bool = true;
pub(super) const INVERSE: bool = false;

/// Forward: `0.5 + (0.5 + 2.2/7) < 1.4`. Inverse: `0.5 + 2/7 < 1`.
#[inline(always)]
fn two_point<F: Floats, const DIRECTION: bool>(a: F, b: F, w: F, m: Modulus<F>) -> (F, F) {
    if DIRECTION == FORWARD {
        let (a, b) = (a.reduce(m), b.mul_mod(w, m));
        (a + b, a - b)
    } else {
        ((a + b).reduce(m), (a - b).mul_mod(w, m))
    }
}

/// Two layers at once, with the factors of a block and of its two children.
///
/// Forward: `c` and `d` become 0.78, so `b ± d` is 2.98 and its product 0.88, and the results are
/// `0.5 + 0.78 + 0.88 < 2.2`. Inverse: the largest product takes 4 and gives 1.
#[inline(always)]
fn four_point<F: Floats, const DIRECTION: bool>(
    [a, b, c, d]: [F; 4],
    [w, left, right]: [F; 3],
    m: Modulus<F>,
) -> [F; 4] {
    if DIRECTION == FORWARD {
        let (a, c, d) = (a.reduce(m), c.mul_mod(w, m), d.mul_mod(w, m));
        let (b, d) = ((b + d).mul_mod(left, m), (b - d).mul_mod(right, m));
        [a + c + b, a + c - b, a - c + d, a - c - d]
    } else {
        let (a, b, c, d) = (a + b, (a - b).mul_mod(left, m), c + d, (c - d).mul_mod(right, m));
        [(a + c).reduce(m), (b + d).reduce(m), (a - c).mul_mod(w, m), (b - d).mul_mod(w, m)]
    }
}

#[inline(always)]
fn halves<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    low: &mut [f64],
    high: &mut [f64],
    w: f64,
) {
    let (m, w) = (field.in_lanes(simd), simd.float(w));
    for (a, b) in low.chunks_exact_mut(S::LANES).zip(high.chunks_exact_mut(S::LANES)) {
        let (first, second) = two_point::<_, DIRECTION>(simd.floats(a), simd.floats(b), w, m);
        first.store(a);
        second.store(b);
    }
}

#[inline(always)]
fn quarters<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    [a, b, c, d]: [&mut [f64]; 4],
    roots: &Roots,
    block: usize,
) {
    let (m, w) = (field.in_lanes(simd), &roots.blocks);
    let w = [simd.float(w[block]), simd.float(w[2 * block]), simd.float(w[2 * block + 1])];
    let low = a.chunks_exact_mut(S::LANES).zip(b.chunks_exact_mut(S::LANES));
    let high = c.chunks_exact_mut(S::LANES).zip(d.chunks_exact_mut(S::LANES));
    for ((a, b), (c, d)) in low.zip(high) {
        let input = [simd.floats(a), simd.floats(b), simd.floats(c), simd.floats(d)];
        let output = four_point::<_, DIRECTION>(input, w, m);
        output[0].store(a);
        output[1].store(b);
        output[2].store(c);
        output[3].store(d);
    }
}

#[inline(always)]
pub(super) fn split_in_four(data: &mut [f64]) -> [&mut [f64]; 4] {
    let quarter = data.len() / 4;
    let (a, rest) = data.split_at_mut(quarter);
    let (b, rest) = rest.split_at_mut(quarter);
    let (c, d) = rest.split_at_mut(quarter);
    [a, b, c, d]
}

/// Inner layer `LAYER` of a transposed tile, if the back end has that many.
#[inline(always)]
fn inner_layer<S: Simd, const DIRECTION: bool, const LAYER: usize>(
    simd: S,
    m: Modulus<S::Floats>,
    rows: &mut [S::Floats; MAX_LANES],
    layers: &[InnerLayer],
    tile: usize,
) {
    let span = S::LANES >> (LAYER + 1);
    if span == 0 {
        return;
    }
    let (base, parts) = (simd.float(layers[LAYER].tiles[tile]), &layers[LAYER].parts[..1 << LAYER]);
    for (part, lanes) in parts.iter().enumerate() {
        let w = base.mul_mod(simd.floats(lanes), m);
        for row in 2 * part * span..(2 * part + 1) * span {
            (rows[row], rows[row + span]) =
                two_point::<_, DIRECTION>(rows[row], rows[row + span], w, m);
        }
    }
}

/// The layers within a vector. A tile of `LANES` vectors is transposed, so that they run between
/// vectors too, and the spectrum keeps that order.
#[inline(always)]
fn tiles<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    data: &mut [f64],
    roots: &Roots,
    block: usize,
) {
    let (m, tile_len) = (field.in_lanes(simd), S::LANES * S::LANES);
    for (tile, data) in (block * (data.len() / tile_len)..).zip(data.chunks_exact_mut(tile_len)) {
        let mut rows = [m.prime; MAX_LANES];
        for (index, row) in rows[..S::LANES].iter_mut().enumerate() {
            *row = simd.floats(&data[index * S::LANES..]);
        }
        if DIRECTION == FORWARD {
            Floats::transpose(&mut rows);
            inner_layer::<S, FORWARD, 0>(simd, m, &mut rows, &roots.inner, tile);
            inner_layer::<S, FORWARD, 1>(simd, m, &mut rows, &roots.inner, tile);
            inner_layer::<S, FORWARD, 2>(simd, m, &mut rows, &roots.inner, tile);
        } else {
            inner_layer::<S, INVERSE, 2>(simd, m, &mut rows, &roots.inner, tile);
            inner_layer::<S, INVERSE, 1>(simd, m, &mut rows, &roots.inner, tile);
            inner_layer::<S, INVERSE, 0>(simd, m, &mut rows, &roots.inner, tile);
            Floats::transpose(&mut rows);
        }
        for (index, row) in rows[..S::LANES].iter().enumerate() {
            row.store(&mut data[index * S::LANES..]);
        }
    }
}

/// The two layers that split parts of `len` entries in four.
#[inline(always)]
fn double_layer<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    data: &mut [f64],
    roots: &Roots,
    block: usize,
    len: usize,
) {
    for (part, data) in (block * (data.len() / len)..).zip(data.chunks_exact_mut(len)) {
        quarters::<S, DIRECTION>(simd, field, split_in_four(data), roots, part);
    }
}

/// Every layer of a block that fits the first-level cache.
#[inline(always)]
fn small_block<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    data: &mut [f64],
    roots: &Roots,
    block: usize,
) {
    let outer_layers = (data.len() / S::LANES).ilog2();
    let odd_half = if outer_layers % 2 == 1 { data.len() / 2 } else { 0 };
    if DIRECTION == FORWARD {
        let (low, high) = data.split_at_mut(odd_half);
        halves::<S, FORWARD>(simd, field, low, high, roots.blocks[block]);
        for pair in (2..=outer_layers / 2).rev() {
            double_layer::<S, FORWARD>(simd, field, data, roots, block, S::LANES << (2 * pair));
        }
        // A constant length lets the compiler drop the inner loop.
        double_layer::<S, FORWARD>(simd, field, data, roots, block, 4 * S::LANES);
        tiles::<S, FORWARD>(simd, field, data, roots, block);
    } else {
        tiles::<S, INVERSE>(simd, field, data, roots, block);
        double_layer::<S, INVERSE>(simd, field, data, roots, block, 4 * S::LANES);
        for pair in 2..=outer_layers / 2 {
            double_layer::<S, INVERSE>(simd, field, data, roots, block, S::LANES << (2 * pair));
        }
        let (low, high) = data.split_at_mut(odd_half);
        halves::<S, INVERSE>(simd, field, low, high, roots.blocks[block]);
    }
}

dispatch!(pub(super) fn forward_quarters = quarters::<_, FORWARD>(field: Field, parts: [&mut [f64]; 4], roots: &Roots, block: usize));
dispatch!(pub(super) fn inverse_quarters = quarters::<_, INVERSE>(field: Field, parts: [&mut [f64]; 4], roots: &Roots, block: usize));
dispatch!(pub(super) fn forward_small = small_block::<_, FORWARD>(field: Field, data: &mut [f64], roots: &Roots, block: usize));
dispatch!(pub(super) fn inverse_small = small_block::<_, INVERSE>(field: Field, data: &mut [f64], roots: &Roots, block: usize));
