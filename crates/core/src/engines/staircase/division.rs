//! Division of a [leaf's](super::leaf) numerators by `1 − z^step` or its square: running sums down the
//! columns of *lines* of `step` exponents.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use crate::math::simd::{Isa, Lane, MAX_LANES, Simd, dispatch, prefetch_near};

/// How many bytes ahead the sum is prefetched.
const AHEAD: usize = 384;

/// Consecutive coefficients of a row's numerator: `base + row·growth`, modulo `2^32`. Only a second
/// power has any growth.
#[derive(Clone, Copy)]
pub(super) struct RowNumerator<'a> {
    pub base: &'a [i32],
    pub growth: &'a [i32],
    pub row: i32,
}

impl RowNumerator<'_> {
    #[inline(always)]
    fn part(self, start: usize, len: usize) -> Self {
        Self { base: &self.base[start..][..len], growth: &self.growth[start..][..len], ..self }
    }

    #[inline(always)]
    fn get<const POWER: usize>(self, at: usize) -> i32 {
        let grown = if POWER == 2 { self.growth[at].wrapping_mul(self.row) } else { 0 };
        self.base[at].wrapping_add(grown)
    }
}

/// A word of a quotient, which wraps.
pub(super) trait Coefficient: Copy + Default {
    fn of(term: i32) -> Self;
    fn plus(self, other: Self) -> Self;
    /// Adds `terms` over a power of `1 − z^step` to `sum`. For each power, `ring` has the latest running
    /// sum of each column. The first term is in `column`. In 32 bits, the power must be 1.
    fn divide(
        isa: Isa,
        terms: RowNumerator,
        ring: &mut [Self],
        step: usize,
        column: usize,
        sum: &mut [Self],
    );
}

macro_rules! coefficients {
    ($($word:ty),+) => {$(
        impl Coefficient for $word {
            #[inline(always)]
            fn of(term: i32) -> Self {
                term as Self
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            fn divide(isa: Isa, terms: RowNumerator, ring: &mut [Self], step: usize, column: usize, sum: &mut [Self]) {
                dispatch!(fn divide = divide_in_lanes(terms: RowNumerator, ring: &mut [$word], step: usize, column: usize, sum: &mut [$word]));
                divide(isa, terms, ring, step, column, sum);
            }
        }
    )+};
}
coefficients!(u32, u64);

#[inline(always)]
fn divide_in_lanes<S: Simd, T: Coefficient + Lane<S>>(
    simd: S,
    terms: RowNumerator,
    ring: &mut [T],
    step: usize,
    mut column: usize,
    sum: &mut [T],
) {
    let ((once, twice), mut at) = (ring.split_at_mut(step), 0);
    debug_assert!(size_of::<T>() == 8 || twice.is_empty());
    while at < sum.len() {
        let (terms, sum) = (terms.part(at, sum.len() - at), &mut sum[at..]);
        let lines = if column == 0 { sum.len() / step } else { 1 };
        at += if size_of::<T>() < 8 || twice.is_empty() {
            next_lines::<S, T, 1>(simd, lines, terms, [&mut once[column..], twice], sum)
        } else {
            next_lines::<S, T, 2>(
                simd,
                lines,
                terms,
                [&mut once[column..], &mut twice[column..]],
                sum,
            )
        };
        column = 0;
    }
}

/// Divides the first few of so many `lines`, which go through the running sums while those are in
/// registers. Returns how many terms that is.
#[inline(always)]
fn next_lines<S: Simd, T: Coefficient + Lane<S>, const POWER: usize>(
    simd: S,
    lines: usize,
    terms: RowNumerator,
    sums: [&mut [T]; 2],
    sum: &mut [T],
) -> usize {
    match lines {
        4.. => down_columns::<S, T, 4, POWER>(simd, terms, sums, sum),
        _ => down_columns::<S, T, 1, POWER>(simd, terms, sums, sum),
    }
}

/// Divides `COUNT` whole lines, or a part of one.
#[inline(always)]
fn down_columns<S: Simd, T: Coefficient + Lane<S>, const COUNT: usize, const POWER: usize>(
    simd: S,
    terms: RowNumerator,
    [once, twice]: [&mut [T]; 2],
    sum: &mut [T],
) -> usize {
    let width = once.len().min(sum.len());
    let (once, twice) = (&mut once[..width], &mut twice[..if POWER == 2 { width } else { 0 }]);
    let terms: [RowNumerator; COUNT] = std::array::from_fn(|line| terms.part(line * width, width));
    let mut rest = sum;
    let sum: [&mut [T]; COUNT] = std::array::from_fn(|_| {
        let (line, later) = std::mem::take(&mut rest).split_at_mut(width);
        rest = later;
        line
    });
    for vector in 0..width / T::COUNT {
        let at = vector * T::COUNT..(vector + 1) * T::COUNT;
        let mut first = T::load(simd, &once[at.clone()]);
        let mut last = if POWER == 2 { T::load(simd, &twice[at.clone()]) } else { first };
        for line in 0..COUNT {
            let (terms, sum) = (terms[line].part(at.start, T::COUNT), &mut sum[line][at.clone()]);
            let mut widened = [T::default(); 2 * MAX_LANES];
            for lane in 0..T::COUNT {
                widened[lane] = T::of(terms.get::<POWER>(lane));
            }
            prefetch_near(sum, AHEAD / size_of::<T>());
            first = first + T::load(simd, &widened);
            last = if POWER == 2 { last + first } else { first };
            T::store(T::load(simd, sum) + last, sum);
        }
        T::store(first, &mut once[at.clone()]);
        if POWER == 2 {
            T::store(last, &mut twice[at]);
        }
    }
    for column in width / T::COUNT * T::COUNT..width {
        for line in 0..COUNT {
            once[column] = once[column].plus(T::of(terms[line].get::<POWER>(column)));
            if POWER == 2 {
                twice[column] = twice[column].plus(once[column]);
            }
            let last = if POWER == 2 { twice[column] } else { once[column] };
            sum[line][column] = sum[line][column].plus(last);
        }
    }
    COUNT * width
}
