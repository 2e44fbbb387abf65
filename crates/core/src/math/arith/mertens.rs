//! The weighted Mertens sums `M(v) = Σ_{d≤v} μ(d)·[1, d, d²]` at every `v = ⌊n/k⌋`.

use rayon::prelude::*;

use super::mobius::mobius;
use super::powers::{Triple, power_sums, signed};
use crate::base::error::Result;
use crate::base::meter::Meter;

/// Measured nanoseconds for one `M(v)`, divided by `√v`.
const ROOT_COST: f64 = 80.0;

/// `M` at every small `v`, which several `n` share.
pub struct SmallMertens(Vec<(i32, i64, i128)>);

impl SmallMertens {
    /// The largest small `v`. The recursion needs `√n` entries and is fastest with `n^(2/3)`. There
    /// are at most `2^24`, so the three sums are below `2^24`, `2^48` and `2^72`.
    fn last(n: u64) -> u64 {
        ((n as f64).powf(2.0 / 3.0) as u64).min(1 << 20).max(n.isqrt()).max(1)
    }

    pub fn bytes(largest_n: u64) -> u64 {
        33 * Self::last(largest_n)
    }

    pub fn new(largest_n: u64) -> Self {
        let mut sums = (0, 0, 0);
        let accumulate = |(d, mu): (i64, i8)| {
            let term = i64::from(mu) * d;
            sums = (sums.0 + i32::from(mu), sums.1 + term, sums.2 + i128::from(term * d));
            sums
        };
        Self((0..).zip(mobius(Self::last(largest_n))).map(accumulate).collect())
    }
}

pub struct Mertens<'a> {
    n: u64,
    small: &'a SmallMertens,
    /// `M(⌊n/k⌋)` at `k`, wherever that is not small.
    large: Vec<Triple>,
}

impl<'a> Mertens<'a> {
    pub fn bytes(n: u64, largest_n: u64) -> u64 {
        2 * size_of::<Triple>() as u64 * (n / SmallMertens::last(largest_n) + 1)
    }

    /// Measured nanoseconds.
    pub fn cost(n: u64) -> f64 {
        2.0 * ROOT_COST * n as f64 / (SmallMertens::last(n) as f64).sqrt()
    }

    pub fn new(n: u64, small: &'a SmallMertens, meter: &Meter) -> Result<Self> {
        let mut last = (n / small.0.len() as u64) as usize;
        let mut mertens = Self { n, small, large: vec![Triple::default(); last + 1] };
        // Entry k needs only those from 2k on.
        while last > 0 {
            let level = last / 2 + 1..last + 1;
            let entry = |k: usize| {
                let v = n / k as u64;
                meter.advance(ROOT_COST * (v as f64).sqrt()).map(|()| mertens.by_recursion(v))
            };
            let entries: Vec<Triple> =
                level.clone().into_par_iter().map(entry).collect::<Result<_>>()?;
            mertens.large[level].copy_from_slice(&entries);
            last /= 2;
        }
        Ok(mertens)
    }

    /// `M(v)`, where `v` is zero or some `⌊n/k⌋`.
    pub fn at(&self, v: u64) -> Triple {
        match self.small.0.get(v as usize) {
            Some(&(zeroth, first, second)) => {
                Triple([zeroth.into(), first.into(), second].map(signed))
            }
            None => self.large[(self.n / v) as usize],
        }
    }

    /// The large sum that was computed first, for a test to spoil.
    pub fn last_mut(&mut self) -> &mut Triple {
        self.large.last_mut().unwrap()
    }

    /// `M(v)` from `Σ_{d≤v} [1, d, d²]·M(⌊v/d⌋) = [1, 1, 1]`, by runs of `d` with one quotient.
    fn by_recursion(&self, v: u64) -> Triple {
        let (mut sum, mut done, mut powers) = (Triple::powers(1, 1), 1, power_sums(1));
        while done < v {
            let quotient = v / (done + 1);
            done = v / quotient;
            let before = std::mem::replace(&mut powers, power_sums(done));
            sum = sum - (powers - before) * self.at(quotient);
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::arith::mobius_at;

    #[test]
    fn the_recursion_matches_direct_sums() {
        assert_eq!(mobius(12), [0, 1, -1, -1, 0, -1, 1, -1, 0, 0, 1, -1, 0]);
        for n in [1, 2, 99, 100, 4097, 50_000] {
            let (small, mut direct) = (SmallMertens::new(n), Triple::default());
            let mertens = Mertens::new(n, &small, &Meter::default()).unwrap();
            for (d, mu) in (0..).zip(mobius(n)).skip(1) {
                assert_eq!(mobius_at(d), mu);
                direct = direct + Triple::powers(mu, d);
                assert!(n / (n / d) != d || mertens.at(d) == direct);
            }
        }
    }
}
