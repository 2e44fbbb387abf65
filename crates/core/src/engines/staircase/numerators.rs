//! The numerators at which the recursion ends: the marked ones of a full rectangle's two sides, and
//! those of the smallest rectangles on the boundary.
//!
//! Each is a polynomial whose exponents are known beforehand. So it is the series of its sum,
//! written out that far, times its local denominator, and no tree of numerators is kept.

use std::ops::Range;

use rayon::prelude::*;

use super::atoms::{Atom, Family, PairSum};
use super::leaf::{AlikePairs, Rows};
use super::region::{IndexBox, Interval, Region};
use super::tree::Denominators;
use crate::math::poly::{Algebra, Comb, CombQuotient, Poly, ProductSum, Scattered};

/// The series of `atoms` summed over `interval`, for `exponents` that start no later than it does.
pub(super) fn series(
    algebra: &Algebra,
    atoms: &[Atom],
    interval: Interval,
    exponents: Range<usize>,
) -> Poly {
    let comb = |atom: &Atom, j: usize| {
        Comb::new(algebra.field(), atom.weight(j), atom.exponent(j), j, atom.power as usize)
    };
    let combs = atoms.iter().flat_map(|atom| interval.indices().map(move |j| comb(atom, j)));
    algebra.sum_of_combs(exponents, &Vec::from_iter(combs))
}

/// A part of a numerator, as a series that is still to be multiplied by its denominator.
struct Expansion<'a> {
    /// The index of the numerator.
    owner: usize,
    series: Poly,
    denominator: Vec<&'a Poly>,
}

impl Denominators<'_> {
    /// The marked numerator of each family over `interval`.
    pub(super) fn marked(&self, families: &[&Family], interval: Interval) -> Vec<Scattered> {
        let mut numerators = vec![Vec::new(); families.len()];
        let mut parts = Vec::new();
        for (owner, family) in families.iter().enumerate() {
            // The paper's logarithmic-derivative marking: −j·A_j has the numerator z·E′.
            let (derivatives, atoms): (Vec<Atom>, _) =
                family.0.iter().partition(|&&atom| atom == Atom::new(1, 1).weighted(0, -1));
            for _ in derivatives {
                numerators[owner]
                    .push(self.algebra.scaled_derivative(self.get(interval), interval.first));
            }
            let clusters = self.algebra.clusters(atoms, |atom| atom.numerator_exponents(interval));
            parts.extend(clusters.into_iter().map(|cluster| (owner, cluster)));
        }
        let expansions = parts.into_par_iter().map(|(owner, (exponents, atoms))| {
            let denominator = self.factors(interval, families[owner].power()).collect();
            Expansion {
                owner,
                series: series(self.algebra, &atoms, interval, exponents),
                denominator,
            }
        });
        self.multiplied(expansions.collect(), numerators)
    }

    /// The cross numerator of each sum over the part of `rectangle` that lies in `region`, row by
    /// row.
    pub(super) fn leaf(
        &self,
        region: Region,
        rectangle: IndexBox,
        sums: &[PairSum],
    ) -> Vec<Scattered> {
        let IndexBox { i, j } = rectangle;
        let exponents = |[u, v]: &[Atom; 2]| {
            let (u, v) = (u.numerator_exponents(i), v.numerator_exponents(j));
            u.start.saturating_add(v.start)..u.end.saturating_add(v.end) - 1
        };
        let mut parts = Vec::new();
        for (owner, sum) in sums.iter().enumerate() {
            let clusters = self.algebra.clusters(sum.atom_pairs(), exponents);
            parts.extend(clusters.into_iter().map(|cluster| (owner, cluster)));
        }
        let row = |i: usize| {
            let partners = region.partners(i);
            (i, partners.start.max(j.first)..partners.end.min(j.last + 1))
        };
        let rows: Vec<_> = i.indices().map(row).filter(|row| !row.1.is_empty()).collect();
        let expansions = parts.into_par_iter().map(|(owner, (exponents, mut pairs))| {
            pairs.sort_by_key(shifts);
            let [r, s] = sums[owner].powers();
            let groups = pairs.chunk_by(|left, right| shifts(left) == shifts(right));
            let series =
                self.leaf_series(&rows, &Vec::from_iter(groups.map(AlikePairs)), exponents);
            Expansion {
                owner,
                series,
                denominator: self.factors(i, r).chain(self.factors(j, s)).collect(),
            }
        });
        self.multiplied(expansions.collect(), vec![Vec::new(); sums.len()])
    }

    /// `Σ U_i·V_j` over `rows`, in integers where those are proved to hold it, and else comb by comb.
    fn leaf_series(&self, rows: &Rows, groups: &[AlikePairs], exponents: Range<usize>) -> Poly {
        let (job, algebra, Range { start, end }) = (self.job, self.algebra, exponents.clone());
        // The spare bit covers the rounding of the bound.
        let bound: f64 = groups.iter().map(|pairs| pairs.bound(rows, end)).sum();
        let fits = |bits: u32| bound < (1_u64 << (bits - 2) >> job.tuning.lost_bits.min(62)) as f64;
        if fits(32) && groups[0].0[0][0].power == 1 {
            let mut room = algebra.zeros(0, exponents.len().div_ceil(2)).coefficients;
            let narrow: &mut [u32] =
                &mut bytemuck::cast_slice_mut(&mut room[..])[..exponents.len()];
            groups.iter().for_each(|pairs| pairs.add_series(job.isa, rows, start, narrow));
            return algebra.of_integers(exponents, |sum| {
                sum.iter_mut().zip(&*narrow).for_each(|(sum, &term)| *sum = (term as i32).into());
            });
        }
        if fits(64) {
            return algebra.of_integers(exponents, |sum| {
                let sum: &mut [u64] = bytemuck::cast_slice_mut(sum);
                groups.iter().for_each(|pairs| pairs.add_series(job.isa, rows, start, sum));
            });
        }
        let quotient = |(i, columns): &(usize, Range<usize>)| {
            let comb = |pairs: AlikePairs, j: usize| {
                let [u, v] = pairs.0[0];
                let exponent = u.exponent(*i).saturating_add(v.exponent(j));
                Comb::new(algebra.field(), pairs.weight(*i, j), exponent, j, v.power as usize)
            };
            let combs =
                groups.iter().flat_map(|&pairs| columns.clone().map(move |j| comb(pairs, j)));
            CombQuotient {
                combs: combs.collect(),
                step: *i,
                power: groups[0].0[0][0].power as usize,
            }
        };
        algebra.sum_of_quotients(exponents, rows.iter().map(quotient).collect())
    }

    /// Adds each series times its denominator to the numerator that it is a part of.
    fn multiplied(
        &self,
        mut expansions: Vec<Expansion>,
        mut numerators: Vec<Scattered>,
    ) -> Vec<Scattered> {
        for expansion in &mut expansions {
            self.job.disturb("staircase series", &mut expansion.series.coefficients);
        }
        let sums: Vec<_> = expansions
            .iter()
            .map(|Expansion { series, denominator, .. }| ProductSum {
                end: series.end(),
                products: vec![[&[series], &denominator[..]].concat()],
            })
            .collect();
        for (expansion, parts) in expansions.iter().zip(self.algebra.sums_of_products(&sums)) {
            numerators[expansion.owner].extend(parts);
        }
        numerators.into_iter().map(|parts| self.algebra.gather(parts)).collect()
    }
}

fn shifts(pair: &[Atom; 2]) -> [u64; 2] {
    pair.map(|atom| atom.shift)
}
