//! Every task of a cluster runs on one thread, without the GIL, and takes last a watcher, which
//! hears its notices and can stop it.

use pyo3::prelude::*;

use super::watch::Watcher;
use crate::api::options::Options;
use crate::base::error::Result;
use crate::engines::job::Job;

pub(super) fn one_thread(memory: Option<u64>) -> Options {
    Options { memory, ..Options::new().threads(1) }
}

pub(super) fn task<T: Send + 'static>(
    py: Python,
    watcher: Option<Watcher>,
    options: Options,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    match watcher {
        Some(watcher) => watcher.run(options, |options| Job::run(options, work)),
        None => Ok(py.detach(|| Job::run(&options, work))?),
    }
}
