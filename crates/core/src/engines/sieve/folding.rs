//! From an operand to its residues modulo the eight factors of a [cyclic sum](super::cyclic), and back.
//!
//! Sizes below are in units of the prime. By the contract of `mul_mod`, a product of `x` and `y`
//! needs `xy ≤ 2` and is at most `0.5 + xy/4`.

use crate::math::buffer::Buffer;
use crate::math::poly::Field;
use crate::math::simd::{Floats, LanePrime, MAX_LANES, ROUNDER, Simd, dispatch};

pub(super) const FACTORS: usize = 8;
/// How many powers of `ψ^j` are tabulated.
const TABLE_LEN: usize = 512;
/// An element is two digits in this base, each at most `2^25` in size.
const BASE: u64 = 1 << 25;

/// The powers of one root, as a short table, and the factor that leads from one table's length of
/// powers to the next.
pub(super) struct Twist {
    field: Field,
    pub root: u64,
    table: Vec<f64>,
    /// The entries of `table`, times [`BASE`].
    raised_table: Vec<f64>,
    step: f64,
    /// The first four powers of `root^n`, which is a power of `w`.
    eighths: [f64; 4],
    /// Entry `k` is `root^(2^k)`.
    squares: Vec<u64>,
}

impl Twist {
    pub fn new(field: Field, root: u64, n: usize) -> Self {
        let table = |first: u64| {
            let powers = std::iter::successors(Some(first), |&power| Some(field.mul(power, root)));
            powers.take(TABLE_LEN.min(n)).map(|power| field.element(power)).collect()
        };
        let power = |exponent: usize| field.element(field.pow(root, exponent as u64));
        let squares = std::iter::successors(Some(root), |&square| Some(field.mul(square, square)));
        Self {
            field,
            root,
            table: table(1),
            raised_table: table(BASE),
            step: power(TABLE_LEN),
            eighths: [0, n, 2 * n, 3 * n].map(power),
            squares: squares.take(n.ilog2() as usize).collect(),
        }
    }

    /// `factor·root^exponent`, for an exponent below `n`.
    fn at(&self, factor: u64, exponent: usize) -> f64 {
        let chosen = self.squares.iter().enumerate().filter(|(bit, _)| exponent >> bit & 1 == 1);
        self.field.element(chosen.fold(factor, |power, (_, &square)| self.field.mul(power, square)))
    }
}

dispatch!(
    /// `out[i] = ψ^(ij)·Σ_t half[i + t·n]·w^(jt)` over `t < 4`, for `i` from `start`.
    pub(super) fn fold = fold_in_lanes(twist: &Twist, half: &[i16], start: usize, out: &mut [f64])
);

/// A term times a digit is at most `2^40`, so the sums of four need no reduction.
#[inline(always)]
fn fold_in_lanes<S: Simd>(simd: S, twist: &Twist, half: &[i16], start: usize, out: &mut [f64]) {
    let (m, n) = (twist.field.in_lanes(simd), half.len() / 4);
    let mut base = simd.float(twist.at(1, start));
    for (index, out) in out.chunks_mut(TABLE_LEN).enumerate() {
        let (len, mut digits) = (out.len(), [[base; 2]; 4]);
        for (digits, &eighth) in digits.iter_mut().zip(&twist.eighths) {
            let (weight, rounder) = (base.mul_mod(simd.float(eighth), m), simd.float(ROUNDER));
            let high = weight * simd.float(1.0 / BASE as f64) + rounder - rounder;
            *digits = [high, weight.minus_product(high, simd.float(BASE as f64))];
        }
        let terms = [0, 1, 2, 3].map(|t| &half[t * n + start + index * TABLE_LEN..][..len]);
        let (table, raised_table) = (&twist.table[..len], &twist.raised_table[..len]);
        for at in (0..len / S::LANES).map(|vector| vector * S::LANES) {
            let first = simd.floats_of(&terms[0][at..]);
            let (mut high, mut low) = (first * digits[0][0], first * digits[0][1]);
            for t in 1..4 {
                let term = simd.floats_of(&terms[t][at..]);
                (high, low) =
                    (high.plus_product(term, digits[t][0]), low.plus_product(term, digits[t][1]));
            }
            let high = high.mul_mod(simd.floats(&raised_table[at..]), m);
            (high + low.mul_mod(simd.floats(&table[at..]), m)).store(&mut out[at..]);
        }
        base = base.mul_mod(simd.float(twist.step), m);
    }
}

