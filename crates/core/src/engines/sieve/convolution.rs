//! An exact sum of long products of small integers modulo `z^len + 1`, in little more memory than
//! its spectrum. Only the terms from `len/2 − 1` on are made.
//!
//! A real polynomial is fixed by its residue modulo `z^(len/2) − i`, which is the product of eight
//! factors `z^n − r`. An operand stays in 16-bit words, and is *folded* into one factor's residue at
//! a time. Only the sum keeps all eight spectra, and *unfolds* them in place.
//!
//! The transforms round. If one has the relative error `ε`, then by Cauchy's inequality a product
//! `a·b` moves no term by more than `3ε·‖a‖·‖b‖` (Percival, Math. Comp. 72). So products are added
//! as spectra only while that bound stays below ½. Such a *batch* is then rounded to integers.

use rayon::prelude::*;

use super::folding::{FACTORS, FOLDING_ERROR, Weights, fold, unfold};
use crate::base::error::Result;
use crate::engines::job::Job;
use crate::math::buffer::Buffer;
use crate::math::fft::{self, Fft, ROUNDOFF, Split, powers};

pub(super) const MIN_LEN: usize = ROWS * fft::MIN_LEN;
/// `z^(len/2) − i` is block 2 of the transform, and its factors are the blocks from this one on.
const FIRST_BLOCK: usize = 2 * FACTORS;
/// The gap before imaginary parts, so that they fall in other sets of the caches than the real.
const GAP: usize = 256;
const CHUNK_LEN: usize = 1 << 13;

/// An operand of `len` terms has so many *rows*, each as long as a residue.
pub(super) const ROWS: usize = 2 * FACTORS;
/// Rows are a power of two apart, so more than this many would push each other out of the caches.
const ROWS_AT_ONCE: usize = 9;

/// Whole rows of an operand, at least one, outside which it is zero.
#[derive(Clone, Copy)]
pub(super) struct Operand<'a> {
    pub position: usize,
    pub terms: &'a [i16],
    /// The Euclidean norm.
    pub norm: f64,
}

/// A bound on the error of each term of `count` products, whose `‖a‖·‖b‖` add up to `norms`.
pub(super) fn error_bound(len: usize, count: usize, norms: f64) -> f64 {
    let transform = FOLDING_ERROR + fft::error(len / ROWS);
    // A product of spectra is within √5, and the sum rounds it once for each later one. The last
    // hundredth covers the products of errors, and the rounding of this bound.
    (3.0 * transform + 3.0 + count as f64) * ROUNDOFF * norms * 1.01
}

pub(super) struct Convolution {
    fft: Fft,
    weights: [Weights; FACTORS],
    max_len: usize,
    n: usize,
    /// The spectrum of the batch. The imaginary parts become its terms.
    re: Buffer<f64>,
    im: Buffer<f64>,
    /// The residues of both operands, for each of the factors that go side by side.
    residues: Vec<[Buffer<f64>; 2]>,
    /// How many products the batch has, and the sum of their `‖a‖·‖b‖`.
    count: usize,
    norms: f64,
    /// The terms of earlier batches, if there were any.
    earlier: Vec<u64>,
    /// Whether every term so far was as near to an integer as the bound says, and that was below ½.
    pub is_sound: bool,
}

impl Convolution {
    /// Plans for sums of up to `max_len` terms.
    pub fn new(job: &Job, max_len: usize, factors_at_once: usize) -> Self {
        Self {
            fft: Fft::new(job.isa, 3 * max_len / 2),
            weights: std::array::from_fn(|factor| powers(FIRST_BLOCK + factor)),
            max_len,
            n: 0,
            re: Buffer::default(),
            im: Buffer::zeroed(GAP + max_len / 2),
            residues: vec![Default::default(); factors_at_once],
            count: 0,
            norms: 0.0,
            earlier: Vec::new(),
            is_sound: true,
        }
    }

    pub fn bytes(max_len: u64, factors_at_once: usize, is_one_batch: bool) -> u64 {
        let earlier = if is_one_batch { 0 } else { 4 * max_len };
        let residues = 16 * max_len * factors_at_once as u64 / FACTORS as u64;
        8 * max_len + residues + earlier + Fft::plan_bytes(3 * max_len / 2)
    }

