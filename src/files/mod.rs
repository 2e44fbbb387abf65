//! The fourth floor: what we keep on disk, and users' files.

pub(crate) mod cadence;
pub(crate) mod disk;
pub(crate) mod format;
pub(crate) mod staged;
pub(crate) mod store;
