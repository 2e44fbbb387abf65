//! The paper's rational staircase sums (Babichev and Pinchuk, arXiv:2607.17982).

mod atoms;
mod budget;
mod certificate;
mod cross;
mod division;
mod engine;
#[cfg(test)]
mod expansion;
#[cfg(test)]
mod faults;
mod leaf;
mod moments;
mod numerators;
mod operators;
mod region;
mod schedule;
mod totals;
mod tree;

pub use atoms::Atom;
pub use budget::{cost, require};
pub use engine::run;
pub use operators::exact;
pub use region::Region;
