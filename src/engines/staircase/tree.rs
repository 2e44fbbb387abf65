//! Local denominators and marked numerators over the interval tree (the paper's section 6).
//!
//! Threads share the trees by reference. Short intervals are rebuilt when asked for rather than
//! kept: that is cheap, and each level left out saves `N` words or more.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::atoms::Family;
use super::region::Interval;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::math::poly::{Poly, Ring, Scattered};

/// Up to this many factors `1 − z^i` are cheaper to apply one by one than by transforms.
const DIRECT_FACTORS: usize = 32;

/// The kept nodes of a tree, each written once.
struct Nodes<T>(Vec<OnceLock<T>>);

impl<T> Nodes<T> {
    fn new(root: Interval) -> Self {
        Self((0..2 * root.node * root.len().next_power_of_two()).map(|_| OnceLock::new()).collect())
    }

    fn get(&self, interval: Interval) -> Option<&T> {
        self.0[interval.node].get()
    }

    fn set(&self, interval: Interval, value: T) {
        self.0[interval.node].get_or_init(|| value);
    }
}

/// Calls `visit` on the intervals longer than `short`, children first.
fn bottom_up(
    meter: &Meter,
    interval: Interval,
    short: usize,
    visit: &(impl Fn(Interval) + Sync),
) -> Result<()> {
    if interval.len() > short {
        let [left, right] = interval.halves();
        let below = rayon::join(
            || bottom_up(meter, left, short, visit),
            || bottom_up(meter, right, short, visit),
        );
        below.0.and(below.1).and(meter.check())?;
        visit(interval);
    }
    Ok(())
}

/// `Π (1 − z^i)^power` over each interval.
pub(super) struct Denominators<'a> {
    pub ring: &'a Ring,
    pub meter: &'a Meter,
    power: usize,
    nodes: Nodes<Poly>,
}

impl<'a> Denominators<'a> {
    pub fn new(ring: &'a Ring, meter: &'a Meter, root: Interval) -> Result<Self> {
        let tree = Self { ring, meter, power: 1, nodes: Nodes::new(root) };
        bottom_up(meter, root, DIRECT_FACTORS, &|interval| {
            let [left, right] = interval.halves();
            tree.nodes.set(interval, ring.product(&tree.get(left), &tree.get(right)));
        })?;
        Ok(tree)
    }

    /// The squares of these denominators, within `root`.
    pub fn squared(&self, root: Interval) -> Result<Self> {
        let tree = Self { power: 2, nodes: Nodes::new(root), ..*self };
        bottom_up(self.meter, root, DIRECT_FACTORS / 2, &|interval| {
            let single = self.get(interval);
            tree.nodes.set(interval, self.ring.product(&single, &single));
        })?;
        Ok(tree)
    }

    pub fn get(&self, interval: Interval) -> Cow<'_, Poly> {
        let direct = || Cow::Owned(self.times_factors(&self.ring.monomial(1, 0), interval));
        self.nodes.get(interval).map_or_else(direct, Cow::Borrowed)
    }

    fn times_factors(&self, poly: &Poly, interval: Interval) -> Poly {
        let steps =
            (interval.first..=interval.last).flat_map(|i| std::iter::repeat_n(i, self.power));
        self.ring.times_binomials(poly, steps)
    }

    /// Adds two numerators, over the two halves of `interval`, over its whole denominator.
    pub fn lift(&self, interval: Interval, numerators: [&[Poly]; 2]) -> Scattered {
        let [left, right] = interval.halves();
        let (mut terms, mut pairs) = (Vec::new(), Vec::new());
        for (numerator, missing) in numerators.into_iter().zip([right, left]) {
            match self.nodes.get(missing) {
                Some(denominator) => pairs.extend(numerator.iter().map(|poly| (poly, denominator))),
                None => {
                    terms.extend(numerator.iter().map(|poly| self.times_factors(poly, missing)))
                }
            }
        }
        terms.extend(self.ring.sum_of_products(pairs));
        self.ring.gather(terms)
    }
}

/// The numerator of a family's sum over each interval.
pub(super) struct Marked<'a> {
    denominators: &'a Denominators<'a>,
    family: Family,
    minus_index_times_a: bool,
    nodes: Nodes<Scattered>,
}

impl<'a> Marked<'a> {
    pub fn new(denominators: &'a Denominators<'a>, family: Family, root: Interval) -> Result<Self> {
        let tree =
            Self { denominators, family, minus_index_times_a: false, nodes: Nodes::new(root) };
        // About six levels are kept, whatever the size.
        let short = (denominators.ring.precision.isqrt() / 48).clamp(4, 64);
        bottom_up(denominators.meter, root, short, &|interval| {
            tree.nodes.set(interval, tree.merge(interval))
        })?;
        Ok(tree)
    }

    /// Adds the family `−j·A_j`, which needs no tree: its numerator is `z·E′`, for the
    /// denominator `E` of power one. This is the paper's logarithmic-derivative marking.
    pub fn minus_index_times_a(self) -> Self {
        Self { minus_index_times_a: true, ..self }
    }

    /// The numerator, in parts that may overlap.
    pub fn get(&self, interval: Interval) -> [Cow<'_, [Poly]>; 2] {
        let ring = self.denominators.ring;
        let derivative = self
            .minus_index_times_a
            .then(|| ring.scaled_derivative(&self.denominators.get(interval)));
        [self.own(interval), Cow::Owned(derivative.into_iter().collect())]
    }

    /// The numerator as one polynomial, which outlives the tree.
    pub fn dense(&self, interval: Interval) -> Poly {
        self.denominators.ring.sum(self.get(interval).concat())
    }

    fn own(&self, interval: Interval) -> Cow<'_, [Poly]> {
        match self.nodes.get(interval) {
            Some(kept) => Cow::Borrowed(kept),
            None if interval.len() == 1 => {
                Cow::Owned(self.family.numerator(self.denominators.ring, interval.first))
            }
            None => Cow::Owned(self.merge(interval)),
        }
    }

    fn merge(&self, interval: Interval) -> Scattered {
        let [left, right] = interval.halves();
        self.denominators.lift(interval, [&self.own(left), &self.own(right)])
    }
}
