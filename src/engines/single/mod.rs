//! One value with no table up to it. `docs/values.md` has the derivation and the bounds.
//!
//! A tuple of threshold `m`, with its direction scaled by `d`, has `(n − dm)(n − 2d·ay)`
//! placements. So with the *moments* `Z(L) = Σ [1, m + 2ay, 2m·ay]` over the tuples with `m ≤ L`,
//!
//! ```text
//! F(n) = F₀(n) + 2·Σ_{m<n} ⌊(m−1)/2⌋(n−m)² + 4·Σ_d μ(d)·[n², −nd, d²]·Z(⌊n/d⌋)
//! ```
//!
//! Layers `⌊n/d⌋` above a *cut* come from floor sums, and the *tail* below it from a table.

#[cfg(test)]
mod bound_tests;
mod bounds;
pub(crate) mod costs;
mod estimate;
mod euclid;
mod evaluation;
mod formula;
mod lanes;
pub(crate) mod layer;
pub(crate) mod ledger;
mod line;
pub(crate) mod pairs;
pub(crate) mod parts;
mod plan;
mod tail;
#[cfg(test)]
mod tests;

pub(crate) use evaluation::{
    Evaluation, checked_rectangles, rectangles, require_agreement, require_within_limit,
};
