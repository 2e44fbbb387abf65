//! One task's partial sums for a round, packed to send to another task. Each window is its total,
//! which the sender has checked, and then a column of its entries. So corruption in transit shows.

use std::ops::Range;

use super::bits::{push_column, take_column};
use latrect_core::unstable::storage::{Layout, wrapping_sum};
use latrect_core::{Error, Result};

pub(super) fn push(partial: &mut Vec<u8>, window: &[u128], total: u128) {
    partial.extend(total.to_le_bytes());
    push_column(partial, window);
}

/// Takes `window` off the front of each of `partials`. Returns their sum entry by entry, and its
/// total.
pub(super) fn take_sum(partials: &mut [&[u8]], window: &Range<u64>) -> Result<(Vec<u128>, u128)> {
    let len = (window.end - window.start) as usize;
    let (mut sum, mut column, mut total) = (vec![0; len], Vec::new(), 0_u128);
    let mut take = || {
        for (index, partial) in partials.iter_mut().enumerate() {
            total =
                total.wrapping_add(u128::from_le_bytes(partial.split_off(..16)?.try_into().ok()?));
            column.resize(if index == 0 { 0 } else { len }, 0);
            take_column(partial, if index == 0 { &mut sum } else { &mut column })?;
            sum.iter_mut().zip(&column).for_each(|(sum, part)| *sum += part);
        }
        Some(())
    };
    if take().is_none() || wrapping_sum(&sum) != total {
        let what = format!(
            "a partial sum for m = {}..{} has changed on its way",
            window.start,
            window.end - 1
        );
        return Err(Error::Inconsistent(what));
    }
    Ok((sum, total))
}

/// The sum of several tasks' `partials` over `range`, packed as they are.
pub fn add(layout: Layout, range: Range<u64>, mut partials: Vec<&[u8]>) -> Result<Vec<u8>> {
    let longest = partials.iter().map(|partial| partial.len()).max().unwrap_or(0);
    let mut packed = Vec::with_capacity(longest / 8 * 9);
    for window in layout.windows(range) {
        let (sum, total) = take_sum(&mut partials, &window)?;
        push(&mut packed, &sum, total);
    }
    Ok(packed)
}
