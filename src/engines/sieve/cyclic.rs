//! A sum of long cyclic products of small integers, in little more memory than its result.
//!
//! `z^len − 1` is the product of the eight factors `z^n − w^j`, where `n = len/8` and `w` has order
//! 8. An operand stays in 16-bit words, and is *folded* into one factor's residue at a time. With `ψ`
//! of order `len`, scaling entry `i` by `ψ^(ij)` turns that factor into `z^n − 1`, which a transform
//! of length `n` handles. Only the sum keeps all eight spectra, and *unfolds* them in place.
//!
//! Sizes below are in units of the prime. By the contract of `mul_mod`, a product of `x` and `y`
//! needs `xy ≤ 2` and is at most `0.5 + xy/4`.

use rayon::prelude::*;

use crate::math::poly::{Field, Ntt};
use crate::math::simd::{Buffer, Floats, Isa, Simd, dispatch};

const FACTORS: usize = 8;
/// The shortest `len`, for which a transform is one tile of vectors.
pub(super) const MIN_LEN: usize = 64 * FACTORS;
/// How many powers of `ψ^j` are tabulated.
const TABLE_LEN: usize = 256;
const CHUNK_LEN: usize = 1 << 14;

/// The powers of one root, as a short table and a step from one use of it to the next.
struct Twist {
    field: Field,
    root: u64,
    table: Vec<f64>,
    step: f64,
    /// `root^n` and its square and cube, which are powers of `w`.
    eighths: [f64; 3],
}

impl Twist {
    fn new(field: Field, root: u64, n: usize) -> Self {
        let powers = std::iter::successors(Some(1), |&power| Some(field.mul(power, root)));
        let power = |exponent: usize| field.element(field.pow(root, exponent as u64));
        Self {
            field,
            root,
            table: powers.take(TABLE_LEN.min(n)).map(|power| field.element(power)).collect(),
            step: power(TABLE_LEN),
            eighths: [n, 2 * n, 3 * n].map(power),
        }
    }

    fn at(&self, exponent: usize) -> u64 {
        self.field.pow(self.root, exponent as u64)
    }
}

/// An operand modulo `z^(len/2) − 1` and modulo `z^(len/2) + 1`.
pub(super) struct SplitOperand<'a>([&'a [i16]; 2]);

impl<'a> SplitOperand<'a> {
    /// From `len` terms, or from `len/2` that are followed by zeros. They must be below `2^14`.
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
    /// For each factor.
    twists: Vec<Twist>,
    n: usize,
    is_empty: bool,
    sum: Buffer<f64>,
    residues: [Buffer<f64>; 2],
}

impl CyclicSum {
    /// For lengths up to `max_len`. Memory that is never written costs nothing.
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

