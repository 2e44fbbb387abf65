//! Reading and writing users' files.

mod decimal;
mod write;

pub(crate) use write::{Format, KERNELS_HEADER, write_kernel};
