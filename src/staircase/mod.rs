//! The paper's rational staircase sums (Babichev and Pinchuk, arXiv:2607.17982).
//!
//! [`wedge`] and [`triangle`] expand a sum of products of [`Atom`]s over an index region into a
//! power series, in `O(N log² N)` for `k ≈ √N`. They are the tool behind
//! [`Engine::Staircase`](crate::Engine::Staircase), and serve any count of that shape.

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
pub use operators::{triangle, wedge};
