//! *Combs*: series whose terms lie at equal steps, written out term by term.

use std::ops::Range;

use super::elementwise::{Passes, for_chunks};
use super::field::Field;
use super::shifted::{Algebra, Poly};
use crate::math::buffer::Buffer;
use crate::math::simd::{ROUNDER, Simd, dispatch};

/// This many residues below `2^50` add up within 63 bits.
pub(super) const MAX_QUOTIENTS: usize = 1 << 13;
/// Rows are padded to a multiple of this, so that the compiler's vector loop leaves no tail.
const ROW_UNIT: usize = 32;

/// `a + b` for residues below `prime`. Sums need no products, so they are cheapest in integers.
#[inline(always)]
fn add(a: i64, b: i64, prime: i64) -> i64 {
    let excess = a.wrapping_add(b).wrapping_sub(prime);
    excess.wrapping_add(excess >> 63 & prime)
}

/// `weight·z^exponent/(1 − z^step)^power`, for a power of 1 or 2.
#[derive(Clone, Copy, Debug)]
pub struct Comb {
    /// The exponent of the next term.
    exponent: usize,
    step: usize,
    /// The next term's coefficient, and what each later one adds to it. Both are below `p`.
    coefficient: i64,
    growth: i64,
}

impl Comb {
    pub fn new(field: Field, weight: i128, exponent: usize, step: usize, power: usize) -> Self {
        debug_assert!(step > 0 && (1..=2).contains(&power));
        let coefficient = field.residue(field.element(weight)) as i64;
        Self { exponent, step, coefficient, growth: if power == 2 { coefficient } else { 0 } }
    }

    /// This comb without its terms below `start`.
    fn skipped_to(self, field: Field, start: usize) -> Self {
        let terms = start.saturating_sub(self.exponent).div_ceil(self.step);
        let grown =
            if self.growth == 0 { 0 } else { field.mul(self.growth as u64, terms as u64) as i64 };
        let coefficient = add(self.coefficient, grown, field.prime as i64);
        Self { exponent: self.exponent + terms * self.step, coefficient, ..self }
    }

    /// Moves the next terms into `cells`, which start at the exponent `start`.
    #[inline(always)]
    fn drain_into(&mut self, cells: &mut [i64], start: usize, prime: i64) {
        while let Some(cell) = cells.get_mut(self.exponent - start) {
            *cell = add(*cell, self.coefficient, prime);
            if self.growth != 0 {
                self.coefficient = add(self.coefficient, self.growth, prime);
            }
            self.exponent += self.step;
        }
    }
}

/// A sum of combs over `(1 − z^step)^power`, for a power of 1 or 2.
pub struct CombQuotient {
    pub combs: Vec<Comb>,
    pub step: usize,
    pub power: usize,
}

impl Algebra {
    /// The sum of `combs`, none of which starts below `exponents`.
    pub fn sum_of_combs(&self, exponents: Range<usize>, combs: &[Comb]) -> Poly {
        let Passes { isa, field } = self.ntt.passes;
        let mut sum = self.zeros(exponents.start, exponents.end);
        for_chunks(&mut sum.coefficients, |at, cells| {
            let (start, cells) = (exponents.start + at, bytemuck::cast_slice_mut(cells));
            for comb in combs {
                comb.skipped_to(field, start).drain_into(cells, start, field.prime as i64);
            }
            to_elements(isa, field, cells);
        });
        sum
    }

    /// The polynomial whose coefficients `add` adds to zeros.
    pub fn of_integers(&self, exponents: Range<usize>, add: impl FnOnce(&mut [i64])) -> Poly {
        let Passes { isa, field } = self.ntt.passes;
        let mut poly = self.zeros(exponents.start, exponents.end);
        add(bytemuck::cast_slice_mut(&mut poly.coefficients[..]));
        for_chunks(&mut poly.coefficients, |_, cells| {
            to_elements(isa, field, bytemuck::cast_slice_mut(cells))
        });
        poly
    }

    /// The sum of `quotients`, none of which starts below `exponents`.
    pub fn sum_of_quotients(&self, exponents: Range<usize>, quotients: Vec<CombQuotient>) -> Poly {
        debug_assert!(quotients.len() <= MAX_QUOTIENTS);
        let Passes { isa, field } = self.ntt.passes;
        // The last row of each quotient is added whole.
        let overhang = quotients.iter().map(|quotient| quotient.step).max().unwrap_or(0) + ROW_UNIT;
        let mut coefficients = self.pool.padded(&[], exponents.len() + overhang);
        let cells = bytemuck::cast_slice_mut(&mut coefficients[..]);
        for quotient in quotients {
            add_quotient(isa, field.prime as i64, cells, exponents.clone(), quotient);
        }
        to_elements(isa, field, cells);
        coefficients.truncate(exponents.len());
        Poly { shift: exponents.start, coefficients }
    }
}

dispatch!(fn to_elements = to_elements_lanes(field: Field, cells: &mut [i64]));
/// Replaces integers by the bits of their field elements.
#[inline(always)]
fn to_elements_lanes<S: Simd>(_: S, field: Field, cells: &mut [i64]) {
    let (prime, reciprocal) = (field.prime as i64, 1.0 / field.prime as f64);
    // Small integers convert by their bits, which every back end does in vectors.
    if cells.iter().fold(0, |all, cell| all | cell.wrapping_add(1 << 50)) >> 51 == 0 {
        for cell in cells {
            let double = f64::from_bits(ROUNDER.to_bits().wrapping_add_signed(*cell)) - ROUNDER;
            *cell = field.reduce(double).to_bits() as i64;
        }
        return;
    }
    for cell in cells {
        let quotient =
            (*cell as f64 * reciprocal + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
        let remainder = cell.wrapping_sub((quotient as i64).wrapping_mul(prime));
        *cell = field.reduce(remainder as f64).to_bits() as i64;
    }
}

dispatch!(fn add_quotient = add_quotient_lanes(prime: i64, sum: &mut [i64], exponents: Range<usize>, quotient: CombQuotient));
/// Dividing by `1 − z^step` is a running sum down the columns of rows of `step` exponents. After
/// each row, `once` holds that row of the combs over the first power, and `twice` over the second.
/// Their entries past `step` stay zero.
#[inline(always)]
fn add_quotient_lanes<S: Simd>(
    _: S,
    prime: i64,
    sum: &mut [i64],
    exponents: Range<usize>,
    CombQuotient { mut combs, step, power }: CombQuotient,
) {
    let width = step.next_multiple_of(ROW_UNIT);
    let (mut once, mut twice) = (Buffer::zeroed(width), Buffer::zeroed(width));
    let (once, twice) = (&mut once[..width], &mut twice[..width]);
    let first = combs.iter().map(|comb| comb.exponent).min().unwrap_or(exponents.end);
    for start in (first..exponents.end).step_by(step) {
        for comb in &mut combs {
            comb.drain_into(&mut once[..step], start, prime);
        }
        let row = sum[start - exponents.start..][..width].iter_mut().zip(&*once);
        if power == 1 {
            row.for_each(|(sum, &once)| *sum = sum.wrapping_add(once));
        } else {
            for ((sum, &once), twice) in row.zip(&mut *twice) {
                *twice = add(*twice, once, prime);
                *sum = sum.wrapping_add(*twice);
            }
        }
    }
}
