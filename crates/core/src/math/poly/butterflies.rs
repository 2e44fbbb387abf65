//! The layers of the transform, by vectors.
//!
//! The loops go by index: zipped iterators are not inlined in every build, and a call would spill
//! the vectors.
#![allow(clippy::needless_range_loop)]

use super::field::Field;
use super::radix::{FORWARD, INVERSE, Tandem, four_point, load, spread, two_point};
use super::roots::{InnerLayer, Roots};
use crate::math::simd::{Floats, LanePrime, MAX_LANES, Simd, dispatch};

/// Chunk `index` of `len` entries.
#[inline(always)]
fn chunk(data: &mut [f64], index: usize, len: usize) -> &mut [f64] {
    &mut data[index * len..][..len]
}

#[inline(always)]
fn halves<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    low: &mut [f64],
    high: &mut [f64],
    w: f64,
) {
    let (m, w, at) = (field.in_lanes(simd), spread(simd, w, w), [0, S::LANES]);
    for index in 0..low.len() / (2 * S::LANES) {
        let (a, b) = (chunk(low, index, 2 * S::LANES), chunk(high, index, 2 * S::LANES));
        let [first, second] =
            two_point::<_, DIRECTION>([load(simd, a, at), load(simd, b, at)], w, m);
        first.store(a, at);
        second.store(b, at);
    }
}

/// The two layers that split `block` into these parts, each of an even number of vectors.
#[inline(always)]
fn quarters<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    [a, b, c, d]: [&mut [f64]; 4],
    roots: &Roots,
    block: usize,
) {
    debug_assert!(a.len().is_multiple_of(2 * S::LANES));
    let (m, at, len) = (field.in_lanes(simd), [0, S::LANES], 2 * S::LANES);
    let (w, left, right) =
        (roots.blocks[block], roots.blocks[2 * block], roots.blocks[2 * block + 1]);
    let w = [spread(simd, w, w), spread(simd, left, left), spread(simd, right, right)];
    let (b, c, d) = (&mut b[..a.len()], &mut c[..a.len()], &mut d[..a.len()]);
    for index in 0..a.len() / len {
        let (a, b) = (chunk(a, index, len), chunk(b, index, len));
        let (c, d) = (chunk(c, index, len), chunk(d, index, len));
        let input = [load(simd, a, at), load(simd, b, at), load(simd, c, at), load(simd, d, at)];
        let output = four_point::<_, DIRECTION>(input, w, m);
        output[0].store(a, at);
        output[1].store(b, at);
        output[2].store(c, at);
        output[3].store(d, at);
    }
}

