//! Where a stride's [lines](super::lines) end: at the first `u` whose box is too high.
//!
//! The ends are marked one *tile* of widths at a time, so that the marks stay in a near cache. For
//! that the lines form *tracks*, along which the ends move to ever greater widths. A track has one
//! `p ≤ R` and a range of `v`, or one `v` and a range of `p > R`, where `R ≥ √K`.
//!
//! So a width `w` has at most one end for each `p ≤ √K`, and one for each `v`, with `p ≤ w/v`. Their
//! `p` add up to less than `K + w·ln w`, which bounds both halves of a mark.

use std::num::Wrapping;
use std::ops::RangeInclusive;

use super::lines::RowLayer;
use super::pass::{Cell, Pass};
use crate::base::error::Result;
use crate::engines::euclid::lanes::to_word;
use crate::engines::euclid::pending::{BLOCK_VECTORS, Pending};
use crate::engines::job::Job;
use crate::math::simd::{Floats, Isa, LANE_NUMBERS, MAX_LANES, ROUNDER, Simd, Words, dispatch};

/// A track marks this many ends at once, even if some lie past the tile.
const GROUP_LEN: usize = MAX_LANES;
const TILE_LEN: u64 = 1 << 14;
/// Groups are computed this far ahead of their marking, so that the two overlap.
const LEAD: usize = 4;

/// The lines `(p, v) + i·steps` for `i < left`.
#[derive(Clone, Copy)]
struct Track {
    line: [f64; 2],
    steps: [f64; 2],
    left: f64,
    /// None of them ends before this width.
    next: u64,
}

/// The widths at which a group of lines ends, in the low bits, and the halves of their marks. A
/// narrow word has both in `low`.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Group {
    widths: [u64; GROUP_LEN],
    low: [u64; GROUP_LEN],
    high: [u64; GROUP_LEN],
}

pub(super) struct LineEnds<W> {
    tracks: Vec<Track>,
    groups: Box<[Group; BLOCK_VECTORS]>,
    /// A ring, whose length is a power of two. All are zero between strides.
    marks: Vec<W>,
}

/// `R`, for a pass to the width `last`. No track has a step above `2R`.
fn split(layer: RowLayer, last: u64) -> u64 {
    layer.height.max(last).isqrt()
}

/// The length of a ring that holds a tile and the groups that pass its end, or else the whole pass.
fn ring_len(layer: RowLayer, last: u64) -> u64 {
    (TILE_LEN + 2 * GROUP_LEN as u64 * split(layer, last)).min(last + 1).next_power_of_two()
}

fn most_tracks(layer: RowLayer) -> u64 {
    3 * split(layer, layer.last_width(1)).min(layer.last_width(1) / 2)
}

impl<W: RowWord> LineEnds<W> {
    /// The memory for a row with this first layer.
    pub fn bytes(layer: RowLayer) -> u64 {
        let marks = ring_len(layer, layer.last_width(1)) * size_of::<W>() as u64;
        marks + most_tracks(layer) * size_of::<Track>() as u64
    }

    pub fn new(layer: RowLayer) -> Self {
        let marks = vec![W::default(); ring_len(layer, layer.last_width(1)) as usize];
        let tracks = Vec::with_capacity(most_tracks(layer) as usize);
        Self { tracks, groups: Box::default(), marks }
    }

    /// Marks the ends of a stride's lines, and takes `pass` through each tile that is ready.
    pub fn run(
        &mut self,
        job: &Job,
        layer: RowLayer,
        stride: u64,
        mut pass: Pass<W>,
    ) -> Result<()> {
        let last = layer.last_width(stride);
        self.start_tracks(layer, stride, last);
        let tile_len = job.tuning.window.map_or(TILE_LEN, u64::next_power_of_two).min(TILE_LEN);
        let (mut first, ring_len) =
            (stride * stride + (stride + 1) * (stride + 1), ring_len(layer, last));
        while first <= last {
            let end = ((first | (tile_len - 1)) + 1).min(last + 1);
            let (tracks, groups) = (&mut self.tracks[..], &mut *self.groups);
            let marks = &mut self.marks[..ring_len as usize];
            W::TILE(
                job.isa,
                Tile { layer, stride, first, end, last, tracks, groups, marks },
                &mut pass,
            );
            if end <= last {
                job.meter.check()?;
            }
            first = end;
        }
        Ok(())
    }

