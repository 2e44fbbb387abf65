//! The number of divisors `τ`, by a segmented sieve over the odd numbers.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

/// The divisors of this period have the most multiples, so one period is sieved and copied.
const WHEEL: usize = 315;

/// `O[k] = τ(2k + 1)`. Up to `3·2^35`, `τ < 2^12`, which a test proves.
pub struct OddDivisorCounts {
    kept: Vec<u16>,
}

impl OddDivisorCounts {
    /// Keeps the first `len` counts, and sieves any later ones when asked.
    pub fn new(len: usize) -> Self {
        Self { kept: sieve(0..len) }
    }

    /// Sieves the kept counts again.
    pub fn renew(&mut self) {
        let len = std::mem::take(&mut self.kept).len();
        self.kept = sieve(0..len);
    }

    pub fn get(&self, range: Range<usize>) -> Cow<'_, [u16]> {
        self.kept.get(range.clone()).map_or_else(|| Cow::Owned(sieve(range)), Cow::Borrowed)
    }
}

fn sieve(range: Range<usize>) -> Vec<u16> {
    let mut counts = vec![0; range.len()];
    // A chunk pays a division for each odd d up to the root.
    let len = (8 * range.end.isqrt()).max(1 << 14);
    counts.par_chunks_mut(len).enumerate().for_each(|(index, counts)| {
        let first = range.start + index * len;
        let (root, turn) = ((2 * (first + counts.len())).isqrt(), counts.len().min(WHEEL));
        let is_on_wheel = |d: &usize| *d <= WHEEL && WHEEL.is_multiple_of(*d) && d * d / 2 < first;
        for d in (1..=WHEEL.min(root)).step_by(2).filter(is_on_wheel) {
            add_multiples(d, first, &mut counts[..turn]);
        }
        for start in (turn..counts.len()).step_by(WHEEL) {
            counts.copy_within(..WHEEL.min(counts.len() - start), start);
        }
        for d in (1..=root).step_by(2).filter(|d| !is_on_wheel(d)) {
            add_multiples(d, first, counts);
        }
    });
    counts
}

/// Counts `d` and its cofactor at the odd multiples of `d` from `d²` on, which sit at
/// `k = (d² − 1)/2 + t·d`.
fn add_multiples(d: usize, first: usize, counts: &mut [u16]) {
    let square = d * d / 2;
    let mut offset = match square.checked_sub(first) {
        Some(offset) => {
            counts.get_mut(offset).into_iter().for_each(|count| *count += 1);
            offset + d
        }
        None => d - 1 - (first - square - 1) % d,
    };
    while let Some(count) = counts.get_mut(offset) {
        *count += 2;
        offset += d;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sieve_matches_trial_division() {
        let tau = |n: usize| {
            (1..=n.isqrt())
                .filter(|&d| n.is_multiple_of(d))
                .map(|d| if d * d == n { 1 } else { 2 })
                .sum::<u16>()
        };
        let counts = OddDivisorCounts::new(100);
        for range in [0..90, 50..40_000, 1 << 35..(1 << 35) + 400] {
            assert!(counts.get(range.clone()).iter().copied().eq(range.map(|k| tau(2 * k + 1))));
        }
    }

    /// Sorting a number's exponents onto the smallest primes keeps `τ` and does not enlarge it.
    #[test]
    fn no_number_in_reach_has_4096_divisors() {
        fn most(room: u64, primes: &[u64], top: u32) -> u32 {
            let Some((&prime, later)) = primes.split_first() else { return 1 };
            let with =
                |exponent| (exponent + 1) * most(room / prime.pow(exponent), later, exponent);
            (1..=room.ilog(prime).min(top)).map(with).max().unwrap_or(1)
        }
        assert!(most(3 << 35, &[2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37], 37) < 1 << 12);
    }
}