/// The two layers that split parts of four vectors into single ones, two parts at a time.
#[inline(always)]
fn last_double_layer<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    data: &mut [f64],
    roots: &Roots,
    block: usize,
) {
    let (m, first) = (field.in_lanes(simd), block * (data.len() / (4 * S::LANES)));
    let at = |vector: usize| [vector * S::LANES, (vector + 4) * S::LANES];
    for pair in 0..data.len() / (8 * S::LANES) {
        let (data, part) = (chunk(data, pair, 8 * S::LANES), first + 2 * pair);
        let (w, below) = (&roots.blocks[part..][..2], &roots.blocks[2 * part..][..4]);
        let w = [
            spread(simd, w[0], w[1]),
            spread(simd, below[0], below[2]),
            spread(simd, below[1], below[3]),
        ];
        let input = [
            load(simd, data, at(0)),
            load(simd, data, at(1)),
            load(simd, data, at(2)),
            load(simd, data, at(3)),
        ];
        let output = four_point::<_, DIRECTION>(input, w, m);
        output[0].store(data, at(0));
        output[1].store(data, at(1));
        output[2].store(data, at(2));
        output[3].store(data, at(3));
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

/// The rows of two tiles. A tile is a square of `LANES` vectors.
type TileRows<F> = [[F; MAX_LANES]; 2];

/// Inner layer `LAYER` of two transposed tiles, if the back end has that many.
#[inline(always)]
fn inner_layer<S: Simd, const DIRECTION: bool, const LAYER: usize>(
    simd: S,
    m: LanePrime<S::Floats>,
    [first, second]: &mut TileRows<S::Floats>,
    layers: &[InnerLayer],
    tiles: [usize; 2],
) {
    let span = S::LANES >> (LAYER + 1);
    if span == 0 {
        return;
    }
    let InnerLayer { tiles: bases, parts } = &layers[LAYER];
    let base = spread(simd, bases[tiles[0]], bases[tiles[1]]);
    let parts = &parts[..1 << LAYER];
    for part in 0..1 << LAYER {
        let w = base.mul_mod(load(simd, &parts[part], [0, 0]), m);
        for low in 2 * part * span..(2 * part + 1) * span {
            let input =
                [Tandem(first[low], second[low]), Tandem(first[low + span], second[low + span])];
            [Tandem(first[low], second[low]), Tandem(first[low + span], second[low + span])] =
                two_point::<_, DIRECTION>(input, w, m);
        }
    }
}

/// The layers within a vector, for the first and the last tile of `data`, which has one or two. A
/// tile of `LANES` vectors is transposed, so that they run between vectors too, and the spectrum
/// keeps that order.
#[inline(always)]
fn tile_pair<S: Simd, const DIRECTION: bool>(
    simd: S,
    m: LanePrime<S::Floats>,
    data: &mut [f64],
    roots: &Roots,
    tile: usize,
) {
    let second = data.len() - S::LANES * S::LANES;
    let tiles = [tile, tile + usize::from(second > 0)];
    let mut rows = [[m.prime; MAX_LANES]; 2];
    for row in 0..S::LANES {
        Tandem(rows[0][row], rows[1][row]) =
            load(simd, data, [row * S::LANES, second + row * S::LANES]);
    }
    if DIRECTION == FORWARD {
        Floats::transpose(&mut rows[0]);
        Floats::transpose(&mut rows[1]);
        inner_layer::<S, FORWARD, 0>(simd, m, &mut rows, &roots.inner, tiles);
        inner_layer::<S, FORWARD, 1>(simd, m, &mut rows, &roots.inner, tiles);
        inner_layer::<S, FORWARD, 2>(simd, m, &mut rows, &roots.inner, tiles);
    } else {
        inner_layer::<S, INVERSE, 2>(simd, m, &mut rows, &roots.inner, tiles);
        inner_layer::<S, INVERSE, 1>(simd, m, &mut rows, &roots.inner, tiles);
        inner_layer::<S, INVERSE, 0>(simd, m, &mut rows, &roots.inner, tiles);
        Floats::transpose(&mut rows[0]);
        Floats::transpose(&mut rows[1]);
    }
    for row in 0..S::LANES {
        Tandem(rows[0][row], rows[1][row]).store(data, [row * S::LANES, second + row * S::LANES]);
    }
}

#[inline(always)]
fn tiles<S: Simd, const DIRECTION: bool>(
    simd: S,
    field: Field,
    data: &mut [f64],
    roots: &Roots,
    block: usize,
) {
    let (m, tile_len) = (field.in_lanes(simd), S::LANES * S::LANES);
    if data.len() == tile_len {
        return tile_pair::<S, DIRECTION>(simd, m, data, roots, block);
    }
    let first = block * (data.len() / tile_len);
    for pair in 0..data.len() / (2 * tile_len) {
        let data = chunk(data, pair, 2 * tile_len);
        tile_pair::<S, DIRECTION>(simd, m, data, roots, first + 2 * pair);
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
    let count = data.len() >> len.ilog2();
    for part in 0..count {
        let parts = split_in_four(chunk(data, part, len));
        quarters::<S, DIRECTION>(simd, field, parts, roots, block * count + part);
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
        last_double_layer::<S, FORWARD>(simd, field, data, roots, block);
        tiles::<S, FORWARD>(simd, field, data, roots, block);
    } else {
        tiles::<S, INVERSE>(simd, field, data, roots, block);
        last_double_layer::<S, INVERSE>(simd, field, data, roots, block);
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
