//! The ground floor: errors, numbers, names and progress. It uses nothing else in the crate.

pub(crate) mod damage;
pub(crate) mod engine;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod meter;
pub(crate) mod number;
pub(crate) mod ranges;
pub(crate) mod sequence;
#[cfg(unix)]
pub(crate) mod unix;
