//! The sieve engine: both kernels from one squaring and one strided sum, window by window.
//! `docs/sieve.md` proves the identities.
//!
//! ```text
//! 2h = (D − D₂)(D − 3D₂) + z·O² + 2τ − 3σ        squaring, edges
//! c  = m·h − 2(2V + edge)                        strides, edges
//! ```

mod balance;
mod bank;
mod baseline;
mod cells;
mod cyclic;
mod edges;
mod first_bank;
mod folding;
mod laws;
mod layout;
#[cfg(any(test, feature = "internals"))]
mod likeness;
mod pass;
mod patches;
mod plain;
mod progressions;
mod run;
mod series;
mod squaring;
mod strides;
#[cfg(test)]
mod tests;
mod tiling;
mod totals;
mod width;
mod worker;

pub(crate) use balance::split_banks;
pub(crate) use bank::{ALIGNMENT, Bank};
pub(crate) use baseline::Baseline;
pub(crate) use edges::complete_kernels;
pub(crate) use laws::Inflow;
pub(crate) use layout::Layout;
#[cfg(feature = "internals")]
pub(crate) use layout::steps;
pub(crate) use run::run;
pub(crate) use strides::{Strides, wrapping_sum};
