//! Files that survive crashes and second writers, on file systems of all kinds.

pub(crate) mod cadence;
mod claim;
pub(crate) mod disk;
#[cfg(unix)]
mod forks;
mod holder;
pub(crate) mod lock;
pub(crate) mod staged;

pub use claim::withdraw_claims;
pub use disk::{folder_of, is_at, links};
pub use staged::StagedFile;
