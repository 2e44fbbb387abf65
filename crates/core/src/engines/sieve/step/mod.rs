//! The sieve's inner loop: the steps of sixteen consecutive `y` over a run of `m`. Each `y` keeps
//! its state in a ring buffer, its *ring*.
//!
//! ```text
//! for each vector of m:
//!     for i in 0..16:                      y = first_y + i
//!         s = ring[i][column + 15 − i]     S_y[m], which the ring's period puts 15 − i ahead
//!         ring[i][column] = s + g[m]
//!     sums[m] += Σ y·s
//! ```
//!
//! `Σ y·s = (first_y + 16)·Σ s − Σ (16 − i)·s`, and the last sum is the sum of the running sums. So
//! a step is a load, three additions and a store, and only the total is multiplied.

mod column;
mod grouped;
mod run;
mod wide;

#[cfg(feature = "benches")]
pub use column::bare_steps;
pub use column::{Cellwise, RINGS};
pub use grouped::Grouped;
pub use run::{DoubleRun, LOOKAHEAD, Later, Run, Step};
pub use wide::{Full, Wide};