    /// Adds `a·b`, or `a²`. `each_transform` can stop it.
    pub fn add_product<E>(
        &mut self,
        a: &SplitOperand,
        b: Option<&SplitOperand>,
        mut each_transform: impl FnMut(&mut [f64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { isa, ref ntt, n, .. } = *self;
        let [left, right] = self.residues.each_mut().map(|residue| &mut residue[..n]);
        for (j, (twist, sum)) in self.twists.iter().zip(self.sum.chunks_mut(n)).enumerate() {
            let mut spectrum = |operand: &SplitOperand, out: &mut [f64]| {
                let chunks = out.par_chunks_mut(CHUNK_LEN).enumerate();
                chunks.for_each(|(index, out)| {
                    fold(isa, twist, operand.0[j % 2], index * CHUNK_LEN, out)
                });
                ntt.forward(out);
                each_transform(out)
            };
            spectrum(a, left)?;
            match b {
                Some(b) if self.is_empty => {
                    spectrum(b, sum).map(|()| ntt.passes.multiply(sum, left))?
                }
                Some(b) => {
                    spectrum(b, right).map(|()| ntt.passes.add_products(sum, left, right))?
                }
                None => {
                    debug_assert!(!self.is_empty);
                    ntt.passes.add_products(sum, left, left)
                }
            }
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

    /// After [`Self::finish`].
    pub fn terms(&mut self) -> &mut [u64] {
        bytemuck::cast_slice_mut(&mut self.sum[..FACTORS * self.n])
    }

    /// Until the next [`Self::begin`].
    pub fn free_residues(&mut self) {
        self.residues = Default::default();
    }
}

dispatch!(fn fold = fold_in_lanes(twist: &Twist, half: &[i16], start: usize, out: &mut [f64]));

/// `out[i] = ψ^(ij)·Σ_t half[i + t·n]·w^(jt)` over `t < 4`, for `i` from `start`.
#[inline(always)]
fn fold_in_lanes<S: Simd>(simd: S, twist: &Twist, half: &[i16], start: usize, out: &mut [f64]) {
    let (m, n) = (twist.field.in_lanes(simd), half.len() / 4);
    let [w1, w2, w3] = twist.eighths;
    let mut base = simd.float(twist.field.element(twist.at(start)));
    let mut terms = [[0.0; TABLE_LEN]; 4];
    for (index, out) in out.chunks_mut(TABLE_LEN).enumerate() {
        let small = |t: usize| &half[t * n + start + index * TABLE_LEN..][..out.len()];
        let count = if w2.abs() == 1.0 { 2 } else { 4 };
        for (t, terms) in terms.iter_mut().enumerate().take(count) {
            terms.iter_mut().zip(small(t)).for_each(|(term, &small)| *term = small.into());
            // For an even j, w^(2j) is ±1, and the later terms join the earlier as they are.
            if count == 2 {
                terms
                    .iter_mut()
                    .zip(small(t + 2))
                    .for_each(|(term, &small)| *term += w2 * f64::from(small));
            }
        }
        for at in (0..out.len()).step_by(S::LANES) {
            // The sum is below 1.6, the power below 0.6, and their product below 0.8.
            let mut sum = simd.floats(&terms[0][at..])
                + simd.floats(&terms[1][at..]).mul_mod(simd.float(w1), m);
            if count == 4 {
                sum = sum
                    + simd.floats(&terms[2][at..]).mul_mod(simd.float(w2), m)
                    + simd.floats(&terms[3][at..]).mul_mod(simd.float(w3), m);
            }
            sum.mul_mod(simd.floats(&twist.table[at..]).mul_mod(base, m), m).store(&mut out[at..]);
        }
        base = base.mul_mod(simd.float(twist.step), m);
    }
}

dispatch!(fn unfold = unfold_in_lanes(twists: &[Twist], scale: u64, start: usize, rows: &mut [&mut [f64]]));

/// `rows[t][i] = scale·Σ_j rows[j][i]·ψ^(−ij)·w^(−jt)`, as the bits of a `u64`.
#[inline(always)]
fn unfold_in_lanes<S: Simd>(
    simd: S,
    twists: &[Twist],
    scale: u64,
    start: usize,
    rows: &mut [&mut [f64]],
) {
    let (field, len) = (twists[0].field, rows[0].len());
    let m = field.in_lanes(simd);
    let mut bases = [simd.float(0.0); FACTORS];
    for (base, twist) in bases.iter_mut().zip(twists) {
        *base = simd.float(field.element(field.mul(scale, twist.at(start))));
    }
    for first in (0..len).step_by(TABLE_LEN) {
        for at in (first..len.min(first + TABLE_LEN)).step_by(S::LANES) {
            // An inverse transform leaves at most 2.2, so these are below 0.85.
            let mut untwisted = bases;
            for (j, value) in untwisted.iter_mut().enumerate() {
                let power = simd.floats(&twists[j].table[at - first..]).mul_mod(*value, m);
                *value = simd.floats(&rows[j][at..]).mul_mod(power, m);
            }
            for (t, row) in rows.iter_mut().enumerate() {
                // As w⁴ = −1, the factors j and j + 4 go together. The sum stays below 1.7 + 3·0.75.
                let mut sum = simd.float(0.0);
                for j in 0..4 {
                    let (a, b) = (untwisted[j], untwisted[j + 4]);
                    let pair = if t % 2 == 0 { a + b } else { a - b };
                    sum = sum
                        + if j == 0 {
                            pair
                        } else {
                            pair.mul_mod(simd.float(twists[t].eighths[j - 1]), m)
                        };
                }
                sum.store(&mut row[at..]);
            }
        }
        for (base, twist) in bases.iter_mut().zip(twists) {
            *base = base.mul_mod(simd.float(twist.step), m);
        }
    }
    for row in rows {
        row.iter_mut().for_each(|term| *term = f64::from_bits(field.residue(*term)));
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
