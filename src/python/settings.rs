//! The settings that the package's functions share.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::api::options::Options;

/// The named tuple of `python/latrect/_arguments.py`.
#[derive(FromPyObject)]
pub(super) struct Settings {
    sequence: Option<String>,
    height: Option<u64>,
    engine: String,
    threads: Option<usize>,
    memory: Option<u64>,
    check: bool,
    store: Option<PathBuf>,
    checkpoint: Option<PathBuf>,
    column: Option<String>,
    offset: Option<u64>,
}

impl Settings {
    pub fn options(self) -> PyResult<Options> {
        let Self { threads, memory, check, store, checkpoint, column, offset, .. } = self;
        Ok(Options {
            sequence: self.sequence.map(|name| name.parse()).transpose()?,
            height: self.height,
            engine: self.engine.parse()?,
            threads,
            memory,
            check,
            store,
            checkpoint,
            column,
            offset,
            ..Options::new()
        })
    }
}
