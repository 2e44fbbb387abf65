//! Columns of integers, packed at the width of the largest.

/// A lane of this many bits, at any bit offset, lies within one unaligned word.
const LANE_BITS: u32 = 56;

/// Appends the width `w`, then the low `min(w, 56)` bits of every value, then the rest of every
/// value. Values must be below `2^112`.
pub(crate) fn push_column<T: Copy + Into<u128>>(bytes: &mut Vec<u8>, values: &[T]) {
    let width =
        u128::BITS - values.iter().fold(0, |all, &value| all | value.into()).leading_zeros();
    debug_assert!(width <= 2 * LANE_BITS);
    bytes.push(width as u8);
    push_lanes(
        bytes,
        width.min(LANE_BITS),
        values.iter().map(|&value| value.into() as u64 & ((1 << LANE_BITS) - 1)),
    );
    push_lanes(
        bytes,
        width.saturating_sub(LANE_BITS),
        values.iter().map(|&value| (value.into() >> LANE_BITS) as u64),
    );
}

fn push_lanes(bytes: &mut Vec<u8>, width: u32, lanes: impl ExactSizeIterator<Item = u64>) {
    if width == 0 {
        return;
    }
    let (mut at, end) = (bytes.len(), bytes.len() + (lanes.len() * width as usize).div_ceil(8));
    bytes.resize(end + 8, 0);
    let (room, mut pending, mut count) = (&mut bytes[..], 0, 0);
    for lane in lanes {
        (pending, count) = (pending | lane << count, count + width);
        room[at..at + 8].copy_from_slice(&pending.to_le_bytes());
        (at, pending, count) = (at + count as usize / 8, pending >> (count & !7), count & 7);
    }
    bytes.truncate(end);
}

/// Like [`take_column`], for values below `2^56`.
pub(super) fn take_narrow_column(bytes: &mut &[u8], values: &mut [u64]) -> Option<()> {
    let width = Some(u32::from(*bytes.split_off_first()?)).filter(|&width| width <= LANE_BITS)?;
    take_lanes(bytes, width, values, |value, lane| *value = lane)
}

/// Takes a column off the front of `bytes`, or returns `None` if there is none.
pub(crate) fn take_column(bytes: &mut &[u8], values: &mut [u128]) -> Option<()> {
    let width =
        Some(u32::from(*bytes.split_off_first()?)).filter(|&width| width <= 2 * LANE_BITS)?;
    take_lanes(bytes, width.min(LANE_BITS), values, |value, lane| *value = lane.into())?;
    if width > LANE_BITS {
        take_lanes(bytes, width - LANE_BITS, values, |value, lane| {
            *value |= u128::from(lane) << LANE_BITS
        })?;
    }
    Some(())
}

#[inline(always)]
fn take_lanes<T>(
    bytes: &mut &[u8],
    width: u32,
    values: &mut [T],
    set: impl Fn(&mut T, u64),
) -> Option<()> {
    let (step, mask) = (width as usize, (1 << width) - 1);
    let packed = bytes.split_off(..(values.len() * step).div_ceil(8))?;
    // Eight lanes take `width` bytes, and lie at the same bits of them in every such group. The
    // last groups have no whole word after each lane.
    let places: [_; 8] = std::array::from_fn(|lane| (lane * step / 8 % 64, lane * step % 8));
    let mut padded = [0; 72];
    for (index, group) in values.chunks_mut(8).enumerate() {
        let rest = &packed[index * step..];
        let from: &[u8; 72] = rest.first_chunk().unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        });
        for (value, &(byte, bit)) in group.iter_mut().zip(&places) {
            let word = from[byte..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
            set(value, word >> bit & mask);
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_of_every_width_read_back() {
        let mut random = fastrand::Rng::with_seed(14);
        for width in 0..=112 {
            let values: Vec<u128> =
                (0..random.usize(1..700)).map(|_| random.u128(..1 << width)).collect();
            let (mut bytes, mut read) = (Vec::new(), vec![1; values.len()]);
            push_column(&mut bytes, &values);
            assert_eq!(take_column(&mut &bytes[..bytes.len() - 1], &mut read), None);
            let mut rest = &bytes[..];
            assert_eq!(
                (take_column(&mut rest, &mut read), rest.len(), read),
                (Some(()), 0, values)
            );
        }
    }
}
