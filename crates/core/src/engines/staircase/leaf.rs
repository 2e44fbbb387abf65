//! The series of a leaf whose weights are small, in integers.
//!
//! Row `i` is a dense *numerator*, `Σ_j weight(i, j)·z^(βj)/(1 − z^j)`, over `(1 − z^i)^r`. The next
//! row has nearly the same `j`, and weights that are linear in `i`. So its numerator follows by one
//! addition and a few combs, where [the general way](super::numerators) writes out every comb again.

use std::ops::Range;

use super::atoms::Atom;
use crate::math::buffer::Buffer;
use crate::math::simd::{Isa, MAX_LANES, Simd, Words, dispatch};

/// The numerators are made this many exponents at a time, so that they stay in a cache for all rows.
const CHUNK_LEN: usize = 1 << 14;

/// Each `i` of a leaf in order, with its `j`. Neither end of those ever falls.
pub(super) type Rows = [(usize, Range<usize>)];

/// Pairs of atoms that have the same shifts and powers.
#[derive(Clone, Copy)]
pub(super) struct AlikePairs<'a>(pub &'a [[Atom; 2]]);

impl AlikePairs<'_> {
    pub fn weight(self, i: usize, j: usize) -> i128 {
        self.0.iter().map(|[u, v]| u.weight(i) * v.weight(j)).sum()
    }

    /// A bound on the coefficients below `end`, which is infinite if [`Self::add_series`] cannot
    /// make them.
    pub fn bound(self, rows: &Rows, end: usize) -> f64 {
        let [u, v] = self.0[0];
        let of_row = |(i, columns): &(usize, Range<usize>)| {
            let (mut in_numerator, mut in_series) = (0.0, 0.0);
            for j in columns.clone() {
                let room = end.saturating_sub(u.exponent(*i).saturating_add(v.exponent(j)));
                // An exponent is `t·i + t′·j` in at most `ways` ways, each with `t < turns`.
                let [ways, turns] = [j.max(*i), *i].map(|step| room.div_ceil(step) as f64);
                let weight = self.weight(*i, j).unsigned_abs() as f64;
                in_numerator += weight;
                in_series += weight * ways * turns.powi(u.power as i32 - 1);
            }
            if v.power == 1 && in_numerator <= i32::MAX.into() { in_series } else { f64::INFINITY }
        };
        rows.iter().map(of_row).sum()
    }

    /// Adds the series to `sum`, which starts at the exponent `start`, modulo `2^64`.
    pub fn add_series(self, isa: Isa, rows: &Rows, start: usize, sum: &mut [i64]) {
        let ([u, v], end) = (self.0[0], start + sum.len());
        let Some((first_i, first_columns)) = rows.first() else { return };
        let exponents = v.exponent(first_columns.start)..end.saturating_sub(u.exponent(*first_i));
        // The running sums of each row, for the last `i` exponents.
        let ring = |&(i, _): &(usize, _)| Buffer::zeroed(i * u.power as usize);
        let mut rings: Vec<Buffer<i64>> = rows.iter().map(ring).collect();
        let grows = self.0.iter().any(|[u, _]| u.slope != 0);
        let longest = CHUNK_LEN.min(exponents.len());
        let [mut numerator, mut growth] =
            [longest, longest * usize::from(grows)].map(Buffer::zeroed);
        for first in exponents.clone().step_by(CHUNK_LEN) {
            let (len, mut held) = (longest.min(exponents.end - first), 0..0);
            numerator.fill(0);
            growth.fill(0);
            for ((i, columns), ring) in rows.iter().zip(&mut rings) {
                let Some(sum) = sum.get_mut(first.saturating_add(u.exponent(*i)) - start..) else {
                    break;
                };
                let (lost, gained) = (
                    held.start..columns.start.min(held.end),
                    held.end.max(columns.start)..columns.end,
                );
                for (j, sign) in lost.map(|j| (j, -1)).chain(gained.map(|j| (j, 1))) {
                    let [now, next] = [*i, i + 1].map(|i| sign * self.weight(i, j));
                    let skipped = first.saturating_sub(v.exponent(j)).next_multiple_of(j);
                    let at = v.exponent(j).saturating_add(skipped) - first;
                    add_comb(&mut numerator, at, j, now as i32);
                    add_comb(&mut growth, at, j, (next - now) as i32);
                }
                held = columns.clone();
                let terms = &numerator[..len.min(sum.len())];
                divide(isa, terms, ring, *i, sum);
                grow(isa, &mut numerator, &growth);
            }
        }
    }
}

