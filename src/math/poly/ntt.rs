//! The truncated number-theoretic transform (van der Hoeven): only as many points as the product
//! has coefficients, so that the cost has no jump at powers of two.

use rayon::prelude::*;

use super::Field;
use super::butterflies::{self, FORWARD, INVERSE, split_in_four};
use super::elementwise::{Passes, SERIAL_LEN, for_pieces};
use super::roots::Roots;
use super::scratch::{Pool, Scratch};
use crate::math::simd::{Buffer, Isa, MAX_LANES};

/// One tile of the widest back end. Every count of points is a multiple of it.
const MIN_LEN: usize = MAX_LANES * MAX_LANES;
/// Blocks up to this long fit the first-level cache.
const SMALL_LEN: usize = 1 << 11;

fn clear(data: &mut [f64]) {
    for_pieces(data, |_, piece| piece.fill(0.0));
}

pub(crate) struct Ntt {
    pub passes: Passes,
    forward: Roots,
    inverse: Roots,
    pool: Pool,
}

impl Ntt {
    /// Plans for products of up to `max_len` coefficients.
    pub fn new(isa: Isa, field: Field, max_len: usize) -> Self {
        let (passes, len) = (Passes { isa, field }, max_len.max(MIN_LEN).next_power_of_two());
        let unity = field.roots_of_unity();
        let inverses: Vec<_> = unity.iter().map(|&root| field.inverse(root)).collect();
        Self {
            passes,
            forward: Roots::new(passes, &unity, len),
            inverse: Roots::new(passes, &inverses, len),
            pool: Pool::new(),
        }
    }

    /// An upper bound on the bytes of a plan.
    pub fn plan_bytes(isa: Isa, max_len: u64) -> u64 {
        16 * max_len.next_power_of_two() / isa.lanes() as u64
    }

    /// How many points to use for a product of `len` coefficients.
    pub fn points(len: usize) -> usize {
        len.next_multiple_of((len.next_power_of_two() / 32).max(MIN_LEN))
    }

