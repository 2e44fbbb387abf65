//! The steps whose sums over the rings are in 64 bits.

use super::column::RINGS;
use super::run::{Run, Step, add_halves};
use crate::math::simd::{Halves, Simd, Words};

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
        let (zero, end_y) = (simd.word(0), simd.word((self.first_y + RINGS as u32).into()));
        run.for_columns(
            simd,
            #[inline(always)]
            |mut column, g, sums| {
                let (mut sum, mut moment) = ([zero; 2], [zero; 2]);
                for four in 0..RINGS / 4 {
                    for ring in 4 * four..4 * four + 4 {
                        let s = column.step(simd, ring, g);
                        sum = [sum[0] + s.pairs(), sum[1] + s.high()];
                        moment = [moment[0] + sum[0], moment[1] + sum[1]];
                    }
                    // Otherwise the additions sink below all the steps, and sixteen registers spill.
                    moment = [simd.pin(moment[0]), simd.pin(moment[1])];
                }
                let [pairs, high] = [end_y * sum[0] - moment[0], end_y * sum[1] - moment[1]];
                add_halves(simd, sums, [pairs - high * simd.word(1 << 32), high]);
            },
        );
    }
}
