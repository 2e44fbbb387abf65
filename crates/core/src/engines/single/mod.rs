//! One value with no table up to it. `docs/values.md` has the derivation and the bounds.
//!
//! A tuple of threshold `m`, with its direction scaled by `d`, has `(n − dm)(n − 2d·ay)`
//! placements. So with the *moments* `Z(L) = Σ [1, m + 2ay, 2m·ay]` over the tuples with `m ≤ L`,
//!
//! ```text
//! F(n) = F₀(n) + 2·Σ_{m<n} ⌊(m−1)/2⌋(n−m)² + 4·Σ_d μ(d)·[n², −nd, d²]·Z(⌊n/d⌋)
//! ```
//!
//! The *layer* of `d` is the tuples with `m ≤ ⌊n/d⌋`. Floor sums give the layers above a *cut*,
//! taking each odd `d` together with its double. The rest is the *tail*, and comes from a table.

mod block;
#[cfg(test)]
mod bound_tests;
mod bounds;
mod columns;
pub(crate) mod costs;
mod counts;
mod estimate;
mod evaluation;
#[cfg(test)]
mod fault_tests;
mod formula;
mod injection;
mod lanes;
pub(crate) mod layer;
pub(crate) mod ledger;
mod leftover;
mod line;
pub(crate) mod pairs;
pub(crate) mod parts;
mod plan;
mod row;
mod sealed;
mod small;
mod tail;
#[cfg(test)]
mod tests;
mod wide;

pub use counts::tuples_up_to;
pub use evaluation::{
    Evaluation, SquareValues, quantities, rectangles, require_agreement, require_within_limit,
};
