//! Shifted, truncated polynomials and their linear operations (the paper's appendix A.3).

use std::ops::Range;
use std::sync::atomic::AtomicUsize;

use rayon::prelude::*;

use super::blocks::BlockWeights;
use super::elementwise::SERIAL_LEN;
use super::field::Field;
use super::ntt::Ntt;
use super::pool::{Elements, Pool};
use crate::math::simd::Isa;

/// No product is transformed that is more than this many times as long as what is wanted of it.
/// At a precision near `2^30` that keeps within the fields' roots of unity, of order `2^32`.
pub(super) const LONGEST_PRODUCT: usize = 3;

/// `z^shift` times a dense polynomial whose coefficients have size at most `p/2 + 2`.
#[derive(Clone, Debug, Default)]
pub struct Poly {
    pub shift: usize,
    pub coefficients: Elements,
}

impl Poly {
    pub(super) fn len(&self) -> usize {
        self.coefficients.len()
    }

    /// One past the highest exponent held.
    pub fn end(&self) -> usize {
        self.shift + self.len()
    }
}

/// A sum of polynomials whose exponents lie far apart, so that one dense array would be mostly
/// zeros. Those that grow into each other are joined, which is the paper's frontier fusion with
/// the frontier placed wherever it starts to pay.
pub type Scattered = Vec<Poly>;

/// Power series over a field, modulo `z^precision`.
pub struct Algebra {
    pub precision: usize,
    pub(super) ntt: Ntt,
    pub(super) blocks: BlockWeights,
    pub(super) pool: Pool,
    /// How many more words of spectra all products together may hold, to keep more threads busy.
    pub(super) spare_words: AtomicUsize,
    /// Polynomials this close are always joined.
    nearness: usize,
}

impl Algebra {
    pub fn new(isa: Isa, field: Field, precision: usize) -> Self {
        let ntt = Ntt::new(isa, field, LONGEST_PRODUCT * precision);
        let blocks = BlockWeights::new(ntt.passes);
        Self {
            precision,
            ntt,
            blocks,
            pool: Pool::default(),
            spare_words: AtomicUsize::new(precision * (rayon::current_num_threads() / 8).min(2)),
            nearness: 2 * precision.isqrt(),
        }
    }

    pub fn field(&self) -> Field {
        self.ntt.passes.field
    }

    /// Zeros for the exponents `shift..end`, as far as the precision goes.
    pub fn zeros(&self, shift: usize, end: usize) -> Poly {
        let len = end.min(self.precision).saturating_sub(shift);
        Poly { shift, coefficients: self.pool.padded(&[], len) }
    }

    #[cfg(test)]
    pub fn monomial(&self, coefficient: i128, exponent: usize) -> Poly {
        let mut monomial = self.zeros(exponent, exponent + 1);
        monomial.coefficients.fill(self.field().element(coefficient));
        monomial
    }

    /// The sum, as one dense polynomial.
    pub fn sum(&self, mut terms: Vec<Poly>) -> Poly {
        terms.retain(|term| !term.coefficients.is_empty());
        let shift = terms.iter().map(|term| term.shift).min().unwrap_or(0);
        let end = terms.iter().map(Poly::end).max().unwrap_or(0);
        let mut sum = match terms.iter().position(|term| (term.shift, term.end()) == (shift, end)) {
            Some(widest) => terms.swap_remove(widest),
            None => self.zeros(shift, end),
        };
        for term in terms {
            self.ntt.passes.add(&mut sum.coefficients[term.shift - shift..], &term.coefficients);
        }
        sum
    }

    /// The sum, with only those terms joined that touch or nearly do.
    pub fn gather(&self, terms: Vec<Poly>) -> Scattered {
        let clusters = self.clusters(terms, |term| term.shift..term.end());
        clusters.into_iter().map(|(_, terms)| self.sum(terms)).collect()
    }

    /// Groups the items whose exponents below the precision touch or nearly do, and gives each
    /// group's exponents. Items that have none are left out.
    pub fn clusters<T>(
        &self,
        mut items: Vec<T>,
        exponents: impl Fn(&T) -> Range<usize>,
    ) -> Vec<(Range<usize>, Vec<T>)> {
        items.sort_by_key(|item| exponents(item).start);
        let mut clusters: Vec<(Range<usize>, Vec<T>)> = Vec::new();
        for item in items {
            let Range { start, end } = exponents(&item);
            let end = end.min(self.precision);
            match clusters.last_mut() {
                _ if start >= end => {}
                Some((reach, members)) if start <= reach.end + self.nearness => {
                    reach.end = reach.end.max(end);
                    members.push(item);
                }
                _ => clusters.push((start..end, vec![item])),
            }
        }
        clusters
    }

    /// `Π (1 − z^step)`, without transforms.
    pub fn product_of_binomials(&self, mut steps: impl Iterator<Item = usize> + Clone) -> Poly {
        let Poly { shift, mut coefficients } = self.zeros(0, 1 + steps.clone().sum::<usize>());
        coefficients[0] = 1.0;
        let mut len = 1;
        while let Some(step) = steps.next() {
            let other = steps.next();
            len = (len + step + other.unwrap_or(0)).min(coefficients.len());
            // A step past the end changes nothing.
            self.ntt.passes.times_binomials(&mut coefficients[..len], [step, other.unwrap_or(len)]);
        }
        Poly { shift, coefficients }
    }

    /// Divides by `1 − z^step`: a prefix sum in each residue class.
    pub fn over_binomial(&self, poly: &Poly, step: usize) -> Poly {
        let len = self.precision.saturating_sub(poly.shift);
        let mut quotient =
            Poly { shift: poly.shift, coefficients: self.pool.padded(&poly.coefficients, len) };
        let mut previous: &[f64] = &[];
        for row in quotient.coefficients.chunks_mut(step) {
            self.ntt.passes.add(row, &previous[..previous.len().min(row.len())]);
            previous = row;
        }
        quotient
    }

    /// `z·poly′`, for a polynomial that has only its constant term below `z^lowest`.
    pub fn scaled_derivative(&self, poly: &Poly, lowest: usize) -> Poly {
        let mut derivative = self.zeros(lowest, poly.end());
        let source = poly.coefficients.get(lowest - poly.shift..).unwrap_or_default();
        self.ntt.passes.add_ramp(&mut derivative.coefficients, source, lowest);
        derivative
    }

    /// The residues of all `precision` coefficients.
    pub fn residues(&self, poly: &Poly) -> Vec<u64> {
        // The residues are not from the pool, so it makes room for them.
        self.pool.shrink();
        let mut residues = vec![0; self.precision];
        let held = residues.par_iter_mut().skip(poly.shift).zip(&poly.coefficients[..]);
        held.with_min_len(SERIAL_LEN)
            .for_each(|(residue, &element)| *residue = self.field().residue(element));
        residues
    }
}