    /// Starts an empty sum of `len` terms, a power of two.
    pub fn begin(&mut self, len: usize) {
        debug_assert!(len.is_power_of_two() && (MIN_LEN..=self.max_len).contains(&len));
        if self.re.is_empty() {
            self.re = Buffer::zeroed(self.max_len / 2);
            self.residues
                .as_flattened_mut()
                .fill_with(|| Buffer::zeroed(GAP + self.max_len / FACTORS));
        }
        (self.n, self.count, self.norms, self.is_sound) = (len / ROWS, 0, 0.0, true);
        self.earlier.clear();
    }

    /// Adds `a·b`, or `a²`. `each_factor` is called with the imaginary parts of the sum's spectrum
    /// for each factor, and can stop the work with an error.
    pub fn add_product(
        &mut self,
        job: &Job,
        a: Operand,
        b: Option<Operand>,
        mut each_factor: impl FnMut(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let (n, norms) = (self.n, a.norm * b.unwrap_or(a).norm);
        let feigned = (self.norms + norms) * 2_f64.powi(2 * job.tuning.lost_bits as i32);
        if self.count > 0 && error_bound(ROWS * n, self.count + 1, feigned) >= 0.5 {
            self.finish(job);
            let mut earlier = std::mem::take(&mut self.earlier);
            self.terms().par_iter().copied().collect_into_vec(&mut earlier);
            (self.earlier, self.count, self.norms) = (earlier, 0, 0.0);
        }
        let sum = Split { re: &mut self.re[..FACTORS * n], im: &mut self.im[GAP..][..FACTORS * n] };
        let mut sums: Vec<(usize, Split)> = sum.par_chunks(n).enumerate().collect();
        for sums in sums.chunks_mut(self.residues.len()) {
            sums.par_iter_mut().zip(&mut self.residues).for_each(|((factor, sum), residues)| {
                let [left, right] = residues.each_mut().map(|residue| {
                    let (re, im) = residue.split_at_mut(n);
                    Split { re, im: &mut im[GAP..][..n] }
                });
                let (block, weights) = (FIRST_BLOCK + *factor, &self.weights[*factor]);
                let begun = |operand, mut residue| {
                    begin_transform(
                        job,
                        &self.fft,
                        weights,
                        operand,
                        Split::lend(&mut residue),
                        block,
                    );
                    residue
                };
                let (a, b) = rayon::join(|| begun(a, left), || b.map(|b| begun(b, right)));
                self.fft.multiply(a, b, sum.lend(), block, self.count > 0);
            });
            sums.iter_mut().try_for_each(|(_, sum)| each_factor(sum.im))?;
        }
        (self.count, self.norms) = (self.count + 1, self.norms + norms);
        Ok(())
    }

    /// Turns the spectrum into the terms.
    pub fn finish(&mut self, job: &Job) {
        let (n, scale) = (self.n, 1.0 / (FACTORS * self.n) as f64);
        let sum = Split { re: &mut self.re[..FACTORS * n], im: &mut self.im[GAP..][..FACTORS * n] };
        let mut residues: Vec<Split> = sum.par_chunks(n).collect();
        // The real part of the last entry is the one term that is wanted of the lower half.
        let invert = |(factor, residue): (usize, &mut Split)| {
            self.fft.inverse(residue.lend(), FIRST_BLOCK + factor);
            let weight = self.weights[factor][FACTORS - 1];
            residue.re[n - 1] * weight.re + residue.im[n - 1] * weight.im
        };
        let first_term: f64 = residues.par_iter_mut().enumerate().map(invert).sum();
        let mut rows: Vec<Vec<Split>> = (0..n.div_ceil(CHUNK_LEN)).map(|_| Vec::new()).collect();
        for Split { re, im } in residues {
            let chunks = re.chunks_mut(CHUNK_LEN).zip(im.chunks_mut(CHUNK_LEN));
            rows.iter_mut().zip(chunks).for_each(|(row, (re, im))| row.push(Split { re, im }));
        }
        let rounded = rows.par_iter_mut().map(|row| unfold(job.isa, &self.weights, scale, row));
        let bound = error_bound(ROWS * n, self.count, self.norms);
        self.is_sound &= rounded.reduce(|| 0.0, f64::max) <= bound && bound < 0.5;
        let earlier = std::mem::take(&mut self.earlier);
        let terms = self.terms();
        terms[0] = (first_term * scale).round() as i64 as u64;
        terms
            .par_iter_mut()
            .zip(&earlier)
            .for_each(|(term, part)| *term = term.wrapping_add(*part));
        self.earlier = earlier;
    }

    /// The terms from `len/2 − 1` on, modulo `2^64`, after [`Self::finish`].
    pub fn terms(&mut self) -> &mut [u64] {
        bytemuck::cast_slice_mut(&mut self.im[GAP - 1..GAP + FACTORS * self.n])
    }

    /// Frees all but the terms until the next [`Self::begin`].
    pub fn shed(&mut self) {
        (self.re, self.earlier) = Default::default();
        self.residues.fill(Default::default());
    }
}

/// Folds `operand` into the residue of `block`, and takes that through its first pass.
fn begin_transform(
    job: &Job,
    fft: &Fft,
    weights: &Weights,
    operand: Operand,
    residue: Split,
    block: usize,
) {
    let n = residue.len();
    fft.begin(residue, block, |start, mut out| {
        let rows: Vec<_> = operand.terms.chunks(n).map(|row| &row[start..]).collect();
        for (group, rows) in rows.chunks(ROWS_AT_ONCE).enumerate() {
            let weights = &weights[operand.position / n + group * ROWS_AT_ONCE..];
            fold(job.isa, weights, rows, out.lend(), group > 0);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::settings::Settings;
    use crate::math::simd::Isa;

    /// Terms of one sign are the worst for the rounding. At `2^18`, no two products share a batch.
    #[test]
    fn the_sum_matches_term_by_term_products_up_to_the_bound() {
        let mut random = fastrand::Rng::with_seed(22);
        let mut compare = |job: &Job| {
            let mut convolution = Convolution::new(job, 1 << 18, 1 << random.u32(..4));
            for (len, batches) in [(1 << 18, 3), (MIN_LEN, 1), (1 << 12, 1), (1 << 17, 2)] {
                let [mut a, b] = [(); 2].map(|()| {
                    Vec::from_iter(
                        (0..len).map(|_| [-7000, random.i16(-7000..9)][random.usize(..2)]),
                    )
                });
                a[..len / 4].fill(0);
                let [short, long] = [(&a, len / 4), (&b, 0)].map(|(terms, position)| Operand {
                    position,
                    terms: &terms[position..],
                    norm: terms.iter().map(|&term| f64::from(term).powi(2)).sum::<f64>().sqrt(),
                });
                convolution.begin(len);
                let mut begun = 0;
                for (a, b) in [(short, Some(long)), (long, Some(short)), (long, None)] {
                    convolution.add_product(job, a, b, |_| Ok(()))?;
                    begun += usize::from(convolution.count == 1);
                }
                assert_eq!(begun, batches, "{len}");
                convolution.finish(job);
                assert!(convolution.is_sound);
                for at in (0..64).map(|_| random.usize(..len / 2)).chain([0, len / 2]) {
                    let k = len / 2 - 1 + at;
                    let term = |i: usize| {
                        let product = (2 * i64::from(a[i]) + i64::from(b[i]))
                            * i64::from(b[(k + len - i) % len]);
                        if i <= k { product } else { -product }
                    };
                    assert_eq!(
                        convolution.terms()[at] as i64,
                        (0..len).map(term).sum(),
                        "{len} {k}"
                    );
                }
                // Too large a norm, and a spectrum with one wrong entry, must both be noticed.
                for (norm, wave) in [(4e6, 0.0), (long.norm, 0.4 * len as f64)] {
                    convolution.begin(len);
                    convolution.add_product(job, Operand { norm, ..long }, None, |spectrum| {
                        spectrum[5] += wave;
                        Ok(())
                    })?;
                    convolution.finish(job);
                    assert!(!convolution.is_sound);
                }
            }
            Ok(())
        };
        for isa in Isa::available() {
            Job::run(Settings { isa: Some(isa), ..Settings::default() }, &mut compare).unwrap();
        }
    }
}
