//! Every task of a cluster runs on one thread, without the GIL, and its last argument is a
//! watcher, which receives its notices and can stop it.

use latrect::unstable::on_this_machine;
use pyo3::prelude::*;

use super::convert::Outcome;
use super::settings::defaults;
use super::watch::{BackgroundCall, Watcher};
use latrect_core::Result;
use latrect_core::unstable::job::{Job, Settings};

/// What a task may use, and whether it must be waited for because it writes files.
#[derive(Clone, Copy, Default)]
pub(super) struct TaskSetup {
    pub memory: Option<u64>,
    pub saves: bool,
}

impl TaskSetup {
    pub const SAVING: Self = Self { memory: None, saves: true };

    pub fn within(memory: Option<u64>) -> Self {
        Self { memory, saves: false }
    }

    fn settings(self) -> Settings {
        Settings { threads: Some(1), memory: self.memory, ..defaults() }
    }

    /// Runs `plan`, which lays out tasks of `memory` each. They are to run elsewhere, so this
    /// machine's limits do not count.
    pub fn plan<T: Send>(
        py: Python,
        memory: Option<u64>,
        plan: impl FnOnce(&Job) -> Result<T> + Send,
    ) -> Outcome<T> {
        let mut options = on_this_machine(&Self::default().settings())?;
        options.memory = memory;
        Ok(py.detach(|| Job::run(&options, plan))?)
    }

    /// Runs `work` with no watcher.
    fn run<T: Send>(self, py: Python, work: impl FnOnce(&Job) -> Result<T> + Send) -> Outcome<T> {
        Ok(py.detach(|| Job::run(&on_this_machine(&self.settings())?, work))?)
    }

    pub fn run_watched<T: Send + 'static>(
        self,
        py: Python,
        watcher: Option<Watcher>,
        work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
    ) -> Outcome<T> {
        let Some(watcher) = watcher else { return self.run(py, work) };
        let work = |settings: &Settings, _: &_| Job::run(&on_this_machine(settings)?, work);
        BackgroundCall::start(self.settings(), self.saves, work)?.next(&watcher)
    }
}
