//! One value on a cluster: the client's tally of its parts, and the workers' task.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::convert::{Int, Outcome};
use super::task::TaskSetup;
use super::watch::Watcher;
use latrect_core::unstable::calls::require_within_limit;
use latrect_core::unstable::job::Job;
use latrect_core::unstable::parts::Part;
use latrect_core::{Error, Result, Sequence, U256};
use latrect_store::Tally;

/// A part, as the plain numbers that are sent to a worker.
type PartNumbers = [u32; 4];

/// The finished parts of `F(n)`. It holds the lock of their checkpoint until it is closed.
#[pyclass(module = "latrect._native")]
pub(super) struct ValueTally {
    n: u64,
    tally: Option<Tally>,
}

impl ValueTally {
    fn tally(&mut self) -> Result<&mut Tally> {
        self.tally.as_mut().ok_or_else(|| Error::Invalid("the tally is closed".into()))
    }
}

#[pymethods]
impl ValueTally {
    #[new]
    #[pyo3(signature = (n, check, checkpoint, watcher=None))]
    fn new(
        py: Python,
        n: u64,
        check: bool,
        checkpoint: Option<PathBuf>,
        watcher: Option<Watcher>,
    ) -> Outcome<Self> {
        require_within_limit(n)?;
        let terms = TaskSetup { memory: None, saves: checkpoint.is_some() };
        let open = move |job: &Job| Tally::open(&job.meter, checkpoint.as_deref(), n, check);
        Ok(Self { n, tally: Some(terms.run_watched(py, watcher, open)?) })
    }

    /// Each missing part, whether it is a tail, and its seconds, for `workers` with `memory` each.
    fn missing(
        &mut self,
        py: Python,
        workers: u64,
        memory: Option<u64>,
        part_seconds: f64,
    ) -> Outcome<Vec<(PartNumbers, bool, f64)>> {
        let tally = self.tally()?;
        let missing = |job: &Job| tally.missing(job, workers.max(1), part_seconds * 1e9);
        let parts = TaskSetup::plan(py, memory, missing)?;
        Ok(parts.iter().map(|(part, cost)| (part.numbers(), part.is_tail(), cost / 1e9)).collect())
    }

    /// Adds parts with their sums in decimal, and saves if that is due, even with none. It returns
    /// the notice of a failed save.
    fn record(&mut self, py: Python, sums: Vec<(PartNumbers, String)>) -> Outcome<Option<String>> {
        let (n, tally) = (self.n, self.tally()?);
        Ok(py.detach(|| {
            for (numbers, digits) in sums {
                let sum = digits.parse::<U256>().map_err(|cause| Error::Invalid(cause.to_string()));
                tally.record(&Part::from_numbers(n, numbers)?, sum?);
            }
            tally.save_if_due()
        })?)
    }

    fn save(&mut self, py: Python) -> Outcome<()> {
        let tally = self.tally()?;
        Ok(py.detach(|| tally.save())?)
    }

    /// The sequence's term, once no part is missing.
    fn finish(&mut self, py: Python, sequence: &str) -> Outcome<Int> {
        let (sequence, n, tally) = (
            sequence
                .parse::<Sequence>()?
                .on_squares("a cluster")?
                .of_rectangles("a cluster's values")?,
            self.n,
            self.tally()?,
        );
        let (count, saved) = py.detach(|| tally.finish())?;
        let term = sequence.term(n, count);
        saved.map_err(|failure| failure.after_finishing(term))?;
        Ok(Int(term))
    }

    fn close(&mut self) {
        self.tally = None;
    }
}

#[pyfunction(signature = (n, part, memory, watcher=None))]
pub(super) fn value_part(
    py: Python,
    n: u64,
    part: PartNumbers,
    memory: Option<u64>,
    watcher: Option<Watcher>,
) -> Outcome<Int> {
    let part = Part::from_numbers(n, part)?;
    TaskSetup::within(memory).run_watched(py, watcher, move |job| part.compute(job, n)).map(Int)
}
