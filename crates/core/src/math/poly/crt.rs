//! Incremental Chinese remaindering of an array.

use rayon::prelude::*;

use super::elementwise::SERIAL_LEN;
use super::field::Field;
use crate::base::number::U256;

/// Integers known modulo a growing product of primes.
pub struct Crt {
    /// The mixed-radix digits: one array for each prime, so that a prime costs 8 bytes an entry.
    digits: Vec<(Field, Vec<u64>)>,
}

impl Crt {
    pub fn new() -> Self {
        Self { digits: Vec::new() }
    }

    pub fn modulus(&self) -> U256 {
        self.digits.iter().map(|(field, _)| U256::from(field.prime)).product()
    }

    /// Takes in the residues modulo one more prime (Garner's algorithm).
    pub fn add(&mut self, field: Field, mut residues: Vec<u64>) {
        for (earlier, digits) in &self.digits {
            let inverse = field.inverse(earlier.prime);
            residues.par_iter_mut().zip(digits).with_min_len(SERIAL_LEN).for_each(
                |(residue, digit)| {
                    *residue = field.mul(*residue + field.prime - digit % field.prime, inverse);
                },
            );
        }
        self.digits.push((field, residues));
    }

    /// Entry `index`, in `0..modulus`.
    pub fn get(&self, index: usize) -> U256 {
        self.digits.iter().rev().fold(U256::ZERO, |value, (field, digits)| {
            value * U256::from(field.prime) + U256::from(digits[index])
        })
    }
}
