//! The weights of a row's widths, by strided sums.
//!
//! A box stays the same under four permutations of its quadruple, which take any number to the front.
//! So call the least number the *stride* `s`, and write the box as `s·u + p·v` by `p·u + s·v`. A
//! *line* fixes `p, v > s` and lets `u` run from `s` on. Its widths have the step `s`, and its
//! summand `k − d·height` has the *fall* `d·p`. A mark where each line starts, one where it
//! [ends](super::ends), and one [pass](super::pass) along the stride add up all lines.
//!
//! A quadruple counts four times, divided by how often it has the number `s`.

use super::ends::{LineEnds, RowWord};
use super::pass::{Cell, Pass, Rings};
use super::sides::GridSides;
use crate::base::error::Result;
use crate::engines::job::Job;
use crate::math::buffer::Buffer;

/// Nanoseconds for a line's end, for one width of a pass, for a start or a tie, and for a layer.
const END_COST: f64 = 1.1;
const PASS_COST: f64 = 1.0;
const START_COST: f64 = 5.0;
const LAYER_COST: f64 = 100.0;
/// Nanoseconds between two reports of progress.
const REPORTED_COST: f64 = 1e6;

/// The layer of `d` in a row.
#[derive(Clone, Copy)]
pub(super) struct RowLayer {
    pub k: u64,
    pub d: u64,
    /// `K`, the greatest height.
    pub height: u64,
    /// The row's greatest width, in the first layer.
    widest: u64,
}

impl RowLayer {
    pub fn new(sides: GridSides, d: u64) -> Self {
        Self { k: sides.k, d, height: sides.k.saturating_sub(1) / d, widest: sides.layer(1)[0] }
    }

    /// Whether the ends of the lines with an even `p` cancel against those of the layer of `2d`,
    /// where they have half that `p` and half the stride.
    pub fn cancels(self, stride: u64) -> bool {
        self.d % 2 == 1 && stride.is_multiple_of(2)
    }

    /// The last width of a stride's pass. No box is wider, since `s·u ≤ K` and `p·v ≤ (K/2s)²`. Two
    /// passes whose ends cancel stop at the same width of the row.
    pub fn last_width(self, stride: u64) -> u64 {
        let scale = if self.cancels(stride) { 2 * self.d } else { self.d };
        let half = self.k / (2 * self.d * stride) + 1;
        let reach = half.saturating_mul(half).saturating_mul(scale).saturating_add(self.k);
        self.widest.min(reach) / self.d
    }

    fn last_stride(self) -> u64 {
        (self.height.min(self.widest / self.d) / 2).isqrt()
    }

    pub fn cost(self) -> f64 {
        let [width, height] = [self.last_width(1), self.height].map(|side| side.max(1) as f64);
        let (shorter, aspect) = (width.min(height), (width / height).sqrt());
        let (ends, widths) = match aspect > 1.0 {
            true => (3.0 - 2.0 / aspect.sqrt(), 1.0 - 0.5 / aspect),
            false => (aspect, 0.5),
        };
        let strides = shorter * width.sqrt() * (END_COST * ends + PASS_COST * widths);
        LAYER_COST
            + strides
            + START_COST * width * (1.0 + (height * height / width).min(width).ln() / 4.0)
    }
}

/// One thread's partial sums of the weights, modulo the word size.
pub(super) struct WidthSums<'a, W> {
    job: &'a Job,
    weights: Buffer<W>,
    /// A layer's starts, and after them its sums, unless it is the first. All zero between layers.
    scratch: Buffer<W>,
    ends: LineEnds<W>,
    rings: Rings<W>,
    word_cost: f64,
    unreported: f64,
}

impl<'a, W: RowWord> WidthSums<'a, W> {
    pub fn bytes(sides: GridSides) -> u64 {
        let layer = RowLayer::new(sides, 1);
        let cells = 2 * (layer.widest + 16) + 2 * Rings::<W>::len(layer.last_stride()) as u64;
        cells * size_of::<W>() as u64 + LineEnds::<W>::bytes(layer)
    }

