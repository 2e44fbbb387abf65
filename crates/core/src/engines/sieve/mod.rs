//! The sieve engine: both kernels from one squaring and one strided sum, window by window.
//! `docs/sieve.md` proves the identities, and `docs/strided-sum.md` has a worked example and the
//! glossary.
//!
//! ```text
//! 2h = (D − D₂)(D − 3D₂) + z·O² + 2τ − 3σ        squaring, edges
//! c  = m·h − 2(2V + edge)                        strides, edges
//! ```

mod balance;
mod bank;
mod baseline;
mod cells;
mod convolution;
mod edges;
mod folding;
mod laws;
mod layout;
#[cfg(feature = "benches")]
mod likeness;
mod pass;
mod patches;
mod plain;
mod progressions;
mod run;
mod saving;
mod series;
mod short_rings;
mod squaring;
pub(crate) mod step;
mod strides;
#[cfg(test)]
mod tests;
mod tiling;
mod totals;
mod width;
mod worker;

pub use balance::split_banks;
pub use bank::ALIGNMENT;
pub use edges::complete_kernels;
#[cfg(feature = "benches")]
pub use layout::steps;
pub use layout::{COUNT_COST, Layout};
pub use run::{run, run_counts, stream};
pub use saving::{BankLoader, SavedBank};
pub use strides::StrideState;
