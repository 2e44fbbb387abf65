//! The `Cross` recursion (the paper's Algorithm 2), for several sums at once.
//!
//! The numerator of a rectangle is that of its sum over the denominators of its own two intervals.
//! One step takes two of the paper's splits together, and so needs one inverse transform for both:
//!
//! ```text
//!      j₀    j₁
//!    ┌─────┬─────┐
//! i₀ │ ╲   │     │     X = X₀₀·D₁·E₁ + P₁·T₀·D₀·E₁ + X₁₁·D₀·E₀
//!    ├─────┼─────┤
//! i₁ │full │ ╲   │     The rectangles on the boundary recurse. A full one is the product of its
//!    └─────┴─────┘     marked numerators. Each is lifted by the denominators that it lacks.
//! ```

use rayon::prelude::*;

use super::atoms::{Family, PairSum};
use super::region::{Coverage, IndexBox, Interval, Region};
use super::tree::Denominators;
use crate::base::error::Result;
use crate::math::poly::{Poly, ProductSum, Scattered};

/// One walk along a region's boundary. Its sums share every denominator's transform.
pub(super) struct Traversal<'a> {
    pub region: Region,
    pub tree: &'a Denominators<'a>,
    pub sums: &'a [PairSum<'a>],
}

/// A part of a rectangle, and the rectangle's intervals of `i` (axis 0) and `j` (axis 1) that lie
/// outside that part.
struct Portion {
    rectangle: IndexBox,
    lacking: Vec<(usize, Interval)>,
}

