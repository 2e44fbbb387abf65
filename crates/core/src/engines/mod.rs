//! The algorithms. They know nothing of files or terminals.

pub(crate) mod emitter;
pub(crate) mod euclid;
#[cfg(any(test, feature = "testing"))]
pub(crate) mod fault;
pub(crate) mod grid;
pub(crate) mod job;
pub(crate) mod pipeline;
pub(crate) mod planner;
pub(crate) mod recover;
pub(crate) mod settings;
pub(crate) mod sieve;
pub(crate) mod single;
pub(crate) mod staircase;
mod threads;
pub(crate) mod tuning;
