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
//! Every function takes [`Options`], and runs on threads of its own. For `n×k` grids see
//! [`Options::height`] and [`grid`].
// Some internals serve only the command or the cluster. The `python` feature builds them all.
#![cfg_attr(not(feature = "python"), allow(dead_code, unused_imports))]

// The floors, from the ground up. Each uses only those before it.
mod base;

mod math;

mod engines;

mod files;

mod api;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(test)]
mod fault_tests;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[cfg(feature = "python")]
mod python;
#[cfg(test)]
mod testing;

pub use api::grid::grid;
pub use api::options::Options;
pub use api::staircase;
pub use api::table::{kernels, stream_table, table};
pub use api::value::{value, values};
pub use api::verify::{Mismatch, Report, verify, verify_reader};
pub use base::damage::Damage;
pub use base::engine::Engine;
pub use base::error::{Error, Result};
pub use base::limits::{MAX_TABLE_N, MAX_VALUE_N};
pub use base::meter::Observer;
pub use base::number::U256;
pub use base::sequence::Sequence;
pub use engines::recover::Kernel;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
