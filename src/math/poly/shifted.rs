//! Shifted, truncated polynomials and their linear operations (the paper's appendix A.3).

use super::{Field, Ntt};
use crate::math::simd::{Buffer, Isa};

/// `z^shift` times a dense polynomial whose coefficients have size at most `p/2 + 2`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Poly {
    pub shift: usize,
    pub coefficients: Buffer<f64>,
}

impl Poly {
    /// One past the highest exponent held.
    pub fn end(&self) -> usize {
        self.shift + self.coefficients.len()
    }
}

/// A sum of polynomials whose exponents lie far apart, so that one dense array would be mostly
/// zeros. Those that grow into each other are joined, which is the paper's frontier fusion with
/// the frontier placed wherever it starts to pay.
pub(crate) type Scattered = Vec<Poly>;

/// Power series over a field, modulo `z^precision`.
pub(crate) struct Ring {
    pub(super) ntt: Ntt,
    pub precision: usize,
    /// Polynomials this close are always joined.
    gap: usize,
}

impl Ring {
    pub fn new(isa: Isa, field: Field, precision: usize) -> Self {
        Self { ntt: Ntt::new(isa, field, 2 * precision), precision, gap: 2 * precision.isqrt() }
    }

    pub fn field(&self) -> Field {
        self.ntt.passes.field
    }

    /// Zeros for the exponents `shift..end`, as far as the precision goes. They are written, since
    /// a fresh page that is first read faults twice, and the second fault stops every thread.
    pub(super) fn zeros(&self, shift: usize, end: usize) -> Poly {
        self.extended(&Poly { shift, coefficients: Buffer::default() }, end)
    }

    /// A copy with room for the exponents below `end`.
    fn extended(&self, poly: &Poly, end: usize) -> Poly {
        let len = end.min(self.precision).saturating_sub(poly.shift);
        Poly { shift: poly.shift, coefficients: Buffer::padded(&poly.coefficients, len) }
    }

    pub fn monomial(&self, coefficient: i128, exponent: usize) -> Poly {
        let mut monomial = self.zeros(exponent, exponent.saturating_add(1));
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
    pub fn gather(&self, mut terms: Vec<Poly>) -> Scattered {
        terms.retain(|term| !term.coefficients.is_empty());
        terms.sort_by_key(|term| term.shift);
        let mut groups: Vec<Vec<Poly>> = Vec::new();
        let mut reach = 0;
        for term in terms {
            let (shift, end) = (term.shift, term.end());
            match groups.last_mut() {
                Some(group) if shift <= reach + self.gap => group.push(term),
                _ => groups.push(vec![term]),
            }
            reach = reach.max(end);
        }
        groups.into_iter().map(|group| self.sum(group)).collect()
    }

    /// Multiplies by each `1 − z^step` directly.
    pub fn times_binomials(
        &self,
        poly: &Poly,
        mut steps: impl Iterator<Item = usize> + Clone,
    ) -> Poly {
        let mut product = self.extended(poly, poly.end() + steps.clone().sum::<usize>());
        let mut len = poly.coefficients.len();
        while let Some(step) = steps.next() {
            let other = steps.next();
            len = (len + step + other.unwrap_or(0)).min(product.coefficients.len());
            // A step past the end changes nothing.
            let pair = [step, other.unwrap_or(len)];
            self.ntt.passes.times_binomials(&mut product.coefficients[..len], pair);
        }
        product
    }

    /// Divides by `1 − z^step`: a prefix sum in each residue class.
    pub fn over_binomial(&self, poly: &Poly, step: usize) -> Poly {
        let mut quotient = self.extended(poly, self.precision);
        let mut previous: &[f64] = &[];
        for row in quotient.coefficients.chunks_mut(step) {
            self.ntt.passes.add(row, &previous[..previous.len().min(row.len())]);
            previous = row;
        }
        quotient
    }

    /// `z·poly′`.
    pub fn scaled_derivative(&self, poly: &Poly) -> Poly {
        let mut derivative = self.zeros(poly.shift, poly.end());
        self.ntt.passes.add_ramp(&mut derivative.coefficients, &poly.coefficients, poly.shift);
        derivative
    }

    /// The residues of all `precision` coefficients.
    pub fn residues(&self, poly: &Poly) -> Vec<u64> {
        let mut residues = vec![0; self.precision];
        for (residue, &element) in
            residues.iter_mut().skip(poly.shift).zip(poly.coefficients.iter())
        {
            *residue = self.field().residue(element);
        }
        residues
    }
}
