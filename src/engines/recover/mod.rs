//! From the kernels to `F`, for every engine: two Möbius transforms, then five prefix sums.

mod history;
mod kernels;
mod mobius;
mod prefix;
mod recovery;

pub use kernels::Kernel;
pub(crate) use kernels::{Block, Kernels};
pub(crate) use mobius::Mobius;
pub(crate) use prefix::{BLOCK_LEN, Sums, boundary_count, threshold_weights};
pub(crate) use recovery::Recovery;
