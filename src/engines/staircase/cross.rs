//! The `Cross` recursion (the paper's Algorithm 2), with rank-two fusion.

use super::region::{Interval, Region, State};
use super::tree::{Denominators, Marked};
use crate::base::error::Result;
use crate::math::poly::{Poly, Scattered};

/// One walk along a region's boundary, for `Σ U_i·V_j` summed over several pairs of families that
/// share their denominators.
pub(super) struct Traversal<'a> {
    pub region: Region,
    pub first: &'a Denominators<'a>,
    pub second: &'a Denominators<'a>,
    pub pairs: &'a [(&'a Marked<'a>, &'a Marked<'a>)],
}

impl Traversal<'_> {
    /// The numerator over the two root denominators. Reports `cost` as it goes.
    pub fn numerator(&self, k: usize, cost: f64) -> Result<Poly> {
        let (i, j) = self.region.roots(k);
        let unit = cost / total_weight(self.region, i, j).max(1.0);
        Ok(self.first.ring.sum(self.cross(i, j, unit)?))
    }

    fn cross(&self, i: Interval, j: Interval, unit: f64) -> Result<Scattered> {
        let (denominators, interval, states) = match self.region.state(i, j) {
            State::Disjoint => return Ok(Vec::new()),
            State::Full => return Ok(self.full_block(i, j)),
            State::SplitFirst => (self.first, i, i.halves().map(|i| (i, j))),
            State::SplitSecond => (self.second, j, j.halves().map(|j| (i, j))),
        };
        let descend = |(i, j)| self.cross(i, j, unit);
        let (left, right) = rayon::join(|| descend(states[0]), || descend(states[1]));
        let numerator = denominators.lift(interval, [&left?, &right?]);
        self.first.meter.advance(unit * weight(i, j))?;
        Ok(numerator)
    }

    fn full_block(&self, i: Interval, j: Interval) -> Scattered {
        let factors: Vec<_> = self.pairs.iter().map(|(u, v)| (u.get(i), v.get(j))).collect();
        let mut products = Vec::new();
        for (u, v) in &factors {
            for u in u.iter().flat_map(|part| part.iter()) {
                products.extend(v.iter().flat_map(|part| part.iter()).map(|v| (v, u)));
            }
        }
        self.first.ring.sum_of_products(products)
    }
}

/// The degree of a state, which its time follows.
fn weight(i: Interval, j: Interval) -> f64 {
    (i.len() * i.last + j.len() * j.last) as f64
}

fn total_weight(region: Region, i: Interval, j: Interval) -> f64 {
    let states = match region.state(i, j) {
        State::Disjoint | State::Full => return 0.0,
        State::SplitFirst => i.halves().map(|i| (i, j)),
        State::SplitSecond => j.halves().map(|j| (i, j)),
    };
    weight(i, j) + states.iter().map(|&(i, j)| total_weight(region, i, j)).sum::<f64>()
}
