//! Exact counts of the rectangles, tilted or not, whose corners lie on an `n×n` grid of points:
//! the sequence `F(n)`, [OEIS A085582](https://oeis.org/A085582).
//!
//! ```
//! use latrect::Options;
//!
//! let table = latrect::table(1..=1000, &Options::new())?;
//! assert_eq!(table[3], 44);
//! # Ok::<(), latrect::Error>(())
//! ```
//!
//! Every function takes [`Options`], and runs on threads of its own.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod arith;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
mod format;
mod job;
mod memory;
mod number;
mod options;
mod poly;
mod recover;
mod sequence;
mod sieve;
mod simd;
pub mod staircase;
mod store;
mod table;
#[cfg(test)]
mod testing;

pub use engine::Engine;
pub use error::{Error, Result};
pub use options::{Observer, Options};
pub use sequence::Sequence;
pub use store::Damage;
pub use table::{Kernel, MAX_TABLE_N, kernels, stream_table, table};

/// An unsigned integer of 256 bits, from the `ruint` crate. `F(2^48)` has 196.
pub type U256 = ruint::aliases::U256;
