//! Ascending indices, which are counted and searched without being held.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

#[derive(Clone, Debug)]
pub enum Indices<'a> {
    Range(RangeInclusive<u64>),
    Spread(Spread),
    /// Strictly ascending.
    List(Cow<'a, [u64]>),
}

/// `run` consecutive indices from `first`, and then `steps` equal steps of `ln n` up to `last`.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    first: u64,
    run: u64,
    steps: u64,
    step: f64,
    last: u64,
}

impl Indices<'_> {
    /// `count` indices from `range`, which starts above zero, with both its ends. They are spaced
    /// evenly in `ln n`, after a run of consecutive ones where that would put them closer than 1.
    ///
    /// No two are equal for a `count` up to `10^7`. Rounding could merge step `i` with its neighbour
    /// only once the gaps have gained ½ in all. Its gap then exceeds 1 by `1/2i ≥ 5·10^−8`, and
    /// near a gap of 1 the doubles err by less than `10^−8`.
    pub fn spread(range: RangeInclusive<u64>, count: u64) -> Self {
        let (first, last) = (*range.start(), *range.end());
        if count >= (last + 1).saturating_sub(first) {
            return Self::Range(range);
        }
        let gaps = count.saturating_sub(1);
        let step = |run: u64| {
            ((last - first - run) as f64 / (first + run) as f64).ln_1p() / (gaps - run) as f64
        };
        let run = partition_point(gaps, |run| (first + run) as f64 * step(run).exp_m1() < 1.0);
        Self::Spread(Spread { first, run, steps: gaps - run, step: step(run), last })
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Range(range) => range.end().saturating_add(1).saturating_sub(*range.start()),
            Self::Spread(spread) => spread.run + spread.steps + 1,
            Self::List(ns) => ns.len() as u64,
        }
    }

    /// The index at a `position` below the count.
    #[inline]
    pub fn at(&self, position: u64) -> u64 {
        match *self {
            Self::Range(ref range) => range.start() + position,
            Self::Spread(Spread { first, run, steps, step, last }) => {
                let start = first + run;
                match position.checked_sub(run) {
                    None => first + position,
                    Some(taken) if taken == steps => last,
                    Some(taken) => {
                        start + (start as f64 * (taken as f64 * step).exp_m1()).round() as u64
                    }
                }
            }
            Self::List(ref ns) => ns[position as usize],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> {
        (0..self.count()).map(|position| self.at(position))
    }

    /// Those of the indices that lie in `range`.
    pub fn within(&self, range: Range<u64>) -> impl Iterator<Item = u64> {
        let below = |edge| partition_point(self.count(), |position| self.at(position) < edge);
        (below(range.start)..below(range.end)).map(|position| self.at(position))
    }
}

/// The first number below `end` that is not early, or else `end`. The early ones come first.
fn partition_point(end: u64, is_early: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut high) = (0, end);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if is_early(middle) { (middle + 1, high) } else { (low, middle) };
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spread(range: RangeInclusive<u64>, count: u64) -> Vec<u64> {
        Indices::spread(range, count).iter().collect()
    }

    #[test]
    fn spread_indices_are_as_many_as_asked_for() {
        assert_eq!(spread(10..=100_000, 5), [10, 100, 1000, 10_000, 100_000]);
        assert_eq!(spread(1..=20, 8), [1, 2, 3, 4, 6, 9, 14, 20]);
        assert_eq!(spread(3..=9, 1), [9]);
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..2000 {
            let [first, len] = [(); 2].map(|()| 1 + (random.u64(..1 << 47) >> random.u32(..47)));
            let (last, count) = (first + len, random.u64(2..300));
            let ns = spread(first..=last, count);
            assert_eq!(ns.len() as u64, count.min(len + 1), "{first} {last} {count}");
            assert!(ns.is_sorted_by(|a, b| a < b) && ns[0] == first && ns.last() == Some(&last));
        }
    }

    #[test]
    fn the_most_indices_at_the_closest_gaps_are_distinct() {
        const MOST: u64 = 10_000_000;
        for range in [(1 << 48) - MOST..=1 << 48, 1..=1 << 48] {
            let ns = Indices::spread(range, MOST);
            assert!(ns.count() == MOST && ns.iter().is_sorted_by(|a, b| a < b));
        }
    }
}
