//! The settings that the package's functions share.

use std::path::PathBuf;

use pyo3::prelude::*;

use latrect::unstable::in_dialect;
use latrect::{Options, U256};
use latrect_core::unstable::Dialect;

use super::convert::Outcome;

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
    /// In decimal, and at most `2^256`.
    modulus: Option<String>,
}

/// `options` with one more setting, if the caller gave it.
pub(super) fn with<T>(
    options: Options,
    set: fn(Options, T) -> Options,
    given: Option<T>,
) -> Options {
    given.into_iter().fold(options, set)
}

/// The default options, whose messages name settings as Python writes them.
pub(super) fn defaults() -> Options {
    in_dialect(Options::new(), Dialect::Python)
}

impl Settings {
    /// Whether a call with these settings may write files.
    pub fn saves(&self) -> bool {
        self.store.is_some() || self.checkpoint.is_some()
    }

    pub fn options(self) -> Outcome<Options> {
        let sequence = self.sequence.map(|name| name.parse()).transpose()?;
        let options = defaults().engine(self.engine.parse()?).check(self.check);
        let options = with(options, Options::sequence, sequence);
        let options = with(options, Options::height, self.height);
        let options = with(options, Options::threads, self.threads);
        let options = with(options, Options::memory, self.memory);
        let options = with(options, Options::store, self.store);
        let options = with(options, Options::checkpoint, self.checkpoint);
        let options = with(options, Options::column, self.column);
        let modulus = self.modulus.map(|digits| digits.parse().unwrap_or(U256::MAX));
        let options = with(options, Options::modulus, modulus);
        Ok(with(options, Options::offset, self.offset))
    }
}
