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
use wide::u64x2;

use crate::engines::recover::Kernels;
use crate::engines::threads::chunk_len;

/// `σ ≤ m(1 + ln m) < 2^48` leaves the top of its word to `τ`.
const ONE_DIVISOR: u64 = 1 << 48;
/// The divisors of this period have most of the multiples. What they add changes linearly from one
/// period to the next.
const WHEEL: usize = 840;

/// `[2^48·τ + σ, the diagonal]`. The diagonal is `Σ d²·clamp(k − d − 1, 0, d)`, and has fewer than
/// `2^11` terms, each at most `m^1.5 < 2^53`.
type DivisorSums = u64x2;

/// For `m = 2^e·o` with `o` odd, entry `e` turns `σ(m)` into `σ(o)` modulo `2^64`, and `τ(m) < 2^12`
/// into `2^32·τ(o)` and a fraction.
const TO_ODD_PART: [(u64, u64); 64] = {
    let (mut factors, mut e) = ([(0, 0); 64], 0);
    while e < 63 {
        // 1/(2^(e+1) − 1) = −(1 + 2^(e+1) + 2^(2e+2) + …)
        let (mut inverse, mut power) = (0_u64, 1_u64);
        while power != 0 {
            (inverse, power) = (inverse.wrapping_sub(power), power << (e + 1));
        }
        factors[e] = (inverse, (1_u64 << 32).div_ceil(e as u64 + 1));
        e += 1;
    }
    factors
};

/// Makes the kernels of a window from its coefficients of the squaring, and from its `V`, which
/// `kernels.c` holds on entry.
pub fn complete_kernels(squares: &[u64], kernels: &mut Kernels) {
    complete_by(complete, squares, kernels);
}

/// Makes `h` alone, and leaves `c` as it is.
pub(super) fn complete_counts(squares: &[u64], kernels: &mut Kernels) {
    let of_chunk: ChunkCompletion = |start, squares, sums, h, _| {
        for ((h, square), sums) in h.iter_mut().zip(squares).zip(sums).skip((start == 0).into()) {
            let tau_and_sigma = sums.to_array()[0];
            *h = (square + 2 * (tau_and_sigma / ONE_DIVISOR) - 3 * (tau_and_sigma % ONE_DIVISOR))
                / 2;
        }
    };
    complete_by(of_chunk, squares, kernels);
}

/// Takes a chunk's first `m`, its squares and its divisor sums, and writes its `h` and `c`.
type ChunkCompletion = fn(u64, &[u64], &[DivisorSums], &mut [u64], &mut [u128]);

fn complete_by(complete: ChunkCompletion, squares: &[u64], kernels: &mut Kernels) {
    let Kernels { start, h: ref mut counts, c: ref mut strided } = *kernels;
    // Every entry is written below, but that of `m = 0`.
    counts.reserve_exact(strided.len().saturating_sub(counts.len()));
    counts.resize(strided.len(), 0);
    counts.iter_mut().take(1).for_each(|first| *first = 0);
    // A chunk pays for √m divisions, and should still fit a cache.
    let root = (start as usize + strided.len()).isqrt();
    let len = chunk_len(strided.len(), (4 * root).clamp(1 << 13, 1 << 17));
    let chunks = (counts.par_chunks_mut(len), strided.par_chunks_mut(len), squares.par_chunks(len));
    chunks.into_par_iter().enumerate().for_each_init(Vec::new, |sums, (index, (h, c, squares))| {
        let start = start + (index * len) as u64;
        sums.resize(h.len(), DivisorSums::default());
        sieve(start, sums);
        complete(start, squares, sums, h, c);
    });
}

