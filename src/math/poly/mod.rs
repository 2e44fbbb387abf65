//! Polynomials over prime fields: transforms, truncated products, inverses and the CRT.

mod butterflies;
mod crt;
mod elementwise;
mod field;
mod inverse;
mod ntt;
mod products;
mod roots;
mod scratch;
mod shifted;

pub(crate) use crt::Crt;
pub(crate) use field::{Field, PRIMES};
pub(crate) use ntt::Ntt;
pub(crate) use shifted::{Poly, Ring, Scattered};
#[cfg(test)]
mod tests;
