//! Atoms `χ(j)·z^(αj)/(1 − z^j)^r` (the paper's section 5), and the families made of them.

use std::ops::Range;

use super::region::Interval;

/// A family of series `χ(j)·z^(shift·j)/(1 − z^j)^power`, one for each index `j ≥ 1`, where `χ`
/// is linear in `j`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Atom {
    pub(super) shift: u64,
    pub(super) power: u32,
    pub(super) constant: i64,
    pub(super) slope: i64,
}

impl Atom {
    /// `z^(shift·j)/(1 − z^j)^power`. The operators take a `power` of 1 or 2.
    pub fn new(shift: u64, power: u32) -> Self {
        Self { shift, power, constant: 1, slope: 0 }
    }

    /// The same atom with `χ(j) = constant + slope·j`.
    pub fn weighted(self, constant: i64, slope: i64) -> Self {
        Self { constant, slope, ..self }
    }

    /// `χ(j)`.
    pub(super) fn weight(self, j: usize) -> i128 {
        i128::from(self.constant) + i128::from(self.slope) * j as i128
    }

    /// The lowest exponent at `j`, which saturates far beyond any precision.
    pub(super) fn exponent(self, j: usize) -> usize {
        usize::try_from(self.shift).unwrap_or(usize::MAX).saturating_mul(j)
    }

    /// The exponents that hold the numerator of the atom's sum over `interval`.
    pub(super) fn numerator_exponents(self, interval: Interval) -> Range<usize> {
        let degree = self.power as usize * interval.degree();
        self.exponent(interval.first)..self.exponent(interval.last).saturating_add(degree + 1)
    }
}

/// A sum of atoms of one power.
#[derive(PartialEq, Eq)]
pub(super) struct Family(pub Vec<Atom>);

impl Family {
    /// `Σ factor·z^(shift·j)/(1 − z^j)^power` over the given `(factor, shift)`.
    pub fn new(power: u32, terms: &[(i64, usize)]) -> Self {
        Self(
            terms
                .iter()
                .map(|&(factor, shift)| Atom::new(shift as u64, power).weighted(factor, 0))
                .collect(),
        )
    }

    /// The family times `factor·j`. Its weights must be constant.
    pub fn times_index(&self, factor: i64) -> Self {
        Self(self.0.iter().map(|atom| atom.weighted(0, factor * atom.constant)).collect())
    }

    pub fn power(&self) -> usize {
        self.0[0].power as usize
    }
}

/// `Σ U_i·V_j` over several pairs of families `(U, V)`, which share their denominators. Two pairs
/// make the paper's rank-two fusion.
pub(super) struct PairSum<'a>(pub Vec<(&'a Family, &'a Family)>);

impl PairSum<'_> {
    /// The power of the denominator that every `U` has, and that of every `V`.
    pub fn powers(&self) -> [usize; 2] {
        [self.0[0].0.power(), self.0[0].1.power()]
    }

    pub fn atom_pairs(&self) -> Vec<[Atom; 2]> {
        let mut pairs = Vec::new();
        for (first, second) in &self.0 {
            for &u in &first.0 {
                pairs.extend(second.0.iter().map(|&v| [u, v]));
            }
        }
        pairs
    }
}

/// The families that the paper names, for `K = k`.
pub(super) struct Families {
    pub a: Family,
    pub b: Family,
    /// `R = R⁽¹²⁾ + Q⁽²⁾`.
    pub r12: Family,
    pub q1: Family,
    pub q2: Family,
}

impl Families {
    pub fn new(k: usize) -> Self {
        Self {
            a: Family::new(1, &[(1, 1)]),
            b: Family::new(2, &[(1, 1)]),
            r12: Family::new(2, &[(k as i64 - 1, 1), (-(k as i64), 2)]),
            q1: Family::new(1, &[(1, k + 1)]),
            q2: Family::new(2, &[(1, k + 1)]),
        }
    }
}
