//! Passes that read many arrays and write one. Their results have size at most `p/2 + 2`.
//!
//! The inner loops go by index: zipped iterators are not inlined in every build, and a call would
//! spill the vectors.
#![allow(clippy::needless_range_loop)]

use super::elementwise::{Passes, for_chunks};
use super::field::Field;
use crate::math::simd::{Floats, MAX_LANES, Simd, dispatch, prefetch};

/// An entry of size `p` times a weight of size `p/2` leaves at most `5p/8`. Twelve of those add up
/// exactly, to less than the `8p` that a reduction takes.
pub(super) const MAX_SOURCES: usize = 12;

/// How many vectors go side by side, to hide the latency of a product.
const ABREAST: usize = 4;

/// This many entries of every source fit the first-level cache.
const CACHED_COLUMNS: usize = 256;

/// How many entries ahead a source is prefetched.
const AHEAD: usize = 256;
const CACHE_LINE_LEN: usize = 8;

impl Passes {
    /// `target = Σ weight·source`, for entries of size at most `5p/8` and weights of at most `p/2`.
    /// The weights ±1 cost no product.
    pub(super) fn weighted_sum(self, target: &mut [f64], sources: &[(&[f64], f64)]) {
        debug_assert!(sources.len() <= MAX_SOURCES);
        for_chunks(target, |at, chunk| with_signs(self.isa, self.field, chunk, sources, at, true));
    }

    /// A [`Self::weighted_sum`] for each target, of the same sources from their entry `first` on.
    /// Their entries may have the size `p`.
    pub(super) fn weighted_sums(
        self,
        targets: &mut [&mut [f64]],
        sums: &[Vec<(&[f64], f64)>],
        first: usize,
    ) {
        for at in (0..targets.first().map_or(0, |longest| longest.len())).step_by(CACHED_COLUMNS) {
            for (number, (target, sources)) in targets.iter_mut().zip(sums).enumerate() {
                let columns = at.min(target.len())..(at + CACHED_COLUMNS).min(target.len());
                // The first target brings the sources into the cache for the others.
                let (target, is_far) = (&mut target[columns], number == 0);
                by_products(self.isa, self.field, target, sources, first + at, is_far);
            }
        }
    }

    /// `sum = Σ Π factor` entry by entry, for spectra: whole tiles, of size at most `1.4p`.
    ///
    /// Two such entries multiply to less than `2p²`, and their product is smaller than either.
    pub(super) fn sum_of_products(self, sum: &mut [f64], products: &[Vec<&[f64]>]) {
        debug_assert!(sum.len().is_multiple_of(ABREAST * MAX_LANES));
        for_chunks(sum, |at, chunk| sum_of_products(self.isa, self.field, chunk, products, at));
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, from: &[f64], at: usize, is_far: bool) -> [S::Floats; ABREAST] {
    let from = &from[at..at + ABREAST * S::LANES];
    // The processor's own prefetching falls behind with this many streams.
    if is_far {
        for line in 0..ABREAST * S::LANES / CACHE_LINE_LEN {
            prefetch(from, AHEAD + line * CACHE_LINE_LEN);
        }
    }
    let mut vectors = [simd.float(0.0); ABREAST];
    for index in 0..ABREAST {
        vectors[index] = simd.floats(&from[index * S::LANES..]);
    }
    vectors
}

dispatch!(fn with_signs = weighted_sum::<_, true>(field: Field, target: &mut [f64], sources: &[(&[f64], f64)], first: usize, is_far: bool));
dispatch!(fn by_products = weighted_sum::<_, false>(field: Field, target: &mut [f64], sources: &[(&[f64], f64)], first: usize, is_far: bool));
#[inline(always)]
fn weighted_sum<S: Simd, const SPARES_SIGNS: bool>(
    simd: S,
    field: Field,
    target: &mut [f64],
    sources: &[(&[f64], f64)],
    first: usize,
    is_far: bool,
) {
    let (m, width) = (field.in_lanes(simd), ABREAST * S::LANES);
    let Some(last) = target.len().checked_sub(width) else {
        for (at, entry) in (first..).zip(target) {
            let term = |&(source, weight): &(&[f64], f64)| {
                i128::from(source[at] as i64) * i128::from(weight as i64)
            };
            *entry = field.element(sources.iter().map(term).sum::<i128>());
        }
        return;
    };
    // Stores are aligned but for the first and the last, which overlap their neighbours.
    let misalignment = target.as_ptr().addr() / size_of::<f64>() % S::LANES;
    for group in 0..(target.len() + misalignment).div_ceil(width) {
        let at = (group * width).saturating_sub(misalignment).min(last);
        let mut sums = [simd.float(0.0); ABREAST];
        for &(source, weight) in sources {
            let (terms, factor) = (load(simd, source, first + at, is_far), simd.float(weight));
            if SPARES_SIGNS && weight.abs() == 1.0 {
                for index in 0..ABREAST {
                    sums[index] = sums[index].plus_product(terms[index], factor);
                }
            } else {
                for index in 0..ABREAST {
                    sums[index] = sums[index] + terms[index].mul_mod(factor, m);
                }
            }
        }
        let target = &mut target[at..at + width];
        for index in 0..ABREAST {
            sums[index].reduce(m).store(&mut target[index * S::LANES..]);
        }
    }
}

dispatch!(fn sum_of_products = sum_of_products_lanes(field: Field, sum: &mut [f64], products: &[Vec<&[f64]>], first: usize));
#[inline(always)]
fn sum_of_products_lanes<S: Simd>(
    simd: S,
    field: Field,
    sum: &mut [f64],
    products: &[Vec<&[f64]>],
    first: usize,
) {
    let (m, width) = (field.in_lanes(simd), ABREAST * S::LANES);
    for group in 0..sum.len() / width {
        let at = first + group * width;
        let mut sums = [simd.float(0.0); ABREAST];
        for factors in products {
            let mut terms = load(simd, factors[0], at, true);
            for factor in &factors[1..] {
                let factor = load(simd, factor, at, true);
                for index in 0..ABREAST {
                    terms[index] = terms[index].mul_mod(factor[index], m);
                }
            }
            for index in 0..ABREAST {
                sums[index] = (sums[index] + terms[index]).reduce(m);
            }
        }
        let target = &mut sum[group * width..][..width];
        for index in 0..ABREAST {
            sums[index].store(&mut target[index * S::LANES..]);
        }
    }
}
