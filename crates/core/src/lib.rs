//! The engines of `latrect`: exact counts of the rectangles, tilted or not, whose corners lie on a
//! grid of points ([OEIS A085582](https://oeis.org/A085582)).
//!
//! ```
//! use latrect_core::{Options, grid, table, value};
//!
//! let options = Options::new();
//! assert_eq!(table(1..=5, &options)?, [0, 1, 10, 44, 130]);
//! assert_eq!(value(1000, &options)?, 1_156_071_168_968_u64);
//! assert_eq!(grid(3, 4, &options)?[8..], [0, 3, 10, 20]);
//! # Ok::<(), latrect_core::Error>(())
//! ```
//!
//! This crate is pure Rust, opens no file and asks the system nothing, so it also builds for
//! `wasm32-unknown-unknown`. By default a call runs on the caller's thread with no limit on its
//! memory; see [`Options`]. The `latrect` crate adds defaults that follow the machine, stores,
//! checkpoints and the checking of files.

// What these modules lack of documentation is reached only through `unstable`.
#[allow(missing_docs)]
mod base;
#[allow(missing_docs)]
mod calls;
#[allow(missing_docs)]
mod engines;
#[allow(missing_docs)]
mod math;
#[cfg(any(test, feature = "testing"))]
#[allow(missing_docs)]
mod testing;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod unstable;

pub use base::damage::Damage;
pub use base::engine::Engine;
pub use base::error::{Error, Result};
pub use base::limits::{MAX_TABLE_N, MAX_VALUE_N};
pub use base::meter::Observer;
pub use base::notice::{Notice, NoticeKind};
pub use base::number::U256;
pub use base::sequence::Sequence;
pub use calls::grid::grid;
pub use calls::options::Options;
pub use calls::table::{stream_table, table};
pub use calls::value::{value, values};
pub use engines::recover::Kernel;