    /// The first `points` values of `z^offset` times a polynomial, which together must fit them.
    /// They start a power of two of entries.
    pub(super) fn spectrum(
        &self,
        coefficients: &[f64],
        offset: usize,
        points: usize,
    ) -> Scratch<'_> {
        // Layers above the polynomial's own length would only copy it.
        let len = (offset + coefficients.len()).max(MIN_LEN).next_power_of_two();
        let mut spectrum = self.pool.take(points.next_power_of_two());
        for (block, data) in spectrum.chunks_exact_mut(len).take(points.div_ceil(len)).enumerate() {
            let (before, rest) = data.split_at_mut(offset);
            let (copy, after) = rest.split_at_mut(coefficients.len());
            clear(before);
            for_pieces(copy, |at, piece| piece.copy_from_slice(&coefficients[at..][..piece.len()]));
            clear(after);
            self.forward_truncated(data, block, len.min(points - block * len));
        }
        spectrum
    }

    /// The first `len` coefficients of the polynomial of at most `points` coefficients that has
    /// this spectrum.
    pub(super) fn coefficients(
        &self,
        mut spectrum: Scratch,
        points: usize,
        len: usize,
    ) -> Buffer<f64> {
        clear(&mut spectrum[points..]);
        self.inverse_truncated(&mut spectrum, 0, points);
        let mut coefficients = Buffer::zeroed(len);
        self.passes.scale(&mut coefficients, &spectrum, self.normaliser(spectrum.len()));
        coefficients
    }

    /// The cyclic transform, in place, of a power of two of entries.
    pub fn forward(&self, data: &mut [f64]) {
        self.whole::<FORWARD>(data, 0);
    }

    /// Undoes [`Self::forward`], but for a factor that [`Self::normaliser`] removes.
    pub fn inverse(&self, data: &mut [f64]) {
        self.whole::<INVERSE>(data, 0);
    }

    /// `1/len`, for a power of two.
    pub fn normaliser(&self, len: usize) -> f64 {
        -(((self.passes.field.prime - 1) / len as u64) as f64)
    }

    fn whole<const DIRECTION: bool>(&self, data: &mut [f64], block: usize) {
        let Passes { isa, field } = self.passes;
        if data.len() <= SMALL_LEN {
            return match DIRECTION {
                FORWARD => butterflies::forward_small(isa, field, data, &self.forward, block),
                INVERSE => butterflies::inverse_small(isa, field, data, &self.inverse, block),
            };
        }
        let quarter = data.len() / 4;
        if DIRECTION == FORWARD {
            self.quarters::<FORWARD>(data, block);
        }
        let descend = |(part, data)| self.whole::<DIRECTION>(data, 4 * block + part);
        if data.len() > SERIAL_LEN {
            data.par_chunks_mut(quarter).enumerate().for_each(descend);
        } else {
            data.chunks_mut(quarter).enumerate().for_each(descend);
        }
        if DIRECTION == INVERSE {
            self.quarters::<INVERSE>(data, block);
        }
    }

    fn quarters<const DIRECTION: bool>(&self, data: &mut [f64], block: usize) {
        let Passes { isa, field } = self.passes;
        let pass = |parts: [&mut [f64]; 4]| match DIRECTION {
            FORWARD => butterflies::forward_quarters(isa, field, parts, &self.forward, block),
            INVERSE => butterflies::inverse_quarters(isa, field, parts, &self.inverse, block),
        };
        if data.len() <= SERIAL_LEN {
            return pass(split_in_four(data));
        }
        let [a, b, c, d] = split_in_four(data).map(|part| part.par_chunks_mut(SERIAL_LEN / 4));
        (a, b, c, d).into_par_iter().for_each(|(a, b, c, d)| pass([a, b, c, d]));
    }

    fn halves<const DIRECTION: bool>(&self, low: &mut [f64], high: &mut [f64], block: usize) {
        let Passes { isa, field } = self.passes;
        let pass = |(low, high): (&mut [f64], &mut [f64])| match DIRECTION {
            FORWARD => {
                butterflies::forward_halves(isa, field, low, high, self.forward.blocks[block])
            }
            INVERSE => {
                butterflies::inverse_halves(isa, field, low, high, self.inverse.blocks[block])
            }
        };
        if low.len() <= SERIAL_LEN {
            return pass((low, high));
        }
        low.par_chunks_mut(SERIAL_LEN).zip(high.par_chunks_mut(SERIAL_LEN)).for_each(pass);
    }

    fn forward_truncated(&self, data: &mut [f64], block: usize, points: usize) {
        if points == data.len() {
            return self.whole::<FORWARD>(data, block);
        }
        let half = data.len() / 2;
        let (low, high) = data.split_at_mut(half);
        if points <= half {
            self.passes.combine(low, 1.0, high, self.forward.blocks[block]);
            self.forward_truncated(low, 2 * block, points);
        } else {
            self.halves::<FORWARD>(low, high, block);
            self.whole::<FORWARD>(low, 2 * block);
            self.forward_truncated(high, 2 * block + 1, points - half);
        }
    }

    /// Takes `points` values followed by the known later coefficients, and gives the first
    /// `points` coefficients. All coefficients are multiplied by the block's length.
    ///
    /// With the block as `a + z^half·b`, its children are `a + w·b` and `a − w·b`.
    fn inverse_truncated(&self, data: &mut [f64], block: usize, points: usize) {
        if points == 0 {
            return;
        }
        if points == data.len() {
            return self.whole::<INVERSE>(data, block);
        }
        let (passes, half, w) = (self.passes, data.len() / 2, self.forward.blocks[block]);
        let (low, high) = data.split_at_mut(half);
        if let Some(rest) = points.checked_sub(half) {
            self.whole::<INVERSE>(low, 2 * block);
            passes.combine(&mut high[rest..], -w, &low[rest..], 1.0);
            passes.add(&mut low[rest..], &high[rest..]);
            self.inverse_truncated(high, 2 * block + 1, rest);
            self.halves::<INVERSE>(&mut low[..rest], &mut high[..rest], block);
        } else {
            let one_half = self.normaliser(2);
            let half_w = passes.field.element(w as i128 * one_half as i128);
            passes.combine(&mut low[points..], one_half, &high[points..], half_w);
            self.inverse_truncated(low, 2 * block, points);
            passes.combine(&mut low[..points], 2.0, &high[..points], -w);
        }
    }
}
