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

pub use combs::{Comb, CombQuotient};
pub use crt::Crt;
pub use field::{Field, PRIMES};
#[cfg(any(test, feature = "benches"))]
pub use ntt::Ntt;
pub use products::ProductSum;
pub use shifted::{Algebra, Poly, Scattered};