    /// Lists the tracks of the ends up to the width `last` that do not cancel.
    fn start_tracks(&mut self, layer: RowLayer, stride: u64, last: u64) {
        self.tracks.clear();
        let (height, least) = (layer.height, stride + 1);
        // An end is at least s·(K − s·v)/p + p·v wide, and least so for the first v.
        let room = height.saturating_sub(stride * least);
        if last / (2 * stride) < room.isqrt() {
            return;
        }
        let (most, split) = (height / stride, split(layer, last));
        let mut add = |[p, v]: [u64; 2], steps: [u64; 2], range: RangeInclusive<u64>| {
            if !range.is_empty() {
                let next = stride * ((height - stride * v) / p + 1) + p * v;
                let left = ((range.end() - range.start()) >> (steps[0] / 2)) + 1;
                let floats = |[p, v]: [u64; 2]| [p as i64 as f64, v as i64 as f64];
                let (line, steps) = (floats([p, v]), floats(steps));
                if next <= last {
                    self.tracks.push(Track { line, steps, left: left as i64 as f64, next });
                }
            }
        };
        // An even layer's line cancels if twice its stride and p leave a line of the odd layer.
        let kept = if layer.d.is_multiple_of(2) { 2 * stride } else { most };
        let (odd, step) = if layer.cancels(stride) { (1, 2) } else { (0, 1) };
        let last_p = split.min(most.saturating_sub(least)).min(last / least);
        for p in (least | odd..=last_p).step_by(step as usize) {
            let again = kept.max(most.saturating_sub(2 * p)) + 1;
            let end = if again == kept + 1 { most - p } else { kept };
            add([p, least], [0, 1], least..=end);
            if end < most - p {
                add([p, again], [0, 1], again..=most - p);
            }
        }
        for v in least..=most.saturating_sub(split + 1).min(last / (split + 1)) {
            let first = (split.max(if v > kept { (most - v) / 2 } else { 0 }) + 1) | odd;
            if first.saturating_mul(v) <= last {
                add([first, v], [step, 0], first..=most - v);
            }
        }
    }
}

/// The widths `first..end` of a pass that goes up to `last`.
pub(super) struct Tile<'a, W> {
    layer: RowLayer,
    stride: u64,
    first: u64,
    end: u64,
    last: u64,
    tracks: &'a mut [Track],
    groups: &'a mut [Group; BLOCK_VECTORS],
    marks: &'a mut [W],
}

/// A word, with the vector code for its tiles.
pub(super) trait RowWord: Cell {
    const TILE: fn(Isa, Tile<Self>, &mut Pass<Self>);
}

impl RowWord for Wrapping<u64> {
    const TILE: fn(Isa, Tile<Self>, &mut Pass<Self>) = narrow_tile;
}

impl RowWord for Wrapping<u128> {
    const TILE: fn(Isa, Tile<Self>, &mut Pass<Self>) = wide_tile;
}

dispatch!(fn narrow_tile = run_tile(tile: Tile<Wrapping<u64>>, pass: &mut Pass<Wrapping<u64>>));
dispatch!(fn wide_tile = run_tile(tile: Tile<Wrapping<u128>>, pass: &mut Pass<Wrapping<u128>>));

