//! Polynomials over prime fields: transforms, truncated products, inverses and the CRT.

mod blocks;
#[cfg(test)]
mod bounds;
mod butterflies;
mod combinations;
mod combs;
mod crt;
mod elementwise;
mod field;
mod inverse;
mod ntt;
mod pool;
mod products;
mod radix;
mod roots;
mod shifted;
#[cfg(test)]
mod tests;

pub(crate) use combs::{Comb, CombQuotient};
pub(crate) use crt::Crt;
pub(crate) use field::{Field, PRIMES};
pub(crate) use ntt::Ntt;
pub(crate) use products::ProductSum;
pub(crate) use shifted::{Algebra, Poly, Scattered};
