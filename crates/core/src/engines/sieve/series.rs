//! The series of the squaring, as small integers, and their sums in closed form.

use std::ops::Range;

use rayon::prelude::*;

use crate::base::ranges::chunks;
use crate::math::arith::OddDivisorCounts;
use crate::math::simd::{Isa, Simd, dispatch};

/// How many terms are fetched at a time, which bounds the memory of sieving them.
const FETCH_LEN: u64 = 1 << 22;
const CHUNK_LEN: usize = 1 << 14;

/// No term exceeds `2τ < 2^13` in size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Series {
    /// `D − D₂`. At `k = 2^e·o` with `o` odd, it is `τ(o)`.
    Left,
    /// `D − 3D₂`, which there is `(1 − 2e)·τ(o)`.
    Right,
    /// `O`, which is `τ(2k + 1)`.
    Odd,
    /// `2·O`, for the terms of the square whose mirror images are left out.
    TwiceOdd,
}

/// `Σ τ(k)` over `k ≤ last`, by the hyperbola.
fn divisor_total(last: u64) -> i64 {
    let root = last.isqrt();
    (2 * (1..=root).map(|d| last / d).sum::<u64>() - root * root) as i64
}

impl Series {
    /// The sum of the terms at `indices`, in closed form, so that it can check them.
    pub fn total(self, indices: &Range<u64>) -> i64 {
        let below = |end: u64| {
            let halved = |last: u64, times: u32| divisor_total(last >> times);
            // τ on the odd numbers is D − 2D₂ + D₄.
            let odd = || halved(2 * end, 0) - 2 * halved(2 * end, 1) + halved(2 * end, 2);
            let last = end.saturating_sub(1);
            match self {
                Series::Left => halved(last, 0) - halved(last, 1),
                Series::Right => halved(last, 0) - 3 * halved(last, 1),
                Series::Odd => odd(),
                Series::TwiceOdd => 2 * odd(),
            }
        };
        below(indices.end) - below(indices.start)
    }

    /// Writes the terms from `k = first` on.
    pub fn fill(self, counts: &OddDivisorCounts, first: u64, terms: &mut [i16]) {
        let indices = first..first + terms.len() as u64;
        for (terms, indices) in terms.chunks_mut(FETCH_LEN as usize).zip(chunks(indices, FETCH_LEN))
        {
            let indices = indices.start as usize..indices.end as usize;
            match self {
                Series::Odd | Series::TwiceOdd => {
                    let (factor, counts) =
                        (1 + i16::from(self == Series::TwiceOdd), counts.get(indices));
                    terms.par_chunks_mut(CHUNK_LEN).zip(counts.par_chunks(CHUNK_LEN)).for_each(
                        |(terms, counts)| {
                            terms.iter_mut().zip(counts).for_each(|(term, &count)| {
                                *term = factor.wrapping_mul(count as i16)
                            });
                        },
                    );
                }
                Series::Left | Series::Right => self.spread(counts, indices, terms),
            }
        }
    }

    /// Each `τ(2j + 1)` goes to every `k = 2^e·(2j + 1)`. From the largest `e` down, the terms at
    /// the multiples of `2^e` interleave those at the multiples of `2^(e+1)` with these counts.
    fn spread(self, counts: &OddDivisorCounts, indices: Range<usize>, terms: &mut [i16]) {
        let first_j = |k: usize, e: u32| k.div_ceil(1 << e) / 2;
        let fetch = |e| counts.get(first_j(indices.start, e)..first_j(indices.end, e));
        let fetched: Vec<_> = (0..=indices.end.ilog2()).map(fetch).collect();
        let chunks = terms.par_chunks_mut(CHUNK_LEN).enumerate();
        chunks.for_each_init(
            || vec![0; CHUNK_LEN],
            |spare, (index, terms)| {
                let start = indices.start + index * CHUNK_LEN;
                let end = start + terms.len();
                // The two buffers swap roles at each `e`, and e = 0 writes the terms. Only k = 0 is
                // a multiple of every 2^e.
                let (mut finer, mut coarser) = (terms, &mut spare[..]);
                if fetched.len().is_multiple_of(2) {
                    std::mem::swap(&mut finer, &mut coarser);
                }
                coarser[0] = 0;
                for (e, counts) in (0..fetched.len() as u32).zip(&fetched).rev() {
                    let multiples = start.div_ceil(1 << e)..end.div_ceil(1 << e);
                    let counts = &counts[first_j(start, e) - first_j(indices.start, e)..];
                    let factor = if self == Series::Left { 1 } else { 1 - 2 * e as i16 };
                    interleave(
                        &mut finer[..multiples.len()],
                        multiples.start % 2 == 1,
                        coarser,
                        counts,
                        factor,
                    );
                    std::mem::swap(&mut finer, &mut coarser);
                }
            },
        );
    }
}

/// Writes `evens` and `factor·odds` alternately.
fn interleave(
    mut terms: &mut [i16],
    starts_odd: bool,
    evens: &[i16],
    mut odds: &[u16],
    factor: i16,
) {
    let scaled = |count: u16| factor.wrapping_mul(count as i16);
    if starts_odd
        && let Some((term, &count)) = terms.split_off_first_mut().zip(odds.split_off_first())
    {
        *term = scaled(count);
    }
    let (pairs, last) = terms.as_chunks_mut::<2>();
    for (pair, (&even, &count)) in pairs.iter_mut().zip(evens.iter().zip(odds)) {
        *pair = [even, scaled(count)];
    }
    last.copy_from_slice(&evens[pairs.len()..][..last.len()]);
}

