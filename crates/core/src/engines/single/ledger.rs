//! Which parts of one value are done, and what to do next.

use super::evaluation::require_agreement;
use super::pairs::SECOND_CUT_BITS;
use super::parts::{Part, band_count, share_cost, share_count, tail_cut};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::euclid::Route;
use crate::engines::job::Job;

/// A tail is saved only when it ends, so it may cost at most about two hours of one core.
const MAX_TAIL_COST: f64 = 7.2e12;

/// The finished shares of one band, and their sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Band {
    pub done: Vec<bool>,
    pub sum: U256,
}

impl Band {
    fn empty(n: u64) -> Self {
        Self { done: vec![false; share_count(n) as usize], sum: U256::ZERO }
    }

    fn total(&self) -> Option<U256> {
        self.done.iter().all(|&done| done).then_some(self.sum)
    }
}

/// The finished parts of one route.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Account {
    pub bands: Vec<Band>,
    /// The tail's band, and its sum.
    pub tail: Option<(u32, U256)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ledger {
    pub n: u64,
    /// An account for each [`Route`].
    pub accounts: [Account; 2],
}

impl Ledger {
    pub fn new(n: u64) -> Self {
        let account = Account { bands: vec![Band::empty(n); band_count(n) as usize], tail: None };
        Self { n, accounts: [account.clone(), account] }
    }

    /// Adds a finished part, unless any of it is there already.
    pub fn record(&mut self, part: &Part, sum: U256) {
        let account = &mut self.accounts[part.route as usize];
        if part.is_tail() {
            account.tail.get_or_insert((part.band, sum));
            return;
        }
        let band = &mut account.bands[part.band as usize];
        let done = &mut band.done[part.shares.start as usize..part.shares.end as usize];
        if !done.contains(&true) {
            done.fill(true);
            band.sum += sum;
        }
    }

    /// The parts that the routes still lack, each with its cost; a tail follows its bands. Shares
    /// are joined into parts of about `part_cost`. `job` has the memory of one of the `workers`.
    pub fn missing(
        &self,
        job: &Job,
        check: bool,
        workers: u64,
        part_cost: f64,
    ) -> Result<Vec<(Part, f64)>> {
        let mut parts: Vec<(Part, f64)> = Vec::new();
        let mut first_tail = None;
        for &route in Route::all(check) {
            let (tail_band, tail_cost) = match self.accounts[route as usize].tail {
                Some((band, _)) => (band, None),
                None => {
                    let least = first_tail.map_or(0, |band| band + SECOND_CUT_BITS);
                    let (band, cost) = self.best_tail(job, route, workers, least)?;
                    (band, Some(cost))
                }
            };
            first_tail = Some(tail_band);
            for band in 0..tail_band {
                let band_start = parts.len();
                for (share, cost) in self.open_shares(route, band) {
                    match parts[band_start..].last_mut() {
                        Some((part, so_far))
                            if part.shares.end == share && *so_far + cost <= part_cost =>
                        {
                            (part.shares.end, *so_far) = (share + 1, *so_far + cost)
                        }
                        _ => parts.push((Part { route, band, shares: share..share + 1 }, cost)),
                    }
                }
            }
            parts.extend(tail_cost.map(|cost| (Part::tail(route, tail_band), cost)));
        }
        Ok(parts)
    }

    /// The shares that a band lacks, with their costs.
    fn open_shares(&self, route: Route, band: u32) -> impl Iterator<Item = (u32, f64)> {
        let done = &self.accounts[route as usize].bands[band as usize].done;
        let open = (0..).zip(done).filter(|&(_, &done)| !done);
        open.map(move |(share, _)| (share, share_cost(self.n, route, band, share)))
    }

    /// The band, from `least` on, whose tail finishes the route soonest, and that tail's cost. A
    /// tail cannot be split, so it may take only half of the time that falls to one worker.
    fn best_tail(&self, job: &Job, route: Route, workers: u64, least: u32) -> Result<(u32, f64)> {
        let (n, last) = (self.n, band_count(self.n));
        let tail_cost = |band| tail_cut(job, n, band).map(|cut| cut.tail_cost(&[n]));
        let mut best = tail_cost(last).map(|cost| (last, cost));

        let band_costs: Vec<f64> = (0..last)
            .map(|band| self.open_shares(route, band).map(|(_, cost)| cost).sum())
            .collect();
        let below = |band: u32| band_costs[..band as usize].iter().sum::<f64>();
        let budget = (below(last) / (2 * workers.max(1)) as f64).min(MAX_TAIL_COST);
        for band in (least..last).rev() {
            best = match (best, tail_cost(band)) {
                (Ok((old, old_cost)), Ok(cost))
                    if cost > budget || cost + below(band) >= old_cost + below(old) =>
                {
                    Ok((old, old_cost))
                }
                (_, Ok(cost)) => Ok((band, cost)),
                (best, Err(refusal)) => best.map_err(|other| other.or_lesser_need(refusal)),
            };
        }
        best
    }

    fn total(&self, route: Route) -> Option<U256> {
        let Account { bands, tail } = &self.accounts[route as usize];
        let (band, tail) = (*tail)?;
        bands[..band as usize].iter().try_fold(tail, |sum, band| Some(sum + band.total()?))
    }

    /// `F(n)`, if the routes are finished. If both are and they differ, it fails even without
    /// `check`, and forgets the parts that are in doubt.
    pub fn settle(&mut self, check: bool) -> Result<Option<U256>> {
        match (self.total(Route::First), self.total(Route::Second)) {
            (Some(first), Some(second)) => {
                require_agreement(Quantity::Rectangles, self.n, first, second)
                    .map(|()| Some(first))
                    .inspect_err(|_| self.forget_doubtful())
            }
            (first, _) => Ok(first.filter(|_| !check)),
        }
    }

    /// Drops the parts on which the routes disagree. The bands below both tails are compared one by
    /// one, and all the rest as one sum.
    fn forget_doubtful(&mut self) {
        let (n, [first, second]) = (self.n, &mut self.accounts);
        let shared = first.tail.min(second.tail).map_or(0, |(band, _)| band as usize);
        for (ours, theirs) in first.bands.iter_mut().zip(&mut second.bands).take(shared) {
            if ours != theirs {
                (*ours, *theirs) = (Band::empty(n), Band::empty(n));
            }
        }
        let rest = |account: &Account| {
            let (band, tail) = account.tail?;
            Some(account.bands[shared..band as usize].iter().fold(tail, |sum, band| sum + band.sum))
        };
        if rest(first) != rest(second) {
            for account in [first, second] {
                account.tail = None;
                account.bands[shared..].fill(Band::empty(n));
            }
        }
    }
}
