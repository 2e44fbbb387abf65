//! The divisor sums that complete both kernels:
//!
//! ```text
//! 2h = square + 2τ − 3σ
//! p  = 2V + Σ_{dk=m} d²·clamp(k − d − 1, 0, d) − Σ_{dk=m} d·j(j+1)/2,     j = ⌊(k − 1)/2⌋
//! c  = m·h − 2p
//! ```
//!
//! `8·j(j+1)/2` is `k² − 1` for odd `k` and `k² − 2k` for even `k`. So eight times the last sum is
//! `m·σ(m) − (σ(m) − σ(m/2)) − 2m·τ(m/2)`, where both terms at `m/2` are zero for odd `m`.

use rayon::prelude::*;

use crate::engines::recover::Kernels;

/// `σ ≤ m(1 + ln m) < 2^48` leaves the top of its word to `τ`.
const ONE_DIVISOR: u64 = 1 << 48;

#[derive(Clone, Copy, Default)]
struct DivisorSums {
    tau_and_sigma: u64,
    /// Fewer than `2^11` terms, each at most `m^1.5 < 2^53`.
    diagonal: u64,
}

/// The kernels of a window, from its coefficients of the squaring and its `V`, which turns into `c`.
pub(crate) fn window_kernels(start: u64, squares: &[u64], mut strided: Vec<u128>) -> Kernels {
    let mut counts = vec![0; strided.len()];
    // A chunk pays for √m divisions, and should still fit a cache.
    let len = (4 * (start as usize + strided.len()).isqrt()).clamp(1 << 13, 1 << 17);
    let chunks = (counts.par_chunks_mut(len), strided.par_chunks_mut(len), squares.par_chunks(len));
    chunks.into_par_iter().enumerate().for_each_init(Vec::new, |sums, (index, (h, c, squares))| {
        let start = start + (index * len) as u64;
        sums.clear();
        sums.resize(h.len(), DivisorSums::default());
        sieve(start, sums);
        let entries = h.iter_mut().zip(c).zip(squares.iter().zip(&*sums));
        for (m, ((h, c), (&square, sums))) in (start..).zip(entries).filter(|(m, _)| *m > 0) {
            let (tau, sigma) = (sums.tau_and_sigma / ONE_DIVISOR, sums.tau_and_sigma % ONE_DIVISOR);
            *h = (square + 2 * tau - 3 * sigma) / 2;
            *c = u128::from(m) * u128::from(*h) + 2 * line(m, tau, sigma)
                - 4 * *c
                - 2 * u128::from(sums.diagonal);
        }
    });
    Kernels { start, h: counts, c: strided }
}

/// `Σ_{dk=m} d·j(j+1)/2`.
#[inline(always)]
fn line(m: u64, tau: u64, sigma: u64) -> u128 {
    let twos = m.trailing_zeros();
    let (odd_tau, odd_sigma) = if twos == 0 {
        (tau, sigma)
    } else {
        (u64::from(tau as u32 / (twos + 1)), sigma / ((2 << twos) - 1))
    };
    (u128::from(m) * u128::from(sigma) - u128::from((odd_sigma << twos) + 2 * m * (tau - odd_tau)))
        / 8
}

/// Visits each `d·k = m` with `d ≤ k`.
fn sieve(start: u64, sums: &mut [DivisorSums]) {
    let end = start + sums.len() as u64;
    for d in 1..=(end - 1).isqrt() {
        if d * d >= start {
            sums[(d * d - start) as usize].tau_and_sigma += ONE_DIVISOR + d;
        }
        let mut k = start.div_ceil(d).max(d + 1);
        let mut offset = (d * k - start) as usize;
        // Past k = 2d the diagonal's term stays at d³.
        while let Some(entry) = sums.get_mut(offset).filter(|_| k <= 2 * d) {
            entry.tau_and_sigma += 2 * ONE_DIVISOR + d + k;
            entry.diagonal += d * d * (k - d - 1);
            (k, offset) = (k + 1, offset + d as usize);
        }
        let (mut pair, cube) = (2 * ONE_DIVISOR + d + k, d * d * d);
        while let Some(entry) = sums.get_mut(offset) {
            entry.tau_and_sigma += pair;
            entry.diagonal += cube;
            (pair, offset) = (pair + 1, offset + d as usize);
        }
    }
}
