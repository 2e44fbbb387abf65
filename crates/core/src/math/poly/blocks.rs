//! Transforms of any length, truncated to whole blocks, so that their cost has no jump at powers of
//! two.
//!
//! Block `k` of `len` points holds a polynomial modulo `z^len − r[k]`, where `r[k] = w[k]²` does not
//! depend on `len` (see [`super::roots`]). Cut the polynomial into rows of `len` coefficients:
//!
//! ```text
//! f = f₀ + y·f₁ + y²·f₂ + …   for y = z^len,   so   f mod (y − r[k]) = f₀ + r[k]·f₁ + r[k]²·f₂ + …
//! ```
//!
//! Folding is thus evaluation at `y = r[k]`, column by column, and `n` rows come back from `n`
//! residues by Lagrange's interpolation.
//!
//! Blocks `2k` and `2k + 1` have `r = ±w[k]`, and together are block `k` of twice the length. Taking
//! such pairs as one halves the folding, and makes up to half the weights of the interpolation zero.

use rayon::prelude::*;

use super::combinations::MAX_SOURCES;
use super::elementwise::{Passes, SERIAL_LEN};
use super::field::Field;
use super::ntt::MIN_LEN;

/// More blocks waste less in the last one, but cost more to fold and to interpolate.
const MAX_BLOCKS: usize = MAX_SOURCES;

/// The length of the blocks for a product of `len` coefficients.
pub(super) fn block_len(len: usize) -> usize {
    len.div_ceil(MAX_BLOCKS).next_power_of_two().max(MIN_LEN)
}

pub(super) struct BlockWeights {
    passes: Passes,
    /// `powers[k][row]` is `r[k]^row`.
    powers: Vec<Vec<f64>>,
    /// `interpolation[n − 1][source][row]` is what each row of the residues of `n` blocks, taken in
    /// pairs, adds to each row of the polynomial.
    interpolation: Vec<Vec<Vec<u64>>>,
}

impl BlockWeights {
    pub fn new(passes: Passes) -> Self {
        let field = passes.field;
        let unity = field.roots_of_unity();
        let node = |k: usize| {
            let bits = (0..=MAX_BLOCKS.ilog2() as usize).filter(|bit| k >> bit & 1 == 1);
            bits.fold(1, |node, bit| field.mul(node, unity[bit + 1]))
        };
        let nodes: Vec<u64> = (0..MAX_BLOCKS).map(node).collect();
        let powers = |&node: &u64| {
            (0..MAX_BLOCKS as u64).map(|row| field.element(field.pow(node, row))).collect()
        };
        Self {
            passes,
            powers: nodes.iter().map(powers).collect(),
            interpolation: (1..=MAX_BLOCKS).map(|n| paired_basis(field, &nodes[..n])).collect(),
        }
    }

    /// Sets `residue` to `z^offset` times `coefficients`, modulo `block`.
    pub fn fold(&self, residue: &mut [f64], coefficients: &[f64], offset: usize, block: usize) {
        let (len, end) = (residue.len(), offset + coefficients.len());
        debug_assert!(end <= MAX_BLOCKS * len);
        // The first and last rows are partial. Between their edges, all columns have the same rows.
        let mut edges = [0, offset % len, end % len, len];
        edges.sort_unstable();
        for columns in edges.windows(2).map(|pair| pair[0]..pair[1]) {
            let rows = self.powers[block].iter().enumerate().filter_map(|(row, &power)| {
                let first = (row * len + columns.start).checked_sub(offset)?;
                Some((coefficients.get(first..first + columns.len())?, power))
            });
            self.passes.weighted_sum(&mut residue[columns.clone()], &Vec::from_iter(rows));
        }
    }

    /// The lowest coefficients, times `factor`, of the polynomial that has no more rows than its
    /// `residues`: two rows, doubled, for each pair of blocks, and one for a last block on its own.
    pub fn interpolate(&self, coefficients: &mut [f64], residues: &[&[f64]], factor: f64) {
        let (field, len) = (self.passes.field, residues[0].len());
        debug_assert!(coefficients.len() <= residues.len() * len);
        let (factor, basis) = (field.residue(factor), &self.interpolation[residues.len() - 1]);
        let weights = |row: usize| {
            let weight = |polynomial: &Vec<u64>| field.element(field.mul(polynomial[row], factor));
            let sources = residues.iter().copied().zip(basis.iter().map(weight));
            Vec::from_iter(sources.filter(|&(_, weight)| weight != 0.0))
        };
        let rows: Vec<_> = (0..coefficients.len().div_ceil(len)).map(weights).collect();
        // Each chunk of columns goes through all rows, so that the residues leave memory only once.
        let mut chunks: Vec<Vec<&mut [f64]>> = Vec::new();
        chunks.resize_with(len.div_ceil(SERIAL_LEN / 4), Vec::new);
        for row in coefficients.chunks_mut(len) {
            chunks
                .iter_mut()
                .zip(row.chunks_mut(SERIAL_LEN / 4))
                .for_each(|(chunk, part)| chunk.push(part));
        }
        chunks.into_par_iter().enumerate().for_each(|(index, mut targets)| {
            self.passes.weighted_sums(&mut targets, &rows, index * (SERIAL_LEN / 4));
        });
    }
}

/// Lagrange's basis, for residues in pairs. If the rows of a pair are `2a` and `2b`, its blocks hold
/// `a ± node·b`.
fn paired_basis(field: Field, nodes: &[u64]) -> Vec<Vec<u64>> {
    let mut basis: Vec<_> = (0..nodes.len()).map(|k| lagrange(field, nodes, k)).collect();
    let half = field.prime.div_ceil(2);
    for ([first, second], &node) in basis.as_chunks_mut().0.iter_mut().zip(nodes.iter().step_by(2))
    {
        for (a, b) in first.iter_mut().zip(second) {
            let (sum, difference) = (*a + *b, *a + field.prime - *b);
            (*a, *b) = (field.mul(sum, half), field.mul(difference, field.mul(node, half)));
        }
    }
    basis
}

/// The polynomial that is 1 at `nodes[k]` and 0 at the other nodes.
fn lagrange(field: Field, nodes: &[u64], k: usize) -> Vec<u64> {
    let (mut product, mut value) = (vec![1], 1);
    for minus_node in nodes.iter().filter(|&&node| node != nodes[k]).map(|node| field.prime - node)
    {
        product.insert(0, 0);
        for row in 0..product.len() - 1 {
            product[row] = (product[row] + field.mul(product[row + 1], minus_node)) % field.prime;
        }
        value = field.mul(value, nodes[k] + minus_node);
    }
    let scale = field.inverse(value);
    product.into_iter().map(|coefficient| field.mul(coefficient, scale)).collect()
}
