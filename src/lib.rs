//! Exact counts of the rectangles, tilted or not, whose corners lie on an `n×n` grid of points:
//! the sequence `F(n)`, [OEIS A085582](https://oeis.org/A085582).
//!
//! ```
//! use latrect::Options;
//!
//! let table = latrect::table(1..=1000, &Options::new())?;
//! assert_eq!(table[3], 44);
//! assert_eq!(latrect::value(1000, &Options::new())?, table[999]);
//! # Ok::<(), latrect::Error>(())
//! ```
//!
//! Every function takes [`Options`], and runs on threads of its own.
// Some internals serve only the command or the cluster. The `python` feature builds them all.
#![cfg_attr(not(feature = "python"), allow(dead_code, unused_imports))]

mod arith;
mod asymptotic;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
mod format;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod job;
mod memory;
mod number;
mod options;
mod poly;
#[cfg(feature = "python")]
mod python;
mod recover;
mod sequence;
mod sieve;
mod simd;
mod single;
pub mod staircase;
mod store;
mod table;
#[cfg(test)]
mod testing;
mod verify;

pub use engine::Engine;
pub use error::{Error, Result};
pub use options::{Observer, Options};
pub use sequence::Sequence;
pub use single::{MAX_VALUE_N, value, values};
pub use store::Damage;
pub use table::{Kernel, MAX_TABLE_N, kernels, stream_table, table};
pub use verify::{Mismatch, Report, verify, verify_reader};

/// An unsigned integer of 256 bits, from the `ruint` crate. `F(2^48)` has 196.
pub type U256 = ruint::aliases::U256;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
