//! The kernels from the primitive ones, which undoes the Möbius transforms:
//!
//! ```text
//! h[m] = Σ h*[k]        c[m] = Σ d·c*[k]        over d·k = m
//! ```
//!
//! Only the small `k`, which have most of the multiples, stay in memory. The others are read again
//! for each `d`, so a range far out needs neither the time nor the memory of the table below it.

use std::ops::Range;

use super::kernels::{Block, Kernels};
use crate::base::error::Result;

/// Shows its visitor the primitive kernels of exactly a range, in order.
pub type PrimitiveReader<'a> = dyn Fn(Range<u64>, &mut dyn FnMut(Block)) -> Result<()> + Sync + 'a;

const ENTRY_BYTES: u64 = (size_of::<u64>() + size_of::<u128>()) as u64;

pub struct DivisorSums<'a> {
    read: &'a PrimitiveReader<'a>,
    /// The primitive kernels from zero to beyond the square root of every `m`.
    small: Kernels,
}

impl<'a> DivisorSums<'a> {
    /// A chunk makes `end/small_len` reads, each of at least a block of the store.
    fn small_len(end: u64) -> u64 {
        (128 * end.isqrt()).min(end)
    }

    /// The length of a chunk below `end`, which pays for those reads and for `2√end` divisions.
    pub fn chunk_len(end: u64) -> u64 {
        (8 * end.isqrt()).clamp(1 << 14, 1 << 18)
    }

    /// The memory for `m < end`, while chunks with `held` entries in all are kept.
    pub fn bytes(end: u64, held: u64) -> u64 {
        ENTRY_BYTES * (Self::small_len(end) + 2 * held)
    }

    /// Serves `m < end`.
    pub fn new(read: &'a PrimitiveReader<'a>, end: u64) -> Result<Self> {
        Ok(Self { read, small: gathered(read, 0..Self::small_len(end))? })
    }

    /// The kernels of `range`, and its primitive kernels.
    pub fn chunk(&self, range: Range<u64>) -> Result<[Kernels; 2]> {
        let (Range { start, end }, primitive) = (range.clone(), gathered(self.read, range)?);
        let mut all = primitive.clone();
        let mut add = |d: u64, (k, h, c): (u64, u64, u128)| {
            let offset = (d * k - start) as usize;
            all.h[offset] += h;
            all.c[offset] += u128::from(d) * c;
        };
        // The outer loops run over the smaller factor.
        let root = (end - 1).isqrt();
        for entry @ (k, ..) in self.small.block(1..root + 1).entries().filter(|entry| entry.1 > 0) {
            (start.div_ceil(k).max(2)..end.div_ceil(k)).for_each(|d| add(d, entry));
        }
        for d in 2..=root {
            let ks = start.div_ceil(d).max(root + 1)..end.div_ceil(d);
            let mut add_block = |block: Block| block.entries().for_each(|entry| add(d, entry));
            if ks.is_empty() || ks.end <= self.small.range().end {
                add_block(self.small.block(ks));
            } else {
                (self.read)(ks, &mut add_block)?;
            }
        }
        Ok([all, primitive])
    }
}

fn gathered(read: &PrimitiveReader, range: Range<u64>) -> Result<Kernels> {
    let (start, len) = (range.start, (range.end - range.start) as usize);
    let mut kernels = Kernels { start, h: Vec::with_capacity(len), c: Vec::with_capacity(len) };
    read(range, &mut |block| {
        kernels.h.extend_from_slice(block.h);
        kernels.c.extend_from_slice(block.c);
    })?;
    Ok(kernels)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Made-up primitive kernels, whose `c` pass 64 bits.
    fn primitive(k: u64) -> (u64, u128) {
        let h = k * k % 1009;
        (h, u128::from(h * k) << 30)
    }

    #[test]
    fn chunks_have_the_sums_over_all_divisors() {
        let read = |range: Range<u64>, visit: &mut dyn FnMut(Block)| {
            let (start, (h, c)) = (range.start, range.map(primitive).unzip());
            Kernels { start, h, c }.blocks(97).for_each(visit);
            Ok(())
        };
        let far = 100_000_000;
        for range in [0..1, 0..2, 0..900, 4..5, 49..50, 40_000..40_500, far - 20..far + 20] {
            let sums = DivisorSums::new(&read, range.end).unwrap();
            let [all, _] = sums.chunk(range.clone()).unwrap();
            assert_eq!(all.range(), range);
            for (m, h, c) in all.block(range).entries() {
                let low = (1..=m.isqrt()).filter(|k| m % k == 0);
                let divisors = low.clone().chain(low.filter(|k| k * k < m).map(|k| m / k));
                let add = |(h, c), k| (h + primitive(k).0, c + u128::from(m / k) * primitive(k).1);
                assert_eq!((h, c), divisors.fold((0, 0), add), "{m}");
            }
        }
    }
}
