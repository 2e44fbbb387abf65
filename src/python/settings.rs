//! The settings that the package's functions share.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::api::options::Options;

/// The named tuple of `python/latrect/_arguments.py`.
#[derive(FromPyObject)]
pub(super) struct Settings {
    sequence: Option<String>,
    engine: String,
    threads: Option<usize>,
    memory: Option<u64>,
    check: bool,
    store: Option<PathBuf>,
    checkpoint: Option<PathBuf>,
}

impl Settings {
    pub fn options(self) -> PyResult<Options> {
        let Self { threads, memory, check, store, checkpoint, .. } = self;
        Ok(Options {
            sequence: self.sequence.map(|name| name.parse()).transpose()?,
            engine: self.engine.parse()?,
            threads,
            memory,
            check,
            store,
            checkpoint,
            ..Options::new()
        })
    }
}
