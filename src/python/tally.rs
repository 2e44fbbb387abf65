//! One value on a cluster: the client's tally of its parts, and the workers' task.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::convert::Int;
use super::task::{one_thread, task};
use super::watch::Watcher;
use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::engines::job::Job;
use crate::engines::single::parts::Part;
use crate::engines::single::require_within_limit;
use crate::files::tally::Tally;

/// A part as it travels.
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
    ) -> PyResult<Self> {
        require_within_limit(n)?;
        let options = Options { checkpoint: checkpoint.clone(), ..one_thread(None) };
        let open = move |job: &Job| Tally::open(&job.meter, checkpoint.as_deref(), n, check);
        Ok(Self { n, tally: Some(task(py, watcher, options, open)?) })
    }

    /// Each missing part, whether it is a tail, and its seconds, for `workers` with `memory` each.
    fn missing(
        &mut self,
        py: Python,
        workers: u64,
        memory: Option<u64>,
        part_seconds: f64,
    ) -> PyResult<Vec<(PartNumbers, bool, f64)>> {
        let tally = self.tally()?;
        let missing = |job: &Job| tally.missing(job, workers.max(1), part_seconds * 1e9);
        let parts = py.detach(|| Job::run(&one_thread(memory), missing))?;
        Ok(parts.iter().map(|(part, cost)| (part.numbers(), part.is_tail(), cost / 1e9)).collect())
    }

    /// Adds parts with their sums in decimal, and saves if that is due, even with none.
    fn record(&mut self, py: Python, sums: Vec<(PartNumbers, String)>) -> PyResult<()> {
        let (n, tally) = (self.n, self.tally()?);
        Ok(py.detach(|| {
            for (numbers, digits) in sums {
                let sum = digits.parse::<U256>().map_err(|cause| Error::Invalid(cause.to_string()));
                tally.record(&Part::from_numbers(n, numbers)?, sum?)?;
            }
            tally.save_if_due()
        })?)
    }

    fn save(&mut self, py: Python) -> PyResult<()> {
        let tally = self.tally()?;
        Ok(py.detach(|| tally.save())?)
    }

    /// The sequence's term, once no part is missing.
    fn finish(&mut self, py: Python, sequence: &str) -> PyResult<Int> {
        let (sequence, n, tally) =
            (sequence.parse::<Sequence>()?.on_squares("a cluster")?, self.n, self.tally()?);
        Ok(Int(sequence.term(n, py.detach(|| tally.finish())?)))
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
) -> PyResult<Int> {
    let part = Part::from_numbers(n, part)?;
    task(py, watcher, one_thread(memory), move |job| part.compute(job, n)).map(Int)
}
