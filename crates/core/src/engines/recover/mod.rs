//! From the kernels to `F`, for every engine: two Möbius transforms, then five prefix sums.

mod divisor_sums;
mod history;
mod kernels;
mod mobius;
mod prefix;
mod recovery;

pub use divisor_sums::{DivisorSums, PrimitiveReader};
pub use kernels::Kernel;
pub use kernels::{Block, Kernels};
pub use mobius::Mobius;
pub use prefix::{BLOCK_LEN, Sums, boundary_count, threshold_weights};
pub use recovery::Recovery;
