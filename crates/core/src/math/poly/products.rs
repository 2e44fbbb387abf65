//! Sums of truncated products. Products with nearly the same exponents are added as spectra and
//! share one inverse transform, and a factor is transformed once however many products have it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::blocks::block_len;
use super::elementwise::SERIAL_LEN;
use super::pool::Elements;
use super::shifted::{Algebra, LONGEST_PRODUCT, Poly, Scattered};

/// Entries left between spectra, so that their equal indices fall in different sets of the caches.
const PADDING: usize = 72;

/// A sum of products of one or more factors each, wanted below `z^end`.
pub struct ProductSum<'a> {
    pub end: usize,
    pub products: Vec<Vec<&'a Poly>>,
}

/// A product whose factors are cut to the terms that can contribute below its end.
struct CutProduct<'a> {
    exponents: Range<usize>,
    factors: Vec<&'a [f64]>,
}

impl<'a> CutProduct<'a> {
    /// `None` if nothing of the product lies below `end`.
    fn new(factors: &'a [Cow<Poly>], end: usize) -> Option<Self> {
        let shift = factors.iter().map(|factor| factor.shift).sum();
        let room = end.saturating_sub(shift);
        let cut = |factor: &'a Cow<Poly>| &factor.coefficients[..room.min(factor.len())];
        let factors: Vec<_> = factors.iter().map(cut).collect();
        let degrees = factors.iter().map(|factor| factor.len().checked_sub(1));
        Some(Self { exponents: shift..shift + degrees.sum::<Option<usize>>()? + 1, factors })
    }
}

/// Products of one sum that share an inverse transform.
struct ProductBatch<'a> {
    /// The index of the sum.
    sum: usize,
    exponents: Range<usize>,
    products: Vec<CutProduct<'a>>,
}

fn batches(sum: usize, mut products: Vec<CutProduct>) -> Vec<ProductBatch> {
    // Most factors are shared, so a product brings about one transform, and the batch one more.
    let cost = |exponents: &Range<usize>, products: usize| exponents.len() * (products + 1);
    products.sort_by_key(|product| product.exponents.start);
    let mut batches: Vec<ProductBatch> = Vec::new();
    for product in products {
        let exponents = product.exponents.clone();
        if let Some(batch) = batches.last_mut() {
            let joined = batch.exponents.start..batch.exponents.end.max(exponents.end);
            let count = batch.products.len();
            if cost(&joined, count + 1) <= cost(&batch.exponents, count) + cost(&exponents, 1) {
                batch.exponents = joined;
                batch.products.push(product);
                continue;
            }
        }
        batches.push(ProductBatch { sum, exponents, products: vec![product] });
    }
    batches
}

/// A polynomial to transform: `z^offset` times `coefficients`.
struct Operand<'a> {
    coefficients: &'a [f64],
    offset: usize,
    /// The most blocks that any of its products needs.
    blocks: usize,
}

/// The index in `operands` of `wanted`, which is added if it is new.
///
/// Operands are the same if they are the same slice of memory at the same offset. All are borrowed
/// for the whole call, so equal addresses mean equal contents; equal contents elsewhere only cost a
/// second transform.
fn index_of<'a>(operands: &mut Vec<Operand<'a>>, wanted: Operand<'a>) -> usize {
    let is_same = |known: &Operand| {
        std::ptr::eq(known.coefficients, wanted.coefficients) && known.offset == wanted.offset
    };
    let Some(index) = operands.iter().position(is_same) else {
        operands.push(wanted);
        return operands.len() - 1;
    };
    operands[index].blocks = operands[index].blocks.max(wanted.blocks);
    index
}

impl Algebra {
    pub fn product(&self, factors: &[&Poly]) -> Poly {
        self.product_below(self.precision, factors)
    }

    pub(super) fn product_below(&self, end: usize, factors: &[&Poly]) -> Poly {
        let sums = self.sums_of_products(&[ProductSum { end, products: vec![factors.to_vec()] }]);
        self.sum(sums.into_iter().flatten().collect())
    }

    /// Each sum as one dense polynomial, to the full precision.
    pub fn dense_sums<const COUNT: usize>(&self, sums: [Vec<Vec<&Poly>>; COUNT]) -> [Poly; COUNT] {
        let sums = sums.map(|products| ProductSum { end: self.precision, products });
        let mut results = self.sums_of_products(&sums).into_iter();
        std::array::from_fn(|_| self.sum(results.next().unwrap_or_default()))
    }

    pub fn sums_of_products(&self, sums: &[ProductSum]) -> Vec<Scattered> {
        debug_assert!(sums.iter().all(|sum| sum.end <= self.precision));
        let shortened: Vec<Vec<_>> = sums
            .iter()
            .map(|sum| {
                sum.products.iter().map(|factors| self.shortened(factors, sum.end)).collect()
            })
            .collect();
        let batches_of = |index: usize| {
            let cut = |factors| CutProduct::new(Vec::as_slice(factors), sums[index].end);
            batches(index, shortened[index].iter().filter_map(cut).collect())
        };
        let batches: Vec<_> = (0..sums.len()).flat_map(batches_of).collect();
        let mut terms = vec![Vec::new(); sums.len()];
        for (batch, poly) in batches.iter().zip(self.by_transforms(&batches, sums)) {
            terms[batch.sum].push(poly);
        }
        terms.into_iter().map(|terms| self.gather(terms)).collect()
    }

