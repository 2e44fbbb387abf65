//! Arithmetic functions.

mod divisors;
mod mertens;
mod mobius;
mod powers;
mod primes;
mod total;

pub use divisors::OddDivisorCounts;
pub use mertens::{Mertens, SmallMertens};
pub use mobius::{mobius, mobius_at, mobius_on};
pub use powers::{Triple, power_sums, signed, third};
pub use primes::{divisors_with_totients, factors, primes};
pub use total::wrapping_sum;
