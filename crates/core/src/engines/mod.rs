//! The algorithms. They know nothing of files or terminals.

pub(crate) mod emitter;
mod euclid;
pub(crate) mod fault;
pub(crate) mod grid;
pub(crate) mod job;
pub(crate) mod pipeline;
pub(crate) mod planner;
pub(crate) mod recover;
pub(crate) mod sieve;
pub(crate) mod single;
pub(crate) mod staircase;
mod threads;
