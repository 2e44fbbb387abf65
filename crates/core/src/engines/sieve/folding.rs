//! From an operand to its residues modulo the factors of a [convolution](super::convolution), and
//! back.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use crate::math::fft::{Complex, Split};
use crate::math::simd::{Floats, MAX_LANES, ROUNDER, Simd, Words, dispatch, prefetch};

pub(super) const FACTORS: usize = 8;
/// A bound on the relative error of folding or unfolding, as in [`crate::math::fft::error`]. An entry
/// is a sum of 16 products with weights that are within 1.5. So it is within 17.5 times the sum of
/// the terms' absolute values, which is at most four times their norm.
pub(super) const FOLDING_ERROR: f64 = 70.0;
/// How many vectors go side by side, to hide the latency of a product.
const ABREAST: usize = 4;
/// How many terms ahead a row is prefetched.
const AHEAD: usize = 256;

/// The powers of what `z^n` stands for in one factor.
pub(super) type Weights = [Complex<f64>; 2 * FACTORS];

dispatch!(
    /// `out[i] = Σ_t rows[t][i]·weights[t]`, which is added to `out` if `adds`.
    pub(super) fn fold = fold_in_lanes(weights: &[Complex<f64>], rows: &[&[i16]], out: Split, adds: bool)
);

#[inline(always)]
fn fold_in_lanes<S: Simd>(
    simd: S,
    weights: &[Complex<f64>],
    rows: &[&[i16]],
    mut out: Split,
    adds: bool,
) {
    let (width, weights) = (ABREAST * S::LANES, &weights[..rows.len()]);
    for group in 0..out.len() / width {
        let (mut out, mut sums) =
            (out.chunk(group, width), [Complex::default().spread(simd); ABREAST]);
        if adds {
            for index in 0..ABREAST {
                sums[index] = out.load(simd, index * S::LANES);
            }
        }
        for t in 0..rows.len() {
            let (terms, weight) = (&rows[t][group * width..][..width], weights[t].spread(simd));
            // The processor's own prefetching falls behind with this many streams.
            prefetch(terms, AHEAD);
            for index in 0..ABREAST {
                let (term, Complex { re, im }) =
                    (simd.floats_of(&terms[index * S::LANES..]), sums[index]);
                sums[index] = Complex {
                    re: re.plus_product(term, weight.re),
                    im: im.plus_product(term, weight.im),
                };
            }
        }
        for index in 0..ABREAST {
            out.store(index * S::LANES, sums[index]);
        }
    }
}

dispatch!(
    /// Replaces the imaginary part of `rows[t]` by that of `scale·Σ_j rows[j]/weights[j][t]`, rounded,
    /// as the bits of an `i64`. Returns the furthest that one was rounded.
    pub(super) fn unfold = unfold_in_lanes(weights: &[Weights; FACTORS], scale: f64, rows: &mut [Split]) -> f64
);

#[inline(always)]
fn unfold_in_lanes<S: Simd>(
    simd: S,
    weights: &[Weights; FACTORS],
    scale: f64,
    rows: &mut [Split],
) -> f64 {
    let (rows, rounder) = (&mut rows[..FACTORS], simd.float(ROUNDER));
    let (scale, mut furthest) = (simd.float(scale), simd.float(0.0));
    for at in (0..rows[0].len() / S::LANES).map(|vector| vector * S::LANES) {
        let mut sums = [simd.float(0.0); FACTORS];
        for j in 0..FACTORS {
            let Complex { re, im } = rows[j].load(simd, at);
            for t in 0..FACTORS {
                let weight = weights[j][t].spread(simd);
                sums[t] = sums[t].plus_product(im, weight.re).minus_product(re, weight.im);
            }
        }
        for t in 0..FACTORS {
            let shifted = rounder.plus_product(sums[t], scale);
            furthest = furthest.max((shifted - rounder).minus_product(sums[t], scale).abs());
            (shifted.to_bits() - rounder.to_bits())
                .store(bytemuck::cast_slice_mut(&mut rows[t].im[at..]));
        }
    }
    let mut lanes = [0.0; MAX_LANES];
    furthest.store(&mut lanes);
    lanes.into_iter().fold(0.0, f64::max)
}