/// Turns one chunk's `V` and squares into `h` and `c`. Inlined, its loop would run out of
/// registers.
#[inline(never)]
fn complete(start: u64, squares: &[u64], sums: &[DivisorSums], h: &mut [u64], c: &mut [u128]) {
    let (squares, sums, c) = (&squares[..h.len()], &sums[..h.len()], &mut c[..h.len()]);
    for at in usize::from(start == 0)..h.len() {
        let (m, h, c, square) = (start + at as u64, &mut h[at], &mut c[at], squares[at]);
        let [tau_and_sigma, diagonal] = sums[at].to_array();
        let (tau, sigma) = (tau_and_sigma / ONE_DIVISOR, tau_and_sigma % ONE_DIVISOR);
        let (twos, (for_sigma, for_tau)) =
            (m.trailing_zeros(), TO_ODD_PART[m.trailing_zeros() as usize % 64]);
        // σ(m) − σ(m/2) and τ(m/2).
        let (sigma_rise, half_tau) =
            (sigma.wrapping_mul(for_sigma) << twos, tau - ((tau * for_tau) >> 32));
        *h = (square + 2 * tau - 3 * sigma) / 2;
        let four_times =
            u128::from(m) * u128::from(4 * *h + sigma - 2 * half_tau) - u128::from(sigma_rise);
        *c = four_times / 4 - 4 * *c - 2 * u128::from(diagonal);
    }
}

/// Writes the divisor sums from `m = start` on.
fn sieve(start: u64, sums: &mut [DivisorSums]) {
    let (root, turns) = ((start + sums.len() as u64 - 1).isqrt(), sums.len().min(2 * WHEEL));
    let is_on_wheel = |d: &u64| (WHEEL as u64).is_multiple_of(*d) && 2 * d * d < start;
    sums[..turns].fill(DivisorSums::default());
    (1..=WHEEL as u64)
        .filter(is_on_wheel)
        .for_each(|d| add_multiples(d, start, &mut sums[..turns]));
    for at in turns..sums.len() {
        sums[at] = sums[at - WHEEL] + sums[at - WHEEL] - sums[at - 2 * WHEEL];
    }
    (1..=root)
        .filter(|d| *d > WHEEL as u64 || !is_on_wheel(d))
        .for_each(|d| add_multiples(d, start, sums));
}

/// Visits each `d·k = m` with `d ≤ k`.
#[inline(always)]
fn add_multiples(d: u64, start: u64, sums: &mut [DivisorSums]) {
    let mut k = start.div_ceil(d).max(d);
    let mut offset = (d * k - start) as usize;
    // Past k = 2d the diagonal's term stays at d³.
    while let Some(entry) = sums.get_mut(offset).filter(|_| k <= 2 * d) {
        *entry += if k == d {
            [ONE_DIVISOR + d, 0].into()
        } else {
            u64x2::from([2 * ONE_DIVISOR + d + k, d * d * (k - d - 1)])
        };
        (k, offset) = (k + 1, offset + d as usize);
    }
    let mut terms = u64x2::from([2 * ONE_DIVISOR + d + k, d * d * d]);
    while let Some(entry) = sums.get_mut(offset) {
        *entry += terms;
        (terms, offset) = (terms + u64x2::from([1, 0]), offset + d as usize);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_follow_from_the_sums_over_each_divisor() {
        // 21 621 600 has 576 divisors, and 2^35 the most factors of two.
        for start in [1_400_000, 21_621_600 - 1900, (1 << 35) - 1999] {
            let mut kernels = Kernels { start, h: vec![7; 2000], c: vec![5; 2000] };
            complete_kernels(&[1 << 48; 2000], &mut kernels);
            let block = kernels.block(kernels.range());
            for (m, h, c) in block.entries().filter(|(m, ..)| m % 100 == 0 || m.is_power_of_two()) {
                let small = (1..=m.isqrt()).filter(|&d| m.is_multiple_of(d));
                let divisors: std::collections::BTreeSet<_> =
                    small.flat_map(|d| [d, m / d]).collect();
                let (mut twice_h, mut p) = (1_i128 << 48, 10);
                for (d, k) in divisors.into_iter().map(|d| (i128::from(d), i128::from(m / d))) {
                    twice_h += 2 - 3 * d;
                    p += d * d * (k - d - 1).clamp(0, d) - d * ((k - 1) / 2) * ((k + 1) / 2) / 2;
                }
                assert_eq!(
                    (i128::from(h), c as i128),
                    (twice_h / 2, i128::from(m) * (twice_h / 2) - 2 * p)
                );
            }
        }
    }
}
