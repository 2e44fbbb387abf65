//! `R(n, k)`, the rectangles on an `n×k` grid. `docs/grids.md` has the derivation and the bounds.
//!
//! A *quadruple* `a, b, x, y ≥ 1` has the width `ax + by` and the height `bx + ay`. The *layer* of
//! `d` is the quadruples whose box, scaled by `d`, fits the grid. With `[t] = max(t, 0)`,
//!
//! ```text
//! R(n, k) = C(n,2)·C(k,2) + Σ_d μ(d)·Σ [n − d·width]·[k − d·height]
//! ```
//!
//! The engines here give the second term, the *tilted* rectangles.

mod ends;
mod lanes;
mod layer;
mod lines;
pub(crate) mod list;
pub(crate) mod needs;
mod pairs;
mod pass;
mod polygon;
mod progressions;
pub(crate) mod row;
pub(crate) mod series;
pub(crate) mod sheet;
pub(crate) mod sides;
mod sums;
mod tail;
#[cfg(test)]
mod tests;
pub(crate) mod triangle;
pub(crate) mod value;
