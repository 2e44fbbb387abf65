//! How a file's indices are spread, and so how far a table is cheaper than single values.

use latrect_core::MAX_TABLE_N;
use latrect_core::unstable::calls::value_cost;
use latrect_core::unstable::storage::Layout;

/// The count and the largest `n` in each eighth of an octave.
pub(super) struct Census(Vec<(u64, u64)>);

impl Default for Census {
    fn default() -> Self {
        Self(vec![(0, 0); 8 * 64])
    }
}

impl Census {
    #[inline]
    pub fn add(&mut self, n: u64) {
        let octave = (n + 8).ilog2() - 3;
        let (count, largest) =
            &mut self.0[(8 * u64::from(octave) + ((n + 8) >> octave) - 8) as usize];
        (*count, *largest) = (*count + 1, n.max(*largest));
    }

    /// With `shift` added to each index, modulo `2^64`. Nothing can be added to it afterwards.
    pub fn shifted(self, shift: u64) -> Self {
        let filled = self.0.into_iter().filter(|&(count, _)| count > 0);
        Self(filled.map(|(count, n)| (count, n.wrapping_add(shift))).collect())
    }
}

/// The cheapest end for the table, when each index above it is computed as a single value.
pub(super) fn table_end<'a>(censuses: impl Iterator<Item = &'a Census>) -> u64 {
    let mut groups: Vec<(u64, u64)> = censuses.flat_map(|census| census.0.clone()).collect();
    groups.sort_unstable_by_key(|&(_, n)| n);
    let (mut best, mut singles) = ((0, f64::INFINITY), 0.0);
    for &(count, n) in groups.iter().rev() {
        let cost =
            if n <= MAX_TABLE_N { Layout::window_cost(0..n) + singles } else { f64::INFINITY };
        if cost < best.1 {
            best = (n + 1, cost);
        }
        singles += count as f64 * value_cost(n);
    }
    if singles <= best.1 { 0 } else { best.0 }
}
