//! A sum of long cyclic products of small integers, in little more memory than its result.
//!
//! `z^len − 1` is the product of the eight factors `z^n − w^j`, where `n = len/8` and `w` has order
//! 8. An operand stays in 16-bit words, and is *folded* into one factor's residue at a time. With `ψ`
//! of order `len`, scaling entry `i` by `ψ^(ij)` turns that factor into `z^n − 1`, which a transform
//! of length `n` handles. Only the sum keeps all eight spectra, and *unfolds* them in place.

use rayon::prelude::*;

use super::folding::{FACTORS, Twist, fold, unfold};
use crate::math::buffer::Buffer;
use crate::math::poly::{Field, Ntt};
use crate::math::simd::Isa;

/// The shortest `len`, for which a transform is one square of 8 vectors of 8 lanes.
pub(super) const MIN_LEN: usize = 64 * FACTORS;
const CHUNK_LEN: usize = 1 << 14;

/// An operand modulo `z^(len/2) − 1` and modulo `z^(len/2) + 1`.
pub(super) struct SplitOperand<'a>([&'a [i16]; 2]);

impl<'a> SplitOperand<'a> {
    /// Splits an operand of `len` terms, or of `len/2` that are followed by zeros. They must be
    /// below `2^14`.
    pub fn new(terms: &'a mut [i16], len: usize) -> Self {
        if terms.len() < len {
            return Self([terms; 2]);
        }
        let (low, high) = terms.split_at_mut(len / 2);
        low.par_chunks_mut(CHUNK_LEN).zip(high.par_chunks_mut(CHUNK_LEN)).for_each(
            |(low, high)| {
                for (low, high) in low.iter_mut().zip(high) {
                    (*low, *high) = (low.wrapping_add(*high), low.wrapping_sub(*high));
                }
            },
        );
        Self([low, high])
    }
}

pub(super) struct CyclicSum {
    isa: Isa,
    field: Field,
    ntt: Ntt,
    /// The powers of `ψ^j`, for each factor `j`.
    twists: Vec<Twist>,
    n: usize,
    is_empty: bool,
    sum: Buffer<f64>,
    residues: [Buffer<f64>; 2],
}

impl CyclicSum {
    /// Room for sums of up to `max_len` terms. Memory that is never written costs nothing.
    pub fn new(isa: Isa, field: Field, max_len: usize) -> Self {
        Self {
            isa,
            field,
            ntt: Ntt::new(isa, field, max_len / FACTORS),
            twists: Vec::new(),
            n: 0,
            is_empty: true,
            sum: Buffer::zeroed(max_len),
            residues: Default::default(),
        }
    }

    pub fn bytes(isa: Isa, max_len: u64) -> u64 {
        10 * max_len + Ntt::plan_bytes(isa, max_len / FACTORS as u64)
    }

    fn twists(&self, root: u64) -> Vec<Twist> {
        (0..FACTORS as u64)
            .map(|j| Twist::new(self.field, self.field.pow(root, j), self.n))
            .collect()
    }

    /// Starts an empty sum of `len` terms, a power of two.
    pub fn begin(&mut self, len: usize) {
        debug_assert!(len.is_power_of_two() && (MIN_LEN..=self.sum.len()).contains(&len));
        if self.residues[0].is_empty() {
            self.residues = [(); 2].map(|()| Buffer::zeroed(self.sum.len() / FACTORS));
        }
        (self.n, self.is_empty) = (len / FACTORS, true);
        self.twists = self.twists(self.field.roots_of_unity()[len.ilog2() as usize]);
    }