/// `Σ_j x[j]·i^(jt)` for each `t`. With inputs of size 1.7, the sums stay below 6.8.
#[inline(always)]
fn four_sums<F: Floats>([a, b, c, d]: [F; 4], i: F, m: LanePrime<F>) -> [F; 4] {
    let turned = (b - d).mul_mod(i, m);
    [a + c + (b + d), a - c + turned, a + c - (b + d), a - c - turned]
}

dispatch!(
    /// `rows[t][i] = scale·Σ_j rows[j][i]·ψ^(−ij)·w^(−jt)`, as the bits of a `u64`.
    pub(super) fn unfold = unfold_in_lanes(twists: &[Twist], scale: u64, start: usize, rows: &mut [&mut [f64]])
);

#[inline(always)]
fn unfold_in_lanes<S: Simd>(
    simd: S,
    twists: &[Twist],
    scale: u64,
    start: usize,
    rows: &mut [&mut [f64]],
) {
    let (field, len) = (twists[0].field, rows[0].len());
    let (m, [_, w, i, iw]) = (field.in_lanes(simd), twists[1].eighths);
    let (w, i, iw) = (simd.float(w), simd.float(i), simd.float(iw));
    let mut bases = [simd.float(0.0); FACTORS];
    for (base, twist) in bases.iter_mut().zip(twists) {
        *base = simd.float(twist.at(scale, start));
    }
    // The rows are a power of two apart, and would push each other out of the cache.
    let mut near = Buffer::zeroed(FACTORS * (TABLE_LEN + MAX_LANES));
    let near = &mut near.as_chunks_mut::<{ TABLE_LEN + MAX_LANES }>().0[..FACTORS];
    for part in (0..len).step_by(TABLE_LEN).map(|first| first..len.min(first + TABLE_LEN)) {
        for (((near, row), base), twist) in near.iter_mut().zip(&*rows).zip(&mut bases).zip(twists)
        {
            let row = &row[part.clone()];
            // An inverse transform leaves at most 2.2, so these are below 0.85.
            for at in (0..row.len()).step_by(S::LANES) {
                let power = simd.floats(&twist.table[at..]).mul_mod(*base, m);
                simd.floats(&row[at..]).mul_mod(power, m).store(&mut near[at..]);
            }
            *base = base.mul_mod(simd.float(twist.step), m);
        }
        for at in (0..part.len()).step_by(S::LANES) {
            // As w⁴ = −1, the factors j and j + 4 go together.
            let (mut even, mut odd) = ([w; 4], [w; 4]);
            for j in 0..4 {
                let (a, b) = (simd.floats(&near[j][at..]), simd.floats(&near[j + 4][at..]));
                (even[j], odd[j]) = (a + b, a - b);
            }
            let odd = [odd[0], odd[1].mul_mod(w, m), odd[2].mul_mod(i, m), odd[3].mul_mod(iw, m)];
            let (even, odd) = (four_sums(even, i, m), four_sums(odd, i, m));
            for t in 0..4 {
                even[t].store(&mut near[2 * t][at..]);
                odd[t].store(&mut near[2 * t + 1][at..]);
            }
        }
        for (row, near) in rows.iter_mut().zip(&*near) {
            for (term, &sum) in row[part.clone()].iter_mut().zip(near) {
                *term = f64::from_bits(field.residue(sum));
            }
        }
    }
}
