//! Every task of a cluster runs on one thread, without the GIL, and its last argument is a
//! watcher, which receives its notices and can stop it.

use latrect::Options;
use latrect::unstable::on_this_machine;
use pyo3::prelude::*;

use super::convert::Outcome;
use super::settings::{defaults, with};
use super::watch::{BackgroundCall, Watcher};
use latrect_core::Result;
use latrect_core::unstable::Job;

/// What a task may use, and whether it must be waited for because it writes files.
#[derive(Clone, Copy, Default)]
pub(super) struct TaskTerms {
    pub memory: Option<u64>,
    pub saves: bool,
}

impl TaskTerms {
    pub const SAVING: Self = Self { memory: None, saves: true };

    pub fn within(memory: Option<u64>) -> Self {
        Self { memory, saves: false }
    }

    fn options(self) -> Options {
        with(defaults().threads(1), Options::memory, self.memory)
    }

    /// Runs `plan`, which lays out tasks of `memory` each. They are to run elsewhere, so this
    /// machine's limits do not count.
    pub fn plan<T: Send>(
        py: Python,
        memory: Option<u64>,
        plan: impl FnOnce(&Job) -> Result<T> + Send,
    ) -> Outcome<T> {
        let mut options = on_this_machine(&Self::default().options())?;
        options.memory = memory;
        Ok(py.detach(|| Job::run(&options, plan))?)
    }

    /// Runs `work` with no watcher.
    fn run<T: Send>(self, py: Python, work: impl FnOnce(&Job) -> Result<T> + Send) -> Outcome<T> {
        Ok(py.detach(|| Job::run(&on_this_machine(&self.options())?, work))?)
    }

    pub fn run_watched<T: Send + 'static>(
        self,
        py: Python,
        watcher: Option<Watcher>,
        work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
    ) -> Outcome<T> {
        let Some(watcher) = watcher else { return self.run(py, work) };
        let work = |options: &Options, _: &_| Job::run(&on_this_machine(options)?, work);
        BackgroundCall::start(self.options(), self.saves, work)?.next(&watcher)
    }
}
