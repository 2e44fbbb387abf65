//! Linear passes over field elements. Inputs have size at most `2.2p`, and results `p/2 + 2`.

use std::ops::Range;

use rayon::prelude::*;

use super::field::Field;
use crate::math::simd::{Floats, Isa, LANE_NUMBERS, MAX_LANES, Simd, dispatch};

/// Slices up to this long are not worth sharing between threads.
pub(super) const SERIAL_LEN: usize = 1 << 15;

/// Calls `work(offset, chunk)` on chunks of `data`, in parallel when it is long.
pub(super) fn for_chunks(data: &mut [f64], work: impl Fn(usize, &mut [f64]) + Sync) {
    if data.len() <= SERIAL_LEN {
        return work(0, data);
    }
    let chunks = data.par_chunks_mut(SERIAL_LEN).enumerate();
    chunks.for_each(|(index, chunk)| work(index * SERIAL_LEN, chunk));
}

/// The passes of one field on one back end.
#[derive(Clone, Copy)]
pub struct Passes {
    pub isa: Isa,
    pub field: Field,
}

impl Passes {
    /// `target += source`, over the length of `source`.
    pub fn add(self, target: &mut [f64], source: &[f64]) {
        for_chunks(&mut target[..source.len()], |at, chunk| {
            add(self.isa, self.field, chunk, &source[at..])
        });
    }

    /// `target = factor·source`, over the length of `target`.
    pub fn scale(self, target: &mut [f64], source: &[f64], factor: f64) {
        for_chunks(target, |at, chunk| scale(self.isa, self.field, chunk, &source[at..], factor));
    }

    /// `target[k] += (first + k)·source[k]`, where `first + k < p`.
    pub fn add_ramp(self, target: &mut [f64], source: &[f64], first: usize) {
        for_chunks(target, |at, chunk| {
            add_ramp(self.isa, self.field, chunk, &source[at..], first + at)
        });
    }

    /// Multiplies by `(1 − z^a)(1 − z^b)` in one pass, keeping the length.
    pub fn times_binomials(self, data: &mut [f64], [a, b]: [usize; 2]) {
        times_binomials(self.isa, self.field, data, a.min(b), a.max(b));
    }
}

dispatch!(fn add = add_lanes(field: Field, target: &mut [f64], source: &[f64]));
#[inline(always)]
fn add_lanes<S: Simd>(_: S, field: Field, target: &mut [f64], source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = field.reduce(*target + source);
    }
}

/// `target = update(target, source)`, by vectors; the last one is padded.
macro_rules! update {
    ($simd:ident, $target:ident, $source:ident => $update:expr) => {{
        let source = &$source[..$target.len()];
        let (mut targets, mut sources) =
            ($target.chunks_exact_mut(S::LANES), source.chunks_exact(S::LANES));
        for (target, source) in (&mut targets).zip(&mut sources) {
            let ($target, $source) = ($simd.floats(target), $simd.floats(source));
            $update.store(target);
        }
        let (target, source) =
            (targets.into_remainder(), &source[source.len() / S::LANES * S::LANES..]);
        if !target.is_empty() {
            let mut padded = [[0.0; MAX_LANES]; 2];
            padded[0][..target.len()].copy_from_slice(target);
            padded[1][..target.len()].copy_from_slice(source);
            let ($target, $source) = ($simd.floats(&padded[0]), $simd.floats(&padded[1]));
            $update.store(&mut padded[0]);
            target.copy_from_slice(&padded[0][..target.len()]);
        }
    }};
}

dispatch!(fn scale = scale_lanes(field: Field, _target: &mut [f64], source: &[f64], factor: f64));
#[inline(always)]
fn scale_lanes<S: Simd>(simd: S, field: Field, _target: &mut [f64], source: &[f64], factor: f64) {
    let (m, factor) = (field.in_lanes(simd), simd.float(factor));
    update!(simd, _target, source => source.mul_mod(factor, m).reduce(m));
}

dispatch!(fn add_ramp = add_ramp_lanes(field: Field, target: &mut [f64], source: &[f64], first: usize));
#[inline(always)]
fn add_ramp_lanes<S: Simd>(
    simd: S,
    field: Field,
    target: &mut [f64],
    source: &[f64],
    first: usize,
) {
    let (m, step) = (field.in_lanes(simd), simd.float(S::LANES as f64));
    let mut ramp = simd.floats(&LANE_NUMBERS) + simd.float(first as f64) - step;
    update!(simd, target, source => {
        ramp = ramp + step;
        (target + source.reduce(m).mul_mod(ramp, m)).reduce(m)
    });
}

dispatch!(fn times_binomials = times_binomials_lanes(field: Field, data: &mut [f64], a: usize, b: usize));
/// Runs downwards, so that each entry is read before it changes. With `a ≤ b`, each range has
/// one term fewer than the one above it.
#[inline(always)]
fn times_binomials_lanes<S: Simd>(simd: S, field: Field, data: &mut [f64], a: usize, b: usize) {
    add_shifted(simd, field, data, a + b..data.len(), [a, b], [a + b]);
    add_shifted(simd, field, data, b..a + b, [a, b], []);
    add_shifted(simd, field, data, a..b, [a], []);
}

/// From the top of `range` down, takes from each entry those that lie `minus` below it, and adds
/// those `plus` below it. Four entries of size `p/2 + 2` sum exactly.
#[inline(always)]
fn add_shifted<S: Simd, const MINUS: usize, const PLUS: usize>(
    simd: S,
    field: Field,
    data: &mut [f64],
    Range { start, end }: Range<usize>,
    minus: [usize; MINUS],
    plus: [usize; PLUS],
) {
    let (m, end) = (field.in_lanes(simd), end.min(data.len()));
    let first = start.next_multiple_of(S::LANES).min(end);
    let last = (end / S::LANES * S::LANES).max(first);
    let one_by_one = |data: &mut [f64], range: Range<usize>| {
        for k in range.rev() {
            let sum = minus.iter().fold(data[k], |sum, step| sum - data[k - step]);
            data[k] = field.reduce(plus.iter().fold(sum, |sum, step| sum + data[k - step]));
        }
    };
    one_by_one(data, last..end);
    for vector in (0..(last - first) / S::LANES).rev() {
        // Offsets into this view are the same each time, so their checks leave the loop.
        let view = &mut data[first - start + vector * S::LANES..][..start + S::LANES];
        let mut sum = simd.floats(&view[start..]);
        for step in minus {
            sum = sum - simd.floats(&view[start - step..]);
        }
        for step in plus {
            sum = sum + simd.floats(&view[start - step..]);
        }
        sum.reduce(m).store(&mut view[start..]);
    }
    one_by_one(data, start..first);
}
