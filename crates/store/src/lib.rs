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

use std::sync::Arc;

use latrect_core::Options;
use latrect_core::unstable::job::Settings;

pub use table::{MARKER, StoreFolder};
pub use value::{CheckpointFile, Tally};

/// The options of a call that reaches the store and the checkpoint which `settings` name.
pub fn with_files(settings: Settings) -> Options {
    let store = settings.store_folder.clone().map(|folder| Arc::new(StoreFolder(folder)) as _);
    let checkpoint =
        settings.checkpoint_file.clone().map(|file| Arc::new(CheckpointFile(file)) as _);
    Options::on_disk(settings, store, checkpoint)
}
