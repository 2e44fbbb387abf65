//! A block of a segment: the five prefix sums at its start, then its `h*` and its `c*`.

use std::ops::Range;

use super::bits::{push_column, take_column, take_narrow_column};
use latrect_core::U256;
use latrect_core::unstable::storage::{Block, Kernels, Sums};

/// Every block of a segment but the last has this many entries.
pub(super) const BLOCK_ENTRIES: usize = 4096;

/// An upper estimate of the bytes that an entry near `m` takes: `h*` is below `16m`.
pub(super) fn entry_bytes(m: u64) -> f64 {
    (3.0 * (m.max(2) as f64).log2() + 10.0) / 8.0
}

pub(super) fn encode(sums: &Sums, block: Block) -> Vec<u8> {
    let mut bytes =
        Vec::with_capacity(256 + (entry_bytes(block.end()) * block.h.len() as f64) as usize);
    bytes.extend(sums.0.iter().flat_map(U256::to_le_bytes::<32>));
    push_column(&mut bytes, block.h);
    push_column(&mut bytes, block.c);
    bytes
}

pub(super) fn decode(bytes: &mut &[u8], range: Range<u64>) -> Option<(Sums, Kernels)> {
    let mut sums = Sums::default();
    for sum in &mut sums.0 {
        *sum = U256::try_from_le_slice(bytes.split_off(..32)?)?;
    }
    let len = (range.end - range.start) as usize;
    let (mut h, mut c) = (vec![0; len], vec![0; len]);
    take_narrow_column(bytes, &mut h)?;
    take_column(bytes, &mut c)?;
    Some((sums, Kernels { start: range.start, h, c }))
}
