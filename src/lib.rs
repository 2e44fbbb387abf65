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
//! Every function takes [`Options`], and runs on threads of its own unless its work is tiny. For
//! `n×k` grids see [`Options::height`] and [`grid`]. A [`Plan`] tells what a call would need. A
//! program that wants only the engines, with no files and no system calls, can use the crate
//! `latrect-core`.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod options;
mod plan;
pub mod remainder;
pub mod staircase;
mod system;
mod table;
mod value;
mod verify;
mod workload;

pub use latrect_core::{
    Damage, Engine, Error, Kernel, MAX_TABLE_N, MAX_VALUE_N, Notice, NoticeKind, Observer, Result,
    Sequence, U256,
};
pub use latrect_formats::{Mismatch, Report};
pub use options::Options;
pub use plan::Plan;
pub use table::{grid, kernels, stream_table, table};
pub use value::{value, values};
pub use verify::{verify, verify_reader};

/// Public only for the command and the Python extension. It may change with any version.
#[doc(hidden)]
pub mod unstable {
    pub use crate::options::on_this_machine;
    pub use crate::plan::{admit, plan_call};
    pub use crate::system::allocator;
    pub use crate::system::memory::shared_limits;
    pub use crate::verify::{verify_each, verify_input, verify_path};
    pub use crate::workload::Workload;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
