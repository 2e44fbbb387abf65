//! A table that is computed only a little ahead of its reader.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;

use super::convert::parse_modulus;
use super::settings::Settings;
use super::terms::TermArray;
use super::watch::{BackgroundCall, Watcher};
use crate::api::grid;
use crate::api::table::stream_table;
use crate::engines::job::Job;
use crate::engines::planner::Plan;

/// Blocks of terms, and then `None`.
type BlockSource = BackgroundCall<Option<TermArray>>;

// The mutex only makes it `Sync`: Python's borrow of it is already exclusive.
#[pyclass(module = "latrect._native")]
pub(super) struct TermStream(Mutex<BlockSource>);

impl TermStream {
    fn source(&mut self) -> &mut BlockSource {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl TermStream {
    #[new]
    fn new(settings: Settings, first: u64, last: u64, modulus: Option<&str>) -> PyResult<Self> {
        let modulus = parse_modulus(modulus)?;
        let source = BlockSource::start(settings.options()?, move |options, outbox| {
            let term_bytes = TermArray::term_bytes(last, options);
            stream_table(first..=last, options, |_, values| {
                let mut block = TermArray::default();
                block.extend(
                    term_bytes,
                    values.len(),
                    values.iter().map(|&value| modulus.reduce(value)),
                );
                outbox.send(Some(block))
            })?;
            Ok(None)
        })?;
        Ok(Self(Mutex::new(source)))
    }

    /// Refuses at once, and with no work, what such a stream would refuse. A store may make the
    /// work unnecessary, so it is not asked whether that fits.
    #[staticmethod]
    fn vet(py: Python, settings: Settings, last: u64, modulus: Option<&str>) -> PyResult<()> {
        let (options, _) = (settings.options()?, parse_modulus(modulus)?);
        if grid::series(options.height, &options)?.is_some() {
            grid::require_support(&options, "a height")?;
        } else if options.store.is_none() {
            py.detach(|| Job::run(&options, |job| Plan::with_history(job, last + 1).map(drop)))?;
        }
        Ok(())
    }

    fn next_block(&mut self, watcher: Watcher) -> PyResult<Option<TermArray>> {
        self.source().next(&watcher)
    }

    fn close(&mut self, py: Python) -> PyResult<()> {
        self.source().stop(py)
    }
}
