//! What `latrect` keeps on disk: the store of a table, and the checkpoint of one value.
//!
//! **Unstable.** This crate is a part of `latrect`, and its interface may change with any version.
//! The formats on disk do not.
#![allow(missing_docs)]

pub mod cluster;
#[cfg(test)]
mod fault_tests;
pub mod files;
mod table;
#[cfg(test)]
mod testing;
mod value;

pub use table::{MARKER, StoreFolder};
pub use value::{CheckpointFile, Tally};
