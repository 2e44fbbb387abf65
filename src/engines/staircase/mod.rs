//! The paper's rational staircase sums (Babichev and Pinchuk, arXiv:2607.17982).

mod atoms;
mod certificate;
mod cross;
#[cfg(test)]
mod expansion;
mod operators;
mod region;
mod schedule;
mod tree;

pub use atoms::Atom;
pub(crate) use certificate::{cost, require, run};
pub(crate) use operators::exact;
pub(crate) use region::Region;