fn add_comb(cells: &mut [i32], first: usize, step: usize, weight: i32) {
    let cells = cells.iter_mut().skip(first).step_by(step);
    cells.for_each(|cell| *cell = cell.wrapping_add(weight));
}

dispatch!(fn grow = grow_in_lanes(numerator: &mut [i32], growth: &[i32]));

#[inline(always)]
fn grow_in_lanes(_: impl Simd, numerator: &mut [i32], growth: &[i32]) {
    for (term, growth) in numerator.iter_mut().zip(growth) {
        *term = term.wrapping_add(*growth);
    }
}

dispatch!(
    /// Adds `terms` over a power of `1 − z^step` to `sum`. For each power, `ring` has the running sums
    /// of the `step` exponents before the terms, and afterwards of the last ones among them.
    fn divide = divide_in_lanes(terms: &[i32], ring: &mut [i64], step: usize, sum: &mut [i64])
);

#[inline(always)]
fn divide_in_lanes<S: Simd>(
    simd: S,
    terms: &[i32],
    ring: &mut [i64],
    step: usize,
    sum: &mut [i64],
) {
    let (once, twice) = bytemuck::cast_slice_mut(ring).split_at_mut(step);
    let (sum, mut at) = (bytemuck::cast_slice_mut(sum), 0);
    while at < terms.len() {
        let (terms, sum, sums) = (&terms[at..], &mut sum[at..], [&mut *once, &mut *twice]);
        at += if sums[1].is_empty() {
            next_lines::<S, 1>(simd, terms, sums, sum)
        } else {
            next_lines::<S, 2>(simd, terms, sums, sum)
        };
    }
    for sums in [once, twice].into_iter().filter(|sums| !sums.is_empty()) {
        sums.rotate_left(terms.len() % step);
    }
}

/// [`divide`] for the first few lines of `terms`, which go through the running sums while those are in
/// registers. Returns how many terms that is.
#[inline(always)]
fn next_lines<S: Simd, const POWER: usize>(
    simd: S,
    terms: &[i32],
    sums: [&mut [u64]; 2],
    sum: &mut [u64],
) -> usize {
    match terms.len() / sums[0].len() {
        8.. => down_columns::<S, 8, POWER>(simd, terms, sums, sum),
        3.. => down_columns::<S, 3, POWER>(simd, terms, sums, sum),
        _ => down_columns::<S, 1, POWER>(simd, terms, sums, sum),
    }
}

