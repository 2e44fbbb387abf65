//! The fourth floor: what we keep on disk, and users' files.

pub(crate) mod cadence;
pub(crate) mod format;
pub(crate) mod store;
