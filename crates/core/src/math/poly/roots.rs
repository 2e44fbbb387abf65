//! The twiddle factors of one direction of the transform.
//!
//! Block `k` of any layer holds a polynomial modulo `z^n − w[k]²`, and splits into blocks `2k` and
//! `2k + 1`, modulo `z^(n/2) ∓ w[k]`. Here `w[k]` is the product of a root of order `2^(b+2)` for
//! each set bit `b` of `k`. It does not depend on `n`, so one table serves every length, and a
//! shorter spectrum is a prefix of a longer one.

use super::elementwise::Passes;
use crate::math::simd::MAX_LANES;

/// The tables of twiddle factors. Every entry has size at most `p/2 + 2`.
pub(super) struct Roots {
    /// `w[k]`, for the layers whose blocks span whole vectors.
    pub blocks: Vec<f64>,
    /// The layers within a vector, which form their factors on the fly to keep the tables small.
    pub inner: Vec<InnerLayer>,
}

/// In layer `t`, lane `l` of part `s` of tile `g` needs `w[(g·LANES + l)·2^t + s]`, which is
/// `tiles[g]·parts[s][l]`.
pub(super) struct InnerLayer {
    pub tiles: Vec<f64>,
    pub parts: Vec<[f64; MAX_LANES]>,
}

impl Roots {
    /// The factors for lengths up to `len`, a power of two, from `unity[k]` of order `2^k`.
    pub fn new(passes: Passes, unity: &[u64], len: usize) -> Self {
        let lanes = passes.isa.lanes();
        // The first `count` of w[k·2^shift].
        let table = |count: usize, shift: u32| {
            let mut table = vec![1.0; count];
            for bit in 0..count.ilog2() {
                let (low, high) = table[..2 << bit].split_at_mut(1 << bit);
                passes.scale(high, low, passes.field.element(unity[(bit + shift + 2) as usize]));
            }
            table
        };
        let first = table(lanes * lanes / 2, 0);
        let inner_layer = |layer: u32| InnerLayer {
            tiles: table(len / (lanes * lanes), lanes.ilog2() + layer),
            parts: (0..1 << layer)
                .map(|part| std::array::from_fn(|lane| first[((lane % lanes) << layer) + part]))
                .collect(),
        };
        Self {
            blocks: table(len / (2 * lanes), 0),
            inner: (0..lanes.ilog2()).map(inner_layer).collect(),
        }
    }
}
