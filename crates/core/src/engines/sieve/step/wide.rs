//! The steps whose sums over the rings are in 64 bits.

use super::column::RINGS;
use super::run::{Run, Step, add_halves};
use crate::math::simd::{Simd, Words};

/// 64-bit cells. Everything wraps, so `sums` is right modulo `2^64`.
#[derive(Clone, Copy)]
pub struct Wide {
    pub first_y: u32,
}

impl Step for Wide {
    type Cell = u64;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, run: Run<u64>) {
        let end_y = simd.word((self.first_y + RINGS as u32).into());
        run.for_columns(
            simd,
            #[inline(always)]
            |mut column, g, sums| {
                let [sum, moment] = column.steps(simd, g);
                (simd.words(sums) + end_y * sum - moment).store(sums);
            },
        );
    }
}

/// 32-bit cells of any value, summed in 64 bits.
#[derive(Clone, Copy)]
pub struct Full {
    pub first_y: u32,
}

impl Step for Full {
    type Cell = u32;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, run: Run<u32>) {
        const { assert!(RINGS == 16) };
        run.for_columns(
            simd,
            #[inline(always)]
            |mut column, g, sums| {
                let weighted = simd.weighted_sum(
                    self.first_y,
                    #[inline(always)]
                    |ring| column.step(simd, ring, g),
                );
                add_halves(simd, sums, weighted);
            },
        );
    }
}
