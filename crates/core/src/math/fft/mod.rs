//! The complex Fourier transform in doubles, with a bound on its rounding errors.
//!
//! Block `k` of any layer holds a polynomial modulo `z^n − w[k]²`, and splits into blocks `2k` and
//! `2k + 1`, modulo `z^(n/2) ∓ w[k]`. Here `w[k]` is the product of `exp(iπ/2^(b+1))` over the set
//! bits `b` of `k`.

mod butterflies;
mod complex;
mod roots;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::butterflies::{FORWARD, INVERSE};
pub use self::complex::{Complex, Split};
use self::roots::Roots;
pub use self::roots::powers;
use crate::math::simd::{Isa, MAX_LANES};

/// No transform is shorter: the last four layers take a block of 16 in each lane.
pub const MIN_LEN: usize = 16 * MAX_LANES;
/// The relative error of one rounding. Error bounds are in this unit.
pub const ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// Blocks up to this long fit the first-level cache.
const SMALL_LEN: usize = 1 << 10;
/// Three blocks of this length fit the second-level cache.
const LEAF_LEN: usize = 1 << 12;
/// Shorter blocks are not worth sharing between threads.
const SERIAL_LEN: usize = 1 << 14;

/// A bound on the relative error of a transform of `len` points, in units of [`ROUNDOFF`]: in the
/// Euclidean norm, and also for what each input adds to each output.
///
/// A pass of one or two layers is a multiple of a unitary map, so the passes' errors add. In each,
/// an entry meets a twiddle factor that is within 8, one product, which is within `√5` (Brent,
/// Percival and Zimmermann), and two additions.
pub fn error(len: usize) -> f64 {
    13.0 * f64::from(len.ilog2().div_ceil(2))
}

pub struct Fft {
    isa: Isa,
    roots: Roots,
}

impl Fft {
    /// Plans for the blocks `k` of `len` points that have `(k + 1)·len ≤ reach`.
    pub fn new(isa: Isa, reach: usize) -> Self {
        Self { isa, roots: Roots::new(reach / 4) }
    }

    /// An upper bound on the bytes of a plan.
    pub fn plan_bytes(reach: u64) -> u64 {
        Roots::bytes(reach / 4)
    }

    /// The first pass of the transform of `block`, on what `fill(offset, chunk)` writes. Each chunk
    /// is then still in the cache.
    pub fn begin(&self, data: Split, block: usize, fill: impl Fn(usize, Split) + Sync) {
        if data.len() <= LEAF_LEN {
            return fill(0, data);
        }
        let quarter = data.len() / 4;
        for_quarters(data, |offset, mut parts| {
            for (part, chunk) in parts.iter_mut().enumerate() {
                fill(part * quarter + offset, chunk.lend());
            }
            butterflies::forward_quarters(self.isa, parts, &self.roots, block);
        });
    }

    /// Ends the transforms of two factors, or of one that is squared. Their product goes into `sum`,
    /// or is added to it if `adds`, while it is still in the cache.
    pub fn multiply(&self, a: Split, b: Option<Split>, sum: Split, block: usize, adds: bool) {
        self.side_by_side((a, b, sum), block, adds, true);
    }

    fn side_by_side(
        &self,
        (mut a, mut b, sum): (Split, Option<Split>, Split),
        block: usize,
        adds: bool,
        is_split: bool,
    ) {
        let (len, factors) = (a.len(), [Some(a.lend()), b.as_mut().map(Split::lend)]);
        if len <= LEAF_LEN {
            factors.into_iter().flatten().for_each(|data| self.whole::<FORWARD>(data, block));
            return butterflies::products(self.isa, sum, &a, b.as_ref().unwrap_or(&a), adds);
        }
        if !is_split {
            factors.into_iter().flatten().for_each(|data| self.quarters::<FORWARD>(data, block));
        }
        let (mut b, mut sum) = (b.map(|b| b.quarters().into_iter()), sum.quarters().into_iter());
        let with_others =
            |a| (a, b.as_mut().and_then(Iterator::next), sum.next().unwrap_or_default());
        descend(len, a.quarters().map(with_others), |part, data| {
            self.side_by_side(data, 4 * block + part, adds, false)
        });
    }

    /// Undoes the transform of `block`, but for a factor of its length.
    pub fn inverse(&self, data: Split, block: usize) {
        self.whole::<INVERSE>(data, block);
    }

    fn whole<const DIRECTION: bool>(&self, mut data: Split, block: usize) {
        if data.len() <= SMALL_LEN {
            return match DIRECTION {
                FORWARD => butterflies::forward_small(self.isa, data, &self.roots, block),
                INVERSE => butterflies::inverse_small(self.isa, data, &self.roots, block),
            };
        }
        if DIRECTION == FORWARD {
            self.quarters::<FORWARD>(data.lend(), block);
        }
        descend(data.len(), data.lend().quarters(), |part, data| {
            self.whole::<DIRECTION>(data, 4 * block + part)
        });
        if DIRECTION == INVERSE {
            self.quarters::<INVERSE>(data, block);
        }
    }

    fn quarters<const DIRECTION: bool>(&self, data: Split, block: usize) {
        for_quarters(data, |_, parts| match DIRECTION {
            FORWARD => butterflies::forward_quarters(self.isa, parts, &self.roots, block),
            INVERSE => butterflies::inverse_quarters(self.isa, parts, &self.roots, block),
        });
    }
}

/// Calls `work(offset, chunks)` on chunks that have the same offset in each quarter of `data`.
fn for_quarters(data: Split, work: impl Fn(usize, [Split; 4]) + Sync) {
    const CHUNK_LEN: usize = 1 << 13;
    if data.len() <= SERIAL_LEN {
        return work(0, data.quarters());
    }
    let [a, b, c, d] = data.quarters().map(|quarter| quarter.par_chunks(CHUNK_LEN));
    let chunks = (a, b, c, d).into_par_iter().enumerate();
    chunks.for_each(|(index, chunks)| work(index * CHUNK_LEN, chunks.into()));
}

/// Calls `work` on each of the four `parts` of a block of `len` points, with its number.
fn descend<T: Send>(len: usize, parts: [T; 4], work: impl Fn(usize, T) + Sync) {
    if len > SERIAL_LEN {
        parts.into_par_iter().enumerate().for_each(|(number, part)| work(number, part));
    } else {
        parts.into_iter().enumerate().for_each(|(number, part)| work(number, part));
    }
}
