//! Thins the remainder over `n^2.5` to bins of equal width in `ln n`. Each keeps its mean, and its
//! least and its greatest point, so that no peak is lost.

use std::ops::RangeInclusive;

use latrect_core::unstable::calls::{Call, Indices, remainders_into};
use latrect_core::unstable::job::Needs;
use latrect_core::{Options, Result};

/// `(x, y)`.
pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(super) struct Bin {
    count: f64,
    sum: f64,
    pub low: Point,
    pub high: Point,
}

/// A bin's index and its fields, as they pass from thread to thread.
type Record = [[u8; 8]; 7];

impl Bin {
    fn of(&(n, remainder): &(u64, f64)) -> Self {
        let n = n as f64;
        let point = (n, remainder / (n * n * n.sqrt()));
        Self { count: 1.0, sum: point.1, low: point, high: point }
    }

    fn joined(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            low: if other.low.1 < self.low.1 { other.low } else { self.low },
            high: if other.high.1 > self.high.1 { other.high } else { self.high },
        }
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count
    }

    /// The point that lies furthest from zero.
    pub fn furthest(&self) -> Point {
        if self.high.1 > -self.low.1 { self.high } else { self.low }
    }
}

/// `count` bins from `first ≥ 1` to `last > first`.
#[derive(Clone, Copy)]
pub(super) struct Binning {
    pub first: u64,
    pub last: u64,
    pub count: usize,
}

impl Binning {
    pub fn new(range: RangeInclusive<u64>, count: usize) -> Self {
        Self { first: *range.start(), last: *range.end(), count }
    }

    /// `ln(n/first)`.
    fn position(self, n: u64) -> f64 {
        ((n - self.first) as f64 / self.first as f64).ln_1p()
    }

    pub fn width(self) -> f64 {
        self.position(self.last) / self.count as f64
    }

    /// The call that [`fill`](Self::fill) makes.
    pub fn call(self) -> Call {
        self.indices().call().with_own(Needs::in_memory(0.0, self.memory_bytes()))
    }

    /// Computes the bins, for a caller who needs `kept_bytes` more. One that lies between two
    /// integers is `None`.
    pub fn fill(self, options: &Options, kept_bytes: u64) -> Result<Vec<Option<Bin>>> {
        let (mut bins, kept_bytes) = (vec![None; self.count], kept_bytes + self.memory_bytes());
        let encode = &|rows: &[(u64, f64)], bytes: &mut Vec<u8>| self.encode(rows, bytes);
        remainders_into(&self.indices(), options, kept_bytes, encode, &mut |bytes| {
            merge(&mut bins, bytes);
            Ok(())
        })?;
        Ok(bins)
    }

    fn indices(self) -> Indices<'static> {
        Indices::Range(self.first..=self.last)
    }

    fn memory_bytes(self) -> u64 {
        (self.count * size_of::<Option<Bin>>()) as u64
    }

    /// Appends a record for each bin that the ascending `rows` meet.
    fn encode(self, mut rows: &[(u64, f64)], bytes: &mut Vec<u8>) {
        let width = self.width();
        let index_of = |n: u64| ((self.position(n) / width) as usize).min(self.count - 1);
        while let Some((first, rest)) = rows.split_first() {
            let index = index_of(first.0);
            let (run, later) = rest.split_at(rest.partition_point(|row| index_of(row.0) <= index));
            let Bin { count, sum, low, high } =
                run.iter().map(Bin::of).fold(Bin::of(first), Bin::joined);
            let record: Record =
                [index as f64, count, sum, low.0, low.1, high.0, high.1].map(f64::to_ne_bytes);
            bytes.extend_from_slice(record.as_flattened());
            rows = later;
        }
    }

    /// The bins of made-up remainders, which come in blocks as a table's do.
    #[cfg(test)]
    pub fn fill_with(self, remainder: impl Fn(f64) -> f64) -> Vec<Option<Bin>> {
        let rows: Vec<_> = (self.first..=self.last).map(|n| (n, remainder(n as f64))).collect();
        let (mut bins, mut bytes) = (vec![None; self.count], Vec::new());
        rows.chunks(1000).for_each(|rows| self.encode(rows, &mut bytes));
        merge(&mut bins, &bytes);
        bins
    }
}

fn merge(bins: &mut [Option<Bin>], bytes: &[u8]) {
    let records: &[Record] = bytes.as_chunks().0.as_chunks().0;
    for record in records {
        let [index, count, sum, low_n, low, high_n, high] = record.map(f64::from_ne_bytes);
        let bin = Bin { count, sum, low: (low_n, low), high: (high_n, high) };
        let known = &mut bins[index as usize];
        *known = Some(known.map_or(bin, |known| known.joined(bin)));
    }
}

/// The least and the greatest point of each bin, in the order of `n`.
pub(super) fn extremes(bins: &[Option<Bin>]) -> Vec<Point> {
    let mut points: Vec<Point> =
        bins.iter().flatten().flat_map(|bin| [bin.low, bin.high]).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup();
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_lone_peak() {
        let remainder = |n: f64| n * n * n.sin() + if n == 43_210.0 { 1e13 } else { 0.0 };
        let points = extremes(&Binning::new(1..=50_000, 100).fill_with(remainder));
        assert!(points.len() <= 202);
        assert_eq!(points.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0, 43_210.0);
    }
}