impl Traversal<'_> {
    /// The numerator of each sum over the root's denominators. Reports `cost` as it goes.
    pub fn numerators<const COUNT: usize>(&self, k: usize, cost: f64) -> Result<[Poly; COUNT]> {
        debug_assert_eq!(self.sums.len(), COUNT);
        let root = self.region.root(k);
        let mut numerators = self.cross(root, cost / self.total_weight(root))?.into_iter();
        Ok(std::array::from_fn(|_| self.tree.algebra.sum(numerators.next().unwrap_or_default())))
    }

    fn cross(&self, rectangle: IndexBox, unit: f64) -> Result<Vec<Scattered>> {
        let Denominators { job, algebra, .. } = *self.tree;
        let mut numerators = if self.is_leaf(rectangle) {
            self.tree.leaf(self.region, rectangle, self.sums)
        } else {
            let (full, partial) = self.portions(rectangle);
            let descend = |portion: &Portion| self.cross(portion.rectangle, unit);
            // Large rectangles take turns, and share out their passes instead. That keeps the memory
            // of many threads near that of one.
            let widest_at_once = algebra.precision * job.threads.min(4) / 2;
            let below: Result<Vec<_>> = if rectangle.degree() <= widest_at_once {
                partial.par_iter().map(descend).collect()
            } else {
                partial.iter().map(descend).collect()
            };
            self.merge(&full, &partial, &below?)?
        };
        for part in numerators.iter_mut().flatten() {
            job.disturb("staircase numerator", &mut part.coefficients);
        }
        job.meter.advance(unit * self.weight(rectangle)).map(|()| numerators)
    }

    fn is_leaf(&self, IndexBox { i, j }: IndexBox) -> bool {
        i.len() <= self.tree.leaf_len && j.len() <= 2 * self.tree.leaf_len
    }

    /// The full and the partial portions of a partial rectangle.
    ///
    /// A half is split again if the boundary then runs through only one of its own halves. So the
    /// recursion stays on rectangles that the boundary crosses from corner to corner.
    fn portions(&self, rectangle: IndexBox) -> (Vec<Portion>, Vec<Portion>) {
        let is = |coverage, portion: &Portion| self.region.coverage(portion.rectangle) == coverage;
        let halves = |Portion { rectangle, lacking }: &Portion| {
            rectangle.halves().map(|(rectangle, lost)| Portion {
                rectangle,
                lacking: [&lacking[..], &[lost]].concat(),
            })
        };
        let mut portions = Vec::new();
        for half in halves(&Portion { rectangle, lacking: Vec::new() }) {
            let IndexBox { i, j } = half.rectangle;
            let can_split =
                is(Coverage::Partial, &half) && i.len().max(j.len()) > self.tree.leaf_len;
            match can_split.then(|| halves(&half)) {
                Some(quarters)
                    if !quarters.iter().all(|quarter| is(Coverage::Partial, quarter)) =>
                {
                    portions.extend(quarters);
                }
                _ => portions.push(half),
            }
        }
        portions.retain(|portion| !is(Coverage::Disjoint, portion));
        portions.into_iter().partition(|portion| is(Coverage::Full, portion))
    }

    /// Lifts the portions to their rectangle's denominators and adds them. `below` has the
    /// numerators of the partial ones.
    fn merge(
        &self,
        full: &[Portion],
        partial: &[Portion],
        below: &[Vec<Scattered>],
    ) -> Result<Vec<Scattered>> {
        // Each interval of a full portion, with the families that are first marked over it there.
        let mut sides: Vec<(Interval, Vec<&Family>)> = Vec::new();
        for IndexBox { i, j } in full.iter().map(|portion| portion.rectangle) {
            for (axis, interval) in [i, j].into_iter().enumerate() {
                let mut families = Vec::new();
                for family in self.sums.iter().flat_map(|sum| &sum.0).map(|&(u, v)| [u, v][axis]) {
                    let is_known =
                        sides.iter().any(|side| side.0 == interval && side.1.contains(&family));
                    if !is_known && !families.contains(&family) {
                        families.push(family);
                    }
                }
                sides.push((interval, families));
            }
        }
        let mark = |(interval, families): (Interval, Vec<_>)| {
            let numerators = self.tree.marked(&families, interval);
            families.into_iter().map(move |family| (family, interval)).zip(numerators)
        };
        let known: Vec<((&Family, Interval), Scattered)> =
            sides.into_par_iter().flat_map_iter(mark).collect();
        self.tree.job.meter.check()?;
        let marked = |wanted| {
            known.iter().filter(move |(side, _)| *side == wanted).flat_map(|(_, parts)| parts)
        };
        let lifted = |(index, sum): (usize, &PairSum)| {
            let lift = |portion: &Portion| -> Vec<&Poly> {
                let factors =
                    |&(axis, lost): &(usize, _)| self.tree.factors(lost, sum.powers()[axis]);
                portion.lacking.iter().flat_map(factors).collect()
            };
            let mut products = Vec::new();
            for (portion, numerators) in partial.iter().zip(below) {
                let lift = lift(portion);
                products.extend(numerators[index].iter().map(|x| [&[x], &lift[..]].concat()));
            }
            for portion in full {
                let (IndexBox { i, j }, lift) = (portion.rectangle, lift(portion));
                for &(u, v) in &self.sums[index].0 {
                    for p in marked((u, i)) {
                        products.extend(marked((v, j)).map(|t| [&[t, p], &lift[..]].concat()));
                    }
                }
            }
            ProductSum { end: self.tree.algebra.precision, products }
        };
        let sums: Vec<_> = self.sums.iter().enumerate().map(lifted).collect();
        Ok(self.tree.algebra.sums_of_products(&sums))
    }

    /// The relative cost of one step, for progress reports: the length of its products.
    fn weight(&self, rectangle: IndexBox) -> f64 {
        rectangle.degree().min(2 * self.tree.algebra.precision) as f64
    }

    fn total_weight(&self, rectangle: IndexBox) -> f64 {
        let partial = if self.is_leaf(rectangle) { Vec::new() } else { self.portions(rectangle).1 };
        let below = partial.iter().map(|portion| self.total_weight(portion.rectangle));
        self.weight(rectangle) + below.sum::<f64>()
    }
}
