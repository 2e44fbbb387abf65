//! Passes that read many arrays and write one. Their results have size at most `p/2 + 2`.

use super::elementwise::{Passes, for_pieces};
use super::field::Field;
use crate::math::simd::{Floats, MAX_LANES, Simd, dispatch};

/// An entry of size `p` times a weight of size `p/2` leaves at most `5p/8`. Eleven of those and
/// one entry that is not multiplied add up exactly, to less than the `8p` that a reduction takes.
pub(super) const MAX_SOURCES: usize = 12;

/// How many vectors go side by side, to hide the latency of a product.
const ABREAST: usize = 4;

/// This many entries of every source fit the first-level cache.
const CACHED_COLUMNS: usize = 256;

/// How many entries ahead a source is prefetched.
const AHEAD: usize = 256;

impl Passes {
    /// `target = Σ weight·source`, for entries of size at most `p` and weights of at most `p/2`.
    pub(super) fn weighted_sum(self, target: &mut [f64], sources: &[(&[f64], f64)]) {
        debug_assert!(sources.len() <= MAX_SOURCES);
        for_pieces(target, |at, piece| weighted_sum(self.isa, self.field, piece, sources, at));
    }

    /// A [`Self::weighted_sum`] for each target, of the same sources from their entry `first` on.
    pub(super) fn weighted_sums(
        self,
        targets: &mut [&mut [f64]],
        sums: &[Vec<(&[f64], f64)>],
        first: usize,
    ) {
        for at in (0..targets.first().map_or(0, |longest| longest.len())).step_by(CACHED_COLUMNS) {
            for (target, sources) in targets.iter_mut().zip(sums) {
                let columns = at.min(target.len())..(at + CACHED_COLUMNS).min(target.len());
                weighted_sum(self.isa, self.field, &mut target[columns], sources, first + at);
            }
        }
    }

    /// `sum = Σ Π factor` entry by entry, for spectra: whole tiles, of size at most `1.4p`.
    ///
    /// Two such entries multiply to less than `2p²`, and their product is smaller than either.
    pub(super) fn sum_of_products(self, sum: &mut [f64], products: &[Vec<&[f64]>]) {
        debug_assert!(sum.len().is_multiple_of(ABREAST * MAX_LANES));
        for_pieces(sum, |at, piece| sum_of_products(self.isa, self.field, piece, products, at));
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, from: &[f64], at: usize) -> [S::Floats; ABREAST] {
    let from = &from[at..at + ABREAST * S::LANES];
    // The processor's own prefetching falls behind with this many streams.
    for line in (0..from.len()).step_by(8) {
        simd.prefetch(from.as_ptr().wrapping_add(AHEAD + line));
    }
    let mut vectors = [simd.float(0.0); ABREAST];
    for (index, vector) in vectors.iter_mut().enumerate() {
        *vector = simd.floats(&from[index * S::LANES..]);
    }
    vectors
}

dispatch!(fn weighted_sum = weighted_sum_lanes(field: Field, target: &mut [f64], sources: &[(&[f64], f64)], first: usize));
#[inline(always)]
fn weighted_sum_lanes<S: Simd>(
    simd: S,
    field: Field,
    target: &mut [f64],
    sources: &[(&[f64], f64)],
    first: usize,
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
    let (plain, weighted) = match sources {
        [(source, 1.0), rest @ ..] => (Some(*source), rest),
        _ => (None, sources),
    };
    // Stores are aligned but for the first and the last, which overlap their neighbours.
    let misalignment = target.as_ptr().addr() / size_of::<f64>() % S::LANES;
    for start in (0..target.len() + misalignment).step_by(width) {
        let at = start.saturating_sub(misalignment).min(last);
        let mut sums = [simd.float(0.0); ABREAST];
        if let Some(source) = plain {
            sums = load(simd, source, first + at);
        }
        for &(source, weight) in weighted {
            for (sum, term) in sums.iter_mut().zip(load(simd, source, first + at)) {
                *sum = *sum + term.mul_mod(simd.float(weight), m);
            }
        }
        for (sum, target) in sums.iter().zip(target[at..at + width].chunks_exact_mut(S::LANES)) {
            sum.reduce(m).store(target);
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
    for (at, target) in (first..).step_by(width).zip(sum.chunks_exact_mut(width)) {
        let mut sums = [simd.float(0.0); ABREAST];
        for factors in products {
            let mut terms = load(simd, factors[0], at);
            for factor in &factors[1..] {
                for (term, factor) in terms.iter_mut().zip(load(simd, factor, at)) {
                    *term = term.mul_mod(factor, m);
                }
            }
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum = (*sum + term).reduce(m);
            }
        }
        for (sum, target) in sums.iter().zip(target.chunks_exact_mut(S::LANES)) {
            sum.store(target);
        }
    }
}