    pub fn new(job: &'a Job, sides: GridSides, word_cost: f64) -> Self {
        let layer = RowLayer::new(sides, 1);
        let [weights, scratch] = [1, 2].map(|more| Buffer::zeroed(layer.widest as usize + more));
        let (ends, rings) = (LineEnds::new(layer), Rings::new(layer.last_stride()));
        Self { job, weights, scratch, ends, rings, word_cost, unreported: 0.0 }
    }

    pub fn into_weights(self) -> Result<Buffer<W>> {
        self.job.meter.advance(self.unreported).map(|()| self.weights)
    }

    /// Adds one of `parts` equal sets of a layer's strides, with the sign `mu`.
    pub fn add_layer(&mut self, layer: RowLayer, mu: i8, part: u64, parts: u64) -> Result<()> {
        let Self { job, weights, scratch, ends, rings, .. } = self;
        let (len, last) = (layer.last_width(1) as usize + 1, layer.last_stride());
        let (starts, rest) = scratch.split_at_mut(len);
        let sums = if layer.d == 1 { &mut weights[..len] } else { &mut rest[..len] };
        let (stride_cost, mut before) = (self.word_cost * layer.cost() / last as f64, u64::MAX);
        for stride in (1..=last).rev().skip(part as usize).step_by(parts as usize) {
            add_starts(layer, stride, std::mem::replace(&mut before, stride), starts);
            add_ties(layer, stride, sums);
            let pass = Pass::new(layer.k, stride, starts, sums, rings);
            ends.run(job, layer, stride, pass)?;
            self.unreported += stride_cost;
            if self.unreported > REPORTED_COST {
                job.meter.advance(std::mem::take(&mut self.unreported))?;
            }
        }
        starts.fill(W::default());
        if layer.d > 1 {
            for (weight, sum) in weights.iter_mut().step_by(layer.d as usize).zip(&mut rest[..len])
            {
                let sum = std::mem::take(sum);
                *weight = if mu < 0 { *weight - sum } else { *weight + sum };
            }
        }
        Ok(())
    }
}

/// Adds to `starts`, at `p·v`, the lines that a stride has and the larger stride `before` had not.
fn add_starts<W: Cell>(layer: RowLayer, stride: u64, before: u64, starts: &mut [W]) {
    let (most, most_before, last) =
        (layer.height / stride, layer.height / before, starts.len() as u64 - 1);
    for p in stride + 1..=last.isqrt().min(most / 2) {
        let first = if p > before { p.max((most_before + 1).saturating_sub(p)) } else { p };
        for v in (first..=most - p).take_while(|v| p * v <= last) {
            let (start, lines) = (&mut starts[(p * v) as usize], if p == v { 1 } else { 2 });
            *start = *start + W::pack(lines, layer.d * (p + (lines - 1) * v));
        }
    }
}

/// Adds the quadruples with `p = s` or `v = s`, whose widths are `s·m`.
fn add_ties<W: Cell>(layer: RowLayer, stride: u64, sums: &mut [W]) {
    let word = |value: u64| W::new(value.into());
    let (RowLayer { k, d, height, .. }, square) = (layer, stride * stride);
    let (room, slack) = (height - square, word(k - d * square));
    // With v = s the box is s·m by u·(m − u) + s². These sums are over the u in (s, last].
    let (mut last, mut us, mut squares) = (stride, word(0), word(0));
    for m in 2 * stride..=height.min(sums.len() as u64 - 1) / stride {
        if 2 * (last + 1) <= m && (last + 1) * (m - last - 1) <= room {
            last += 1;
            (us, squares) = (us + word(last), squares + word(last) * word(last));
        }
        while last > stride && last * (m - last) > room {
            (us, squares) = (us - word(last), squares - word(last) * word(last));
            last -= 1;
        }
        let mut sum = word(4) * (word(last - stride) * slack - word(d) * (word(m) * us - squares));
        if last > stride && 2 * last == m {
            sum = sum - word(2) * (slack - word(d * last * last));
        }
        // With p = s the box is a square.
        let copies = if m == 2 * stride { 1 } else { 2 * (m - 2 * stride + 1) };
        let at = &mut sums[(stride * m) as usize];
        *at = *at + sum + word(copies) * word(k - d * stride * m);
    }
}