/// [`divide`] for `COUNT` lines of `step` terms, or for one that is shorter.
#[inline(always)]
fn down_columns<S: Simd, const COUNT: usize, const POWER: usize>(
    simd: S,
    terms: &[i32],
    [once, twice]: [&mut [u64]; 2],
    sum: &mut [u64],
) -> usize {
    let (step, width) = (once.len(), once.len().min(terms.len()));
    let reach = (COUNT - 1) * step + S::LANES;
    for at in (0..width / S::LANES).map(|vector| vector * S::LANES) {
        let (terms, sum) = (&terms[at..][..reach], &mut sum[at..][..reach]);
        let mut first = simd.words(&once[at..]);
        let mut last = if POWER == 2 { simd.words(&twice[at..]) } else { first };
        for line in 0..COUNT {
            let mut widened = [0; MAX_LANES];
            for (lane, &term) in terms[line * step..][..S::LANES].iter().enumerate() {
                widened[lane] = term as u64;
            }
            first = first + simd.words(&widened);
            last = if POWER == 2 { last + first } else { first };
            (simd.words(&sum[line * step..]) + last).store(&mut sum[line * step..]);
        }
        first.store(&mut once[at..]);
        if POWER == 2 {
            last.store(&mut twice[at..]);
        }
    }
    for column in width / S::LANES * S::LANES..width {
        for at in (0..COUNT).map(|line| line * step + column) {
            once[column] = once[column].wrapping_add(terms[at] as u64);
            if POWER == 2 {
                twice[column] = twice[column].wrapping_add(once[column]);
            }
            sum[at] = sum[at].wrapping_add(if POWER == 2 { twice[column] } else { once[column] });
        }
    }
    COUNT * width
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The series to `end`, one term at a time.
    fn term_by_term(pairs: AlikePairs, rows: &Rows, end: usize) -> Vec<i128> {
        let ([u, v], mut series) = (pairs.0[0], vec![0; end]);
        for (i, columns) in rows {
            let mut row = vec![0; end];
            for j in columns.clone() {
                let terms = row.iter_mut().skip(u.exponent(*i) + v.exponent(j)).step_by(j);
                terms.for_each(|term| *term += pairs.weight(*i, j));
            }
            for at in (0..u.power).flat_map(|_| *i..end) {
                row[at] += row[at - i];
            }
            series.iter_mut().zip(row).for_each(|(sum, term)| *sum += term);
        }
        series
    }

    #[test]
    fn the_series_is_that_of_its_terms_and_within_its_bound() {
        let (mut random, mut nearest) = (fastrand::Rng::with_seed(41), 0.0_f64);
        for turn in 0..60 {
            let (first, end) =
                (2 + random.usize(..1 << (turn % 13)), random.usize(1..3 * CHUNK_LEN));
            let columns = |i: usize| if turn % 2 == 0 { i + 1..2 * i } else { 1..i };
            let last_columns = |i: usize| {
                columns(i).start.max(columns(first).end.saturating_sub(9).max(1))..columns(i).end
            };
            let rows =
                Vec::from_iter((first..first + random.usize(1..9)).map(|i| (i, last_columns(i))));
            let (shifts, power) = ([(); 2].map(|()| random.u64(..3)), random.u32(1..=2));
            let mut atom = |shift, power| {
                Atom::new(shift, power).weighted(random.i64(-999..999), random.i64(-1..=1))
            };
            let pairs = [(); 2].map(|()| [atom(shifts[0], power), atom(shifts[1], 1)]);
            let pairs = AlikePairs(&pairs);
            let (bound, expected) = (pairs.bound(&rows, end), term_by_term(pairs, &rows, end));
            let largest = expected.iter().map(|term| term.abs() as f64).fold(0.0, f64::max);
            assert!(largest <= bound);
            nearest = nearest.max(largest / bound);
            for isa in Isa::available().into_iter().filter(|_| bound.is_finite()) {
                let mut sum = vec![0; end];
                pairs.add_series(isa, &rows, 0, &mut sum);
                assert!(sum.into_iter().map(i128::from).eq(expected.iter().copied()), "{turn}");
            }
        }
        assert!(nearest > 0.25, "{nearest}");
    }

    #[test]
    fn a_numerator_that_might_pass_32_bits_has_no_bound() {
        let bound = |weight: i64, power: u32| {
            let pairs = [[Atom::new(1, 1).weighted(weight, 0), Atom::new(1, power)]];
            AlikePairs(&pairs).bound(&[(3, 1..3)], 99)
        };
        assert!(bound((1 << 30) - 1, 1).is_finite());
        assert!(bound(1 << 30, 1).is_infinite() && bound(1, 2).is_infinite());
    }
}
