//! The series of a leaf whose weights are small, in integers.
//!
//! Row `i` is a dense *numerator*, `Σ_j weight(i, j)·z^(βj)/(1 − z^j)`, over `(1 − z^i)^r`. The next
//! row has nearly the same `j`, and weights that are linear in `i`. So its numerator follows by a few
//! combs, where [the general way](super::numerators) writes out every comb again.

use std::ops::Range;

use super::atoms::Atom;
use super::division::{Coefficient, RowNumerator};
use crate::math::buffer::Buffer;
use crate::math::simd::Isa;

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
        if v.power > 1 || u.power == 1 && self.0.iter().any(|[u, _]| u.slope != 0) {
            return f64::INFINITY;
        }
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
            if in_numerator <= i32::MAX.into() { in_series } else { f64::INFINITY }
        };
        rows.iter().map(of_row).sum()
    }

    /// Adds the series to `sum`, which starts at the exponent `start`, modulo its word. A second power
    /// needs 64 bits.
    pub fn add_series<T: Coefficient>(self, isa: Isa, rows: &Rows, start: usize, sum: &mut [T]) {
        let ([u, v], end) = (self.0[0], start + sum.len());
        let Some((first_i, first_columns)) = rows.first() else { return };
        let exponents = v.exponent(first_columns.start)..end.saturating_sub(u.exponent(*first_i));
        // The running sums of each row, for the last `i` exponents.
        let ring = |&(i, _): &(usize, _)| Buffer::zeroed(i * u.power as usize);
        let mut rings: Vec<Buffer<T>> = rows.iter().map(ring).collect();
        let longest = CHUNK_LEN.min(exponents.len());
        let [mut base, mut growth] = [longest; 2].map(Buffer::zeroed);
        for first in exponents.clone().step_by(CHUNK_LEN) {
            let (len, mut held) = (longest.min(exponents.end - first), 0..0);
            base.fill(0);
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
                    let [at_zero, at_one] = [0, 1].map(|i| sign * self.weight(i, j));
                    let skipped = first.saturating_sub(v.exponent(j)).next_multiple_of(j);
                    let at = v.exponent(j).saturating_add(skipped) - first;
                    add_comb(&mut base, at, j, at_zero as i32);
                    if at_one != at_zero {
                        add_comb(&mut growth, at, j, (at_one - at_zero) as i32);
                    }
                }
                held = columns.clone();
                // The row is zero below the first term of its own first column.
                let len = len.min(sum.len());
                let zeros = v.exponent(columns.start).saturating_sub(first).min(len);
                let terms =
                    RowNumerator { base: &base[zeros..], growth: &growth[zeros..], row: *i as i32 };
                T::divide(isa, terms, ring, *i, (first + zeros) % i, &mut sum[zeros..len]);
            }
        }
    }
}

fn add_comb(cells: &mut [i32], first: usize, step: usize, weight: i32) {
    let cells = cells.iter_mut().skip(first).step_by(step);
    cells.for_each(|cell| *cell = cell.wrapping_add(weight));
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
            let (shifts, power) = ([3, 40].map(|end| random.u64(..end)), random.u32(1..=2));
            let mut atom = |shift, power, slope: i64| {
                let weight = random.i64(-999..999);
                Atom::new(shift, power).weighted(weight, random.i64(-slope..=slope))
            };
            let slope = i64::from(power) - 1;
            let pairs = [(); 2].map(|()| [atom(shifts[0], power, slope), atom(shifts[1], 1, 1)]);
            let pairs = AlikePairs(&pairs);
            let (bound, expected) = (pairs.bound(&rows, end), term_by_term(pairs, &rows, end));
            let largest = expected.iter().map(|term| term.abs() as f64).fold(0.0, f64::max);
            assert!(largest <= bound);
            nearest = nearest.max(largest / bound);
            for isa in Isa::available().into_iter().filter(|_| bound.is_finite()) {
                let (mut wide, mut narrow) = (vec![0_u64; end], vec![0_u32; end]);
                pairs.add_series(isa, &rows, 0, &mut wide);
                assert!(wide.into_iter().eq(expected.iter().map(|&term| term as u64)), "{turn}");
                if power == 1 {
                    pairs.add_series(isa, &rows, 0, &mut narrow);
                    assert!(narrow.into_iter().eq(expected.iter().map(|&term| term as u32)));
                }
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