fn sum(terms: &[i16]) -> i64 {
    // A chunk's sum is below 2^14·2^15.
    let sum = |terms: &[i16]| i64::from(terms.iter().map(|&term| i32::from(term)).sum::<i32>());
    terms.par_chunks(CHUNK_LEN).map(sum).sum()
}

/// The sum of at most `2^32` terms, and their Euclidean norm.
pub(super) fn sum_and_norm(isa: Isa, terms: &[i16]) -> (i64, f64) {
    let chunks = terms.par_chunks(CHUNK_LEN).map(|terms| power_sums(isa, terms));
    let [sum, squares] = chunks.reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
    (sum, (squares as f64).sqrt())
}

dispatch!(fn power_sums = power_sums_in_lanes(terms: &[i16]) -> [i64; 2]);

/// A square is at most `2^30`, and its halves are summed apart, so that a chunk's sums fit 32 bits.
#[inline(always)]
fn power_sums_in_lanes(_: impl Simd, terms: &[i16]) -> [i64; 2] {
    let [sum, high, low] = terms.iter().fold([0; 3], |[sum, high, low], &term| {
        let square = i32::from(term) * i32::from(term);
        [sum + i32::from(term), high + (square >> 16), low + (square & 0xffff)]
    });
    [sum.into(), (i64::from(high) << 16) + i64::from(low)]
}

/// `Σ a[i]·b[j]` over `i + j < end`, modulo `2^64`, in one pass: the sum of the first `end`
/// coefficients of the product `a·b`.
pub(super) fn truncated_product_sum(a: &[i16], b: &[i16], end: usize) -> i64 {
    // With `i` falling from its largest, each `a[i]` meets one more of `b` than the one before.
    let (a, b) = (&a[..end.min(a.len())], &b[..end.min(b.len())]);
    let (met_by_all, b) = b.split_at((end - a.len()).min(b.len()));
    let (meeting_all, a) = a.split_at(a.len() - b.len());
    let middle = a
        .par_rchunks(CHUNK_LEN)
        .zip(b.par_chunks(CHUNK_LEN))
        .map(|(a, b)| slice_sums(a, b))
        .reduce(|| [0; 3], join);
    join(join([0, sum(met_by_all), 0], middle), [sum(meeting_all), 0, 0])[2]
}

/// For a slice of `a` and one of `b`: `Σ a`, `Σ b`, and the part of [`truncated_product_sum`] that
/// has both factors in those slices.
type SliceSums = [i64; 3];

#[inline(always)]
fn join([a0, b0, inside0]: SliceSums, [a1, b1, inside1]: SliceSums) -> SliceSums {
    [a0 + a1, b0 + b1, inside0.wrapping_add(inside1).wrapping_add(a1.wrapping_mul(b0))]
}

/// For at most [`CHUNK_LEN`] terms of each, whose sums stay below `2^58`.
fn slice_sums(a: &[i16], b: &[i16]) -> SliceSums {
    let (met, inside) = a.iter().rev().zip(b).fold((0, 0), |(met, inside), (&a, &b)| {
        (met + i64::from(b), inside + i64::from(a) * (met + i64::from(b)))
    });
    [a.iter().map(|&a| i32::from(a)).sum::<i32>().into(), met, inside]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_truncated_product_has_the_sum_of_its_rows() {
        let mut random = fastrand::Rng::with_seed(23);
        for (a_len, b_len) in [(1, 1), (17, 900), (1025, 1024), (40_000, 35_001)] {
            let [a, b] = [a_len, b_len]
                .map(|len| (0..len).map(|_| random.i16(..-20_000)).collect::<Vec<_>>());
            let squares: i64 = a.iter().map(|&a| i64::from(a).pow(2)).sum();
            for isa in Isa::available() {
                assert_eq!(sum_and_norm(isa, &a), (sum(&a), (squares as f64).sqrt()));
            }
            let mut below = vec![0];
            b.iter().for_each(|&b| below.push(below[below.len() - 1] + i64::from(b)));
            for end in [0, 1, b_len, random.usize(..a_len + b_len), a_len + b_len] {
                let rows = (0..)
                    .zip(&a)
                    .map(|(i, &a)| i64::from(a) * below[end.saturating_sub(i).min(b_len)]);
                let expected: i64 = rows.sum();
                assert_eq!(truncated_product_sum(&a, &b, end), expected);
            }
        }
    }

    #[test]
    fn terms_and_totals_agree_with_the_divisor_function() {
        let tau = |n: u64| (1..=n).filter(|&d| n.is_multiple_of(d)).count() as i16;
        let half = |k: u64| if k.is_multiple_of(2) { tau(k / 2) } else { 0 };
        let counts = OddDivisorCounts::new(300);
        for series in [Series::Left, Series::Right, Series::Odd, Series::TwiceOdd] {
            for indices in [0..1, 0..700, 511..1025, 1 << 35..(1 << 35) + 40_000] {
                let mut terms = vec![7; (indices.end - indices.start) as usize];
                series.fill(&counts, indices.start, &mut terms);
                assert_eq!(sum(&terms), series.total(&indices));
                let term = |k| match series {
                    Series::Left => tau(k) - half(k),
                    Series::Right => tau(k) - 3 * half(k),
                    Series::Odd => tau(2 * k + 1),
                    Series::TwiceOdd => 2 * tau(2 * k + 1),
                };
                assert!(indices.end > 2000 || indices.map(term).eq(terms));
            }
        }
    }
}
