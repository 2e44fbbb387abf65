//! Arithmetic functions.

mod divisors;
mod mertens;
mod powers;

pub(crate) use divisors::OddDivisorCounts;
pub(crate) use mertens::{Mertens, SmallMertens, mobius, mobius_at};
pub(crate) use powers::{Triple, power_sums, signed, third};
