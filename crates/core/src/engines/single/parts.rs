//! One value as a sum of parts modulo `2^256`, each a pure function of a few integers. Checkpoint
//! files hold these sums, so **what a part means never changes**.
//!
//! *Band* `j` is the layers of the odd `d` in `[2^j, 2^(j+1))` and of their doubles, and has
//! [`share_count`] shares. The *tail* of `j` is all of `F(n)` but the bands below `j`. So any tail
//! and the bands below it make the value, and a run may choose the tail that fits its memory.

use std::ops::Range;

use super::costs::{SQUAREFREE_DENSITY, layer_and_double_cost};
use super::layer::{self, RowClass};
use super::plan::Cut;
use super::sealed::Sealed;
use super::tail;
use crate::base::error::{Error, Result};
use crate::base::limits::{MAX_TABLE_N, MAX_VALUE_N};
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::{mobius_at, signed};

/// How many bands `n` has. The last tail's cut is just above `√n`.
pub fn band_count(n: u64) -> u32 {
    n.max(1).ilog2() / 2
}

/// How many shares each band has: a power of two, up to 4096.
pub fn share_count(n: u64) -> u32 {
    1 << n.max(1).ilog2().saturating_sub(22).min(12)
}

/// Some shares of a band, or with no shares the tail of that band.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub route: Route,
    pub band: u32,
    pub shares: Range<u32>,
}

impl Part {
    pub fn tail(route: Route, band: u32) -> Self {
        Self { route, band, shares: 0..0 }
    }

    pub fn is_tail(&self) -> bool {
        self.shares.is_empty()
    }

    /// The part as four integers, to send to a worker.
    pub fn numbers(&self) -> [u32; 4] {
        [self.route as u32, self.band, self.shares.start, self.shares.end]
    }

    /// Undoes [`numbers`](Self::numbers), and refuses what is no part of `F(n)`.
    pub fn from_numbers(n: u64, numbers: [u32; 4]) -> Result<Self> {
        let [route, band, start, end] = numbers;
        let fits = if start < end {
            band < band_count(n) && end <= share_count(n)
        } else {
            band <= band_count(n) && start == 0
        };
        match Route::all(true).get(route as usize) {
            Some(&route) if fits && n <= MAX_VALUE_N => {
                Ok(Self { route, band, shares: start..end })
            }
            _ => Err(Error::Invalid(format!("{numbers:?} is no part of F({n})"))),
        }
    }

    /// The memory of the whole job while this part runs.
    pub fn bytes(&self, job: &Job, n: u64) -> Result<u64> {
        if self.is_tail() {
            tail_cut(job, n, self.band).map(|cut| cut.bytes)
        } else {
            Ok(job.total_bytes(0))
        }
    }

    /// The part's sum. A tail runs on all threads, and shares on this one.
    pub fn compute(&self, job: &Job, n: u64) -> Result<U256> {
        if self.is_tail() {
            return Ok(tail::values(
                job,
                Quantity::Rectangles,
                &tail_cut(job, n, self.band)?,
                &[n],
            )?[0]);
        }
        job.with_second_try(|| {
            let mut sum = Sealed::default();
            for share in self.shares.clone() {
                let (divisors, class) = contents(n, self.band, share);
                for (d, mu) in divisors.step_by(2).map(|d| (d, mobius_at(d))).filter(|it| it.1 != 0)
                {
                    sum = sum + layer::share(job, n, d, class, self.route)? * signed(mu.into());
                }
            }
            sum.open()
        })
    }
}

/// The range of a share's odd `d`, and its rows: one class of the rows of one `d`, or all the rows
/// of several.
fn contents(n: u64, band: u32, share: u32) -> (Range<u64>, RowClass) {
    let (first, shares, share) = (1_u64 << band, u64::from(share_count(n)), u64::from(share));
    let odd_divisors = first.div_ceil(2);
    let (count, layers) = ((shares / odd_divisors).max(1), (odd_divisors / shares).max(1));
    let start = (first | 1) + 2 * (share / count * layers);
    (start..start + 2 * layers, RowClass { index: share % count, count })
}

pub(super) fn share_cost(n: u64, route: Route, band: u32, share: u32) -> f64 {
    let (divisors, class) = contents(n, band, share);
    let layers = match (divisors.end - divisors.start) / 2 {
        1 => f64::from(mobius_at(divisors.start).abs()),
        len => SQUAREFREE_DENSITY * len as f64,
    };
    layers * layer_and_double_cost(n / divisors.start, route) / class.count as f64
}

/// The cut with exactly the layers of `d < 2^band` above it. There is one because `4^band ≤ n`.
pub(super) fn tail_cut(job: &Job, n: u64, band: u32) -> Result<Cut> {
    if n >> band > MAX_TABLE_N {
        return Err(Error::Invalid(format!("no table reaches the tail {band} of F({n})")));
    }
    let cut = Cut::at(job, Quantity::Rectangles, &[n], n >> band)?;
    debug_assert_eq!(cut.last_divisor(n), (1 << band) - 1);
    Ok(cut)
}
