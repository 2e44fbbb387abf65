//! A table that is computed only a little ahead of its reader.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;

use super::convert::{Outcome, parse_modulus};
use super::settings::Keywords;
use super::terms::TermArray;
use super::watch::{BackgroundCall, Watcher};
use latrect::unstable::{admit, on_this_machine};
use latrect_core::stream_table;
use latrect_core::unstable::calls::Call;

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
    fn new(settings: Keywords, first: u64, last: u64, modulus: Option<&str>) -> Outcome<Self> {
        let modulus = parse_modulus(modulus)?;
        let source = BlockSource::start(settings.0, false, move |settings, outbox| {
            let options = &on_this_machine(settings)?;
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

    /// Refuses at once, and with no work, what such a stream would refuse.
    #[staticmethod]
    fn vet(
        py: Python,
        settings: Keywords,
        first: u64,
        last: u64,
        modulus: Option<&str>,
    ) -> Outcome<()> {
        parse_modulus(modulus)?;
        let call = Call::Table { range: first..=last, kept_bytes: 0 };
        Ok(py.detach(|| admit(&call, &settings.0))?)
    }

    fn next_block(&mut self, watcher: Watcher) -> Outcome<Option<TermArray>> {
        self.source().next(&watcher)
    }

    fn close(&mut self, py: Python) -> Outcome<()> {
        self.source().stop(py)
    }
}
