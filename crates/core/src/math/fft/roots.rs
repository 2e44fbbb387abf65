//! The twiddle factors. They are computed in fixed point, since no bound is promised for a system's
//! sine and cosine.

use std::array::from_fn;

use super::complex::Complex;
use crate::math::simd::{MAX_LANES, Simd};

const FRACTION_BITS: u32 = 62;
const LOW_LEN: usize = 256;

/// A root of unity, in units of `2^−62`.
///
/// A root of one bit is within 4 units, and a product adds less than 1.5 to its factors' errors. The
/// cube of a product of 23 such roots is then within `0.75·2^−53`, and as an `f64` within `1.5·2^−53`.
#[derive(Clone, Copy)]
pub(super) struct Fixed(pub i64, pub i64);

impl Fixed {
    const ONE: Self = Self(1 << FRACTION_BITS, 0);

    pub fn times(self, other: Self) -> Self {
        let [a, b, c, d] = [self.0, self.1, other.0, other.1].map(i128::from);
        Self(((a * c - b * d) >> FRACTION_BITS) as i64, ((a * d + b * c) >> FRACTION_BITS) as i64)
    }

    /// `w[1], w[2], w[4], …`, by the formulas for half an angle.
    pub fn of_bits() -> impl Iterator<Item = Self> {
        std::iter::successors(Some(Self(0, 1 << FRACTION_BITS)), |&Self(cos, sin)| {
            let cos = (((1 << FRACTION_BITS) + cos as u128) << (FRACTION_BITS - 1)).isqrt();
            Some(Self(cos as i64, (((sin as u128) << (FRACTION_BITS - 1)) / cos) as i64))
        })
    }

    /// `w[k·2^shift]` for each `k < len`.
    fn table(len: usize, shift: u32) -> Vec<Self> {
        let mut table = Vec::with_capacity(len);
        table.push(Self::ONE);
        for root in
            Self::of_bits().skip(shift as usize).take(len.next_power_of_two().ilog2() as usize)
        {
            for k in 0..table.len().min(len - table.len()) {
                table.push(table[k].times(root));
            }
        }
        table
    }

    fn rounded(self) -> Complex<f64> {
        let unit = 1.0 / Self::ONE.0 as f64;
        Complex { re: self.0 as f64 * unit, im: self.1 as f64 * unit }
    }

    fn three_powers(self) -> [Complex<f64>; 3] {
        let square = self.times(self);
        [self, square, square.times(self)].map(Self::rounded)
    }
}

/// The first powers of `w[block]²`, which is what `z^n` stands for in a block of `n` points. For a
/// block below 32 and 16 powers, each is within `1.5·2^−53`.
pub fn powers<const COUNT: usize>(block: usize) -> [Complex<f64>; COUNT] {
    let (root, mut next) = (Fixed::table(block + 1, 0)[block], Fixed::ONE);
    let square = root.times(root);
    from_fn(|_| {
        let power = next;
        next = power.times(square);
        power.rounded()
    })
}

/// The factors `t`, `t²` and `t³` that split block `k` in four, where `t = w[2k]`.
pub(super) type Twiddles<F> = [Complex<F>; 3];

/// A factor is the product of at most three entries of these tables, so it is within
/// `(1.5 + 1 + 1 + 2√5)·2^−53`.
pub(super) struct Roots {
    low: Vec<Twiddles<f64>>,
    /// For the multiples of [`LOW_LEN`].
    high: Vec<Twiddles<f64>>,
    /// In lane `l`, entry `part < 4` is for the block `4l + part`, and entry 4 for the block `l`.
    lanes: [Twiddles<[f64; MAX_LANES]>; 5],
}

impl Roots {
    /// The factors for the first `blocks` blocks.
    pub fn new(blocks: usize) -> Self {
        let table = |len, shift| -> Vec<_> {
            Fixed::table(len, shift).into_iter().map(Fixed::three_powers).collect()
        };
        let low = table(LOW_LEN, 1);
        let lanes = from_fn(|entry| {
            let of_lane = |lane: usize| low[if entry < 4 { 4 * lane + entry } else { lane }];
            from_fn(|power| Complex {
                re: from_fn(|lane| of_lane(lane)[power].re),
                im: from_fn(|lane| of_lane(lane)[power].im),
            })
        });
        Self { low, high: table(blocks.div_ceil(LOW_LEN), 1 + LOW_LEN.ilog2()), lanes }
    }

    pub fn bytes(blocks: u64) -> u64 {
        let entries = blocks.div_ceil(LOW_LEN as u64) + LOW_LEN as u64;
        entries * (size_of::<Twiddles<f64>>() + size_of::<Fixed>()) as u64
    }

    /// The factors of `block`, in every lane.
    #[inline(always)]
    pub fn of_block<S: Simd>(&self, simd: S, block: usize) -> Twiddles<S::Floats> {
        let (low, high) = (&self.low[block % LOW_LEN], &self.high[block / LOW_LEN]);
        [
            low[0].spread(simd) * high[0].spread(simd),
            low[1].spread(simd) * high[1].spread(simd),
            low[2].spread(simd) * high[2].spread(simd),
        ]
    }

    /// From the factors of a block `k`, those of `k + 4l + part` in lane `l`, or with no part those
    /// of `k + l`. The two summands must have no bit in common.
    #[inline(always)]
    pub fn of_lanes<S: Simd>(
        &self,
        simd: S,
        mut twiddles: Twiddles<S::Floats>,
        part: Option<usize>,
    ) -> Twiddles<S::Floats> {
        #[allow(clippy::needless_range_loop)]
        for power in 0..3 {
            let Complex { re, im } = &self.lanes[part.unwrap_or(4)][power];
            twiddles[power] =
                twiddles[power] * Complex { re: simd.floats(re), im: simd.floats(im) };
        }
        twiddles
    }
}