    /// The same product, with its last factors multiplied out while it reaches too far past `end`.
    fn shortened<'a>(&self, factors: &[&'a Poly], end: usize) -> Vec<Cow<'a, Poly>> {
        let mut factors: Vec<_> = factors.iter().copied().map(Cow::Borrowed).collect();
        while let Some(exponents) = CutProduct::new(&factors, end).map(|cut| cut.exponents)
            && let room = end - exponents.start
            && exponents.len() > LONGEST_PRODUCT * room
        {
            let last = factors.split_off(factors.len() - 2);
            let end = last[0].shift + last[1].shift + room;
            factors.push(Cow::Owned(self.product_below(end, &[&last[0], &last[1]])));
        }
        factors
    }

    /// The sum of each batch.
    ///
    /// A batch of at most `n·len` coefficients is fixed by its residues modulo the first `n` blocks
    /// (see [`super::blocks`]). So the work goes by pairs of blocks, and only one pair of each
    /// operand's spectrum need be held:
    ///
    /// ```text
    /// operands ─fold─▶ ─forward─▶ spectra ─multiply, add─▶ ─inverse─▶ residues ─interpolate─▶ sums
    ///          └─────────────────── for each pair ──────────────────┘
    /// ```
    fn by_transforms(&self, batches: &[ProductBatch], sums: &[ProductSum]) -> Vec<Poly> {
        let Some(longest) = batches.iter().map(|batch| batch.exponents.len()).max() else {
            return Vec::new();
        };
        let len = block_len(longest);
        let blocks = |batch: &ProductBatch| batch.exponents.len().div_ceil(len);

        // 1. List the distinct operands, and write each product as their indices. Its first factor
        //    carries its offset within the batch.
        let mut operands = Vec::new();
        let mut recipes: Vec<Vec<Vec<usize>>> = vec![Vec::new(); batches.len()];
        for (batch, recipe) in batches.iter().zip(&mut recipes) {
            for CutProduct { exponents, factors } in &batch.products {
                debug_assert!(exponents.end - batch.exponents.start <= blocks(batch) * len);
                let mut offset = exponents.start - batch.exponents.start;
                let indices = factors.iter().map(|&coefficients| {
                    let offset = std::mem::take(&mut offset);
                    index_of(&mut operands, Operand { coefficients, offset, blocks: blocks(batch) })
                });
                recipe.push(indices.collect());
            }
        }

        // 2. Each batch's residue modulo one pair, or modulo its first block, or none.
        let rows_a_task = (SERIAL_LEN / 8).div_ceil(len);
        let of_pair = |pair: usize| -> Vec<Elements> {
            // A pair is one block of twice the length, and its spectrum starts with its first's.
            let block = |data: &[f64]| if data.len() == len { 2 * pair } else { pair };
            let filled = |blocks: usize, fill: &dyn Fn(&mut [f64])| {
                if blocks <= 2 * pair {
                    return Elements::default();
                }
                let points = len * (blocks - 2 * pair).min(2);
                let mut data = self.pool.take(points + PADDING);
                data.truncate(points);
                fill(&mut data);
                data
            };
            let spectrum = |operand: &Operand| {
                filled(operand.blocks, &|spectrum| {
                    self.blocks.fold(
                        spectrum,
                        operand.coefficients,
                        operand.offset,
                        block(spectrum),
                    );
                    self.ntt.forward_block(spectrum, block(spectrum));
                })
            };
            let spectra: Vec<_> =
                operands.par_iter().with_min_len(rows_a_task).map(spectrum).collect();
            let factors =
                |indices: &Vec<usize>| indices.iter().map(|&index| &*spectra[index]).collect();
            let residue = |(batch, recipe): (_, &Vec<_>)| {
                filled(blocks(batch), &|residue| {
                    self.ntt
                        .passes
                        .sum_of_products(residue, &Vec::from_iter(recipe.iter().map(factors)));
                    self.ntt.inverse_block(residue, block(residue));
                })
            };
            batches.par_iter().zip(&recipes).with_min_len(rows_a_task).map(residue).collect()
        };

        // 3. Each pass ends with a wait for its last thread, so pairs go side by side as far as there
        //    is memory to spare. They take only half of what is idle, so they seldom raise the peak.
        let (pairs, words) = (longest.div_ceil(2 * len), 2 * len * operands.len());
        let idle = self
            .pool
            .idle_room(2 * len + PADDING)
            .saturating_sub(operands.len() + pairs * batches.len());
        let more = |spare: usize| (spare / words).min(idle / 2 / operands.len()).min(pairs - 1);
        let more =
            more(self.spare_words.update(Relaxed, Relaxed, |spare| spare - more(spare) * words));
        let (mut residues, rounds) = (Vec::new(), pairs.div_ceil(1 + more));
        for round in 0..rounds {
            let pairs = round * pairs / rounds..(round + 1) * pairs / rounds;
            residues.par_extend(pairs.into_par_iter().map(of_pair));
        }
        self.spare_words.fetch_add(more * words, Relaxed);

        // 4. Recover only the coefficients that are wanted.
        let recovered = |(index, batch): (usize, &ProductBatch)| {
            let Range { start, end } = batch.exponents;
            let mut coefficients = self.pool.take(end.min(sums[batch.sum].end) - start);
            let rows: Vec<_> = residues.iter().flat_map(|pair| pair[index].chunks(len)).collect();
            self.blocks.interpolate(&mut coefficients, &rows, self.ntt.normaliser(len));
            Poly { shift: start, coefficients }
        };
        batches.par_iter().enumerate().with_min_len(rows_a_task).map(recovered).collect()
    }
}