    /// Adds `a·b`, or `a²`. `each_factor` is called with the sum's spectrum for each of the eight
    /// factors, and can stop the work with an error.
    pub fn add_product<E>(
        &mut self,
        a: &SplitOperand,
        b: Option<&SplitOperand>,
        mut each_factor: impl FnMut(&mut [f64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { isa, ref ntt, n, .. } = *self;
        let [left, right] = self.residues.each_mut().map(|residue| &mut residue[..n]);
        for (j, (twist, sum)) in self.twists.iter().zip(self.sum.chunks_mut(n)).enumerate() {
            let begin = |operand: &SplitOperand, out: &mut [f64]| {
                ntt.begin_forward(out, |start, out| fold(isa, twist, operand.0[j % 2], start, out))
            };
            begin(a, left);
            match b {
                Some(b) if self.is_empty => {
                    begin(b, sum);
                    ntt.finish_forward([left, sum], 2, |[a, sum]| ntt.passes.multiply(sum, a));
                }
                Some(b) => {
                    begin(b, right);
                    ntt.finish_forward([left, right, sum], 2, |[a, b, sum]| {
                        ntt.passes.add_products(sum, a, b)
                    });
                }
                None => {
                    debug_assert!(!self.is_empty);
                    ntt.finish_forward([left, sum], 1, |[a, sum]| {
                        ntt.passes.add_products(sum, a, a)
                    });
                }
            }
            each_factor(sum)?;
        }
        self.is_empty = false;
        Ok(())
    }

    /// Turns the spectra into the terms, as residues from zero up.
    pub fn finish(&mut self) {
        let Self { isa, field, n, .. } = *self;
        let twists = self.twists(field.inverse(self.twists[1].root));
        let scale = field.inverse((FACTORS * n) as u64);
        let mut rows: Vec<Vec<&mut [f64]>> =
            (0..n.div_ceil(CHUNK_LEN)).map(|_| Vec::new()).collect();
        for residue in self.sum.chunks_mut(n).take(FACTORS) {
            self.ntt.inverse(residue);
            rows.iter_mut()
                .zip(residue.chunks_mut(CHUNK_LEN))
                .for_each(|(row, chunk)| row.push(chunk));
        }
        rows.par_iter_mut()
            .enumerate()
            .for_each(|(index, row)| unfold(isa, &twists, scale, index * CHUNK_LEN, row));
    }

    /// The terms of the sum, after [`Self::finish`].
    pub fn terms(&mut self) -> &mut [u64] {
        bytemuck::cast_slice_mut(&mut self.sum[..FACTORS * self.n])
    }

    /// Frees the operands' buffers until the next [`Self::begin`].
    pub fn free_residues(&mut self) {
        self.residues = Default::default();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::poly::PRIMES;

    #[test]
    fn the_sum_matches_term_by_term_products_of_the_largest_terms() {
        let mut random = fastrand::Rng::with_seed(22);
        for isa in Isa::available() {
            let mut cyclic = CyclicSum::new(isa, Field::new(PRIMES[0]), 1 << 18);
            for len in [1 << 18, MIN_LEN, 1 << 12] {
                let [a, b] = [len / 2, len].map(|len| {
                    (0..len)
                        .map(|_| [-16_383, 16_383, random.i16(-16_383..0)][random.usize(..3)])
                        .collect::<Vec<i16>>()
                });
                let (mut folded_a, mut folded_b) = (a.clone(), b.clone());
                let (folded_a, folded_b) =
                    (SplitOperand::new(&mut folded_a, len), SplitOperand::new(&mut folded_b, len));
                cyclic.begin(len);
                for (a, b) in
                    [(&folded_a, Some(&folded_b)), (&folded_b, Some(&folded_a)), (&folded_b, None)]
                {
                    cyclic.add_product(a, b, |_| Ok::<_, ()>(())).unwrap();
                }
                cyclic.finish();
                for k in (0..64).map(|part| part * len / 64 + random.usize(..len / 64)) {
                    let with_b = |a: &[i16]| -> i64 {
                        (0..)
                            .zip(a)
                            .map(|(i, &a)| i64::from(a) * i64::from(b[(k + len - i) % len]))
                            .sum()
                    };
                    let expected = (2 * with_b(&a) + with_b(&b)).rem_euclid(PRIMES[0] as i64);
                    assert_eq!(cyclic.terms()[k], expected as u64, "{isa:?} {len} {k}");
                }
            }
        }
    }
}
