//! Arithmetic functions.

mod divisors;

pub(crate) use divisors::OddDivisorCounts;