#[inline(always)]
fn run_tile<S: Simd, W: Cell>(simd: S, tile: Tile<W>, pass: &mut Pass<W>) {
    let Tile { layer, stride, first, end, last, tracks, groups, marks } = tile;
    let (lanes, is_narrow) = (LaneStride::new(simd, layer, stride, last), size_of::<W>() == 8);
    let Some(mask) = marks.len().checked_sub(1) else { return };
    for block in tracks.chunks_mut(BLOCK_VECTORS) {
        let mut pending = Pending::NONE;
        for (number, track) in block.iter().enumerate() {
            pending.add_if(track.next < end, number);
        }
        while !pending.is_empty() {
            let [mut ahead, mut round] = [pending.take(); 2];
            for _ in 0..LEAD {
                if let Some(next) = ahead.pop() {
                    lanes.take_group(&mut block[next], &mut groups[next], is_narrow);
                }
            }
            while let Some(number) = round.pop() {
                if let Some(next) = ahead.pop() {
                    lanes.take_group(&mut block[next], &mut groups[next], is_narrow);
                }
                let (Group { widths, low, high }, track) = (&groups[number], &mut block[number]);
                for at in 0..GROUP_LEN {
                    let mark = &mut marks[widths[at] as usize & mask];
                    *mark = *mark + W::pack(low[at], if is_narrow { 0 } else { high[at] });
                }
                let reached = widths[GROUP_LEN - 1].wrapping_sub(ROUNDER.to_bits());
                track.next = std::hint::select_unpredictable(track.left > 0.0, reached, u64::MAX);
                pending.add_if(track.next < end, number);
            }
        }
    }
    let ends = &mut marks[first as usize & mask..][..(end - first) as usize];
    pass.advance(first as usize..end as usize, ends);
}

#[derive(Clone, Copy)]
struct LaneStride<S: Simd> {
    simd: S,
    d: S::Floats,
    stride: S::Floats,
    /// `K + ½`, `−k`, and `ROUNDER` plus the first width past the pass.
    line: S::Floats,
    below: S::Floats,
    past: S::Floats,
}

impl<S: Simd> LaneStride<S> {
    #[inline(always)]
    fn new(simd: S, RowLayer { k, d, height, .. }: RowLayer, stride: u64, last: u64) -> Self {
        let (d, stride) = (simd.float(d as f64), simd.float(stride as f64));
        let (line, below) = (simd.float(height as f64 + 0.5), simd.float(-(k as f64)));
        Self { simd, d, stride, line, below, past: simd.float(ROUNDER + (last + 1) as f64) }
    }

    /// A lane past its track's end or past the pass gets an empty mark. In the others every product
    /// is an integer below `2^50`.
    #[inline(always)]
    fn take_group(self, track: &mut Track, group: &mut Group, is_narrow: bool) {
        let (Self { simd, d, stride, line: height, below, past }, Track { line, steps, left, .. }) =
            (self, *track);
        let (zero, rounder) = (simd.float(0.0), simd.float(ROUNDER));
        for vector in 0..GROUP_LEN / S::LANES {
            let (at, places) = (vector * S::LANES, simd.floats(&LANE_NUMBERS[vector * S::LANES..]));
            let p = simd.float(line[0]).plus_product(places, simd.float(steps[0]));
            let v = simd.float(line[1]).plus_product(places, simd.float(steps[1]));
            // (K + ½ − s·v)/p + ½ is at least 1/(2p) from a tie, which three roundings cannot bridge.
            let dividend = height.minus_product(stride, v).plus_product(p, simd.float(0.5));
            let u = simd.nearest_product(dividend, simd.float(1.0) / p);
            let (width, fall) = (rounder.plus_product(p, v).plus_product(stride, u), d * p);
            let excess = below.plus_product(d * stride, v).plus_product(fall, u);
            let past = (simd.float(left) - places).max(zero).where_nonzero(past);
            let live = (past - width).max(zero);
            let excess = to_word(simd, rounder + live.where_nonzero(excess));
            let fall = to_word(simd, rounder + live.where_nonzero(fall));
            width.to_bits().store(&mut group.widths[at..]);
            if is_narrow {
                (excess + fall * simd.word(1 << 32)).store(&mut group.low[at..]);
            } else {
                excess.store(&mut group.low[at..]);
                fall.store(&mut group.high[at..]);
            }
        }
        let len = GROUP_LEN as f64;
        (track.line, track.left) =
            ([line[0] + len * steps[0], line[1] + len * steps[1]], left - len);
    }
}
