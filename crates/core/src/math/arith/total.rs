//! The checksum that the self-checks take of long arrays.

use rayon::prelude::*;

/// The sum modulo `2^128`, which any one flipped bit changes. Long arrays use all threads.
pub fn wrapping_sum<T: Copy + Into<u128> + Sync>(values: &[T]) -> u128 {
    let sum =
        |values: &[T]| values.iter().fold(0_u128, |sum, &value| sum.wrapping_add(value.into()));
    values.par_chunks(1 << 15).map(sum).reduce(|| 0, u128::wrapping_add)
}
