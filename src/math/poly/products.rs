//! Sums of truncated products. Products with nearly the same exponents are added as spectra and
//! share one inverse transform, and a right factor is transformed once however often it is used.

use std::ops::Range;

use super::scratch::Scratch;
use super::{Ntt, Poly, Ring, Scattered};

/// A factor with at most this many terms is cheaper to apply term by term.
const SPARSE_TERMS: usize = 12;

/// A product whose factors are cut to what the precision lets matter.
struct Product<'a> {
    shift: usize,
    left: &'a [f64],
    right: &'a [f64],
}

impl Product<'_> {
    fn exponents(&self) -> Range<usize> {
        self.shift..self.shift + self.left.len() + self.right.len() - 1
    }
}

/// Products that share an inverse transform.
struct Batch<'a> {
    exponents: Range<usize>,
    products: Vec<Product<'a>>,
}

/// The points transformed for a batch.
fn cost(span: usize, products: usize) -> usize {
    span * (2 * products + 1)
}

fn batches(mut products: Vec<Product>) -> Vec<Batch> {
    products.sort_by_key(|product| product.shift);
    let mut batches: Vec<Batch> = Vec::new();
    for product in products {
        let exponents = product.exponents();
        if let Some(batch) = batches.last_mut() {
            let joined = batch.exponents.start..batch.exponents.end.max(exponents.end);
            let count = batch.products.len();
            if cost(joined.len(), count + 1)
                <= cost(batch.exponents.len(), count) + cost(exponents.len(), 1)
            {
                batch.exponents = joined;
                batch.products.push(product);
                continue;
            }
        }
        batches.push(Batch { exponents, products: vec![product] });
    }
    batches
}

fn sparse_terms(coefficients: &[f64]) -> Option<Vec<(usize, f64)>> {
    let nonzero =
        coefficients.iter().copied().enumerate().filter(|&(_, coefficient)| coefficient != 0.0);
    let terms: Vec<_> = nonzero.take(SPARSE_TERMS + 1).collect();
    (terms.len() <= SPARSE_TERMS).then_some(terms)
}

impl Ring {
    pub fn product(&self, left: &Poly, right: &Poly) -> Poly {
        self.sum(self.sum_of_products([(left, right)]))
    }

    pub fn sum_of_products<'a>(
        &self,
        pairs: impl IntoIterator<Item = (&'a Poly, &'a Poly)>,
    ) -> Scattered {
        let (mut terms, mut dense) = (Vec::new(), Vec::new());
        for (left, right) in pairs {
            let shift = left.shift.saturating_add(right.shift);
            let room = self.precision.saturating_sub(shift);
            let [left, right] =
                [left, right].map(|poly| &poly.coefficients[..room.min(poly.coefficients.len())]);
            if left.is_empty() || right.is_empty() {
                continue;
            }
            let product = Product { shift, left, right };
            match self.term_by_term(&product) {
                Some(term) => terms.push(term),
                None => dense.push(product),
            }
        }
        terms.extend(self.by_transforms(&batches(dense)));
        self.gather(terms)
    }

    fn term_by_term(&self, product: &Product) -> Option<Poly> {
        let (terms, other) = match sparse_terms(product.left) {
            Some(terms) => (terms, product.right),
            None => (sparse_terms(product.right)?, product.left),
        };
        let Poly { shift, mut coefficients } = self.zeros(product.shift, product.exponents().end);
        let len = coefficients.len();
        for (exponent, factor) in terms {
            let source = &other[..other.len().min(len - exponent)];
            self.ntt.passes.combine(&mut coefficients[exponent..], 1.0, source, factor);
        }
        Some(Poly { shift, coefficients })
    }

    fn by_transforms(&self, batches: &[Batch]) -> Vec<Poly> {
        // Each use of a right factor, with the points that it needs, in the order of the work.
        let uses: Vec<(&[f64], usize)> = batches
            .iter()
            .flat_map(|batch| {
                batch
                    .products
                    .iter()
                    .map(|product| (product.right, Ntt::points(batch.exponents.len())))
            })
            .collect();
        let mut remaining = &uses[..];
        let mut kept: Vec<(&[f64], Scratch)> = Vec::new();
        let mut sums = Vec::new();
        for Batch { exponents, products } in batches {
            let points = Ntt::points(exponents.len());
            let mut sum: Option<Scratch> = None;
            for product in products {
                let is_right = |factor: &[f64]| std::ptr::eq(factor, product.right);
                let right = match kept.iter().position(|(factor, _)| is_right(factor)) {
                    Some(found) => kept.swap_remove(found).1,
                    None => {
                        let needs = remaining.iter().filter(|(factor, _)| is_right(factor));
                        self.ntt.spectrum(
                            product.right,
                            0,
                            needs.fold(points, |most, need| most.max(need.1)),
                        )
                    }
                };
                let mut left =
                    self.ntt.spectrum(product.left, product.shift - exponents.start, points);
                match &mut sum {
                    Some(sum) => self.ntt.passes.add_products(&mut sum[..points], &left, &right),
                    None => {
                        self.ntt.passes.multiply(&mut left[..points], &right);
                        sum = Some(left);
                    }
                }
                remaining = &remaining[1..];
                if remaining.iter().any(|(factor, _)| is_right(factor)) {
                    kept.push((product.right, right));
                }
            }
            let len = exponents.len().min(self.precision - exponents.start);
            let coefficients =
                sum.map(|sum| self.ntt.coefficients(sum, points, len)).unwrap_or_default();
            sums.push(Poly { shift: exponents.start, coefficients });
        }
        sums
    }
}
