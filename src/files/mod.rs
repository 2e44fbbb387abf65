//! The fourth floor: what we keep on disk, and users' files.

pub(crate) mod cadence;
mod claim;
pub(crate) mod disk;
pub(crate) mod format;
pub(crate) mod lock;
pub(crate) mod staged;
pub(crate) mod store;
pub(crate) mod tally;
