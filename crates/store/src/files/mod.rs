//! Files that survive crashes and second writers, on file systems of all kinds.

pub(crate) mod cadence;
mod claim;
pub(crate) mod disk;
#[cfg(unix)]
mod forks;
mod holder;
pub(crate) mod lock;
mod result;
pub(crate) mod staged;
mod transient;

pub use disk::{folder_of, is_at, links};
pub use result::ResultFile;
pub use transient::remove_transient_files;
