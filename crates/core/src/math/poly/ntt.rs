//! The number-theoretic transform, for powers of two.

use rayon::prelude::*;

use super::butterflies::{self, split_in_four};
use super::elementwise::{Passes, SERIAL_LEN};
use super::field::Field;
use super::radix::{FORWARD, INVERSE};
use super::roots::Roots;
use crate::math::simd::{Isa, MAX_LANES};

/// One tile, a square of `LANES` vectors, of the widest back end. No transform is shorter.
pub(super) const MIN_LEN: usize = MAX_LANES * MAX_LANES;
/// Blocks up to this long fit the first-level cache.
const SMALL_LEN: usize = 1 << 11;

pub struct Ntt {
    pub passes: Passes,
    forward: Roots,
    inverse: Roots,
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
        }
    }

    /// The cyclic transform, in place, of a power of two of entries.
    #[cfg(any(test, feature = "benches"))]
    pub fn forward(&self, data: &mut [f64]) {
        self.whole::<FORWARD>(data, 0);
    }

    /// Undoes [`Self::forward`], but for a factor that [`Self::normaliser`] removes.
    #[cfg(any(test, feature = "benches"))]
    pub fn inverse(&self, data: &mut [f64]) {
        self.whole::<INVERSE>(data, 0);
    }

    /// The transform of a residue modulo `block`, of which block 0 is the cyclic one.
    pub(super) fn forward_block(&self, data: &mut [f64], block: usize) {
        self.whole::<FORWARD>(data, block);
    }

    /// Undoes [`Self::forward_block`], with the same factor as [`Self::inverse`].
    pub(super) fn inverse_block(&self, data: &mut [f64], block: usize) {
        self.whole::<INVERSE>(data, block);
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
}
