//! Calls so small that starting threads and asking the system would take longer than their work.

use crate::options::{on_this_machine, on_this_thread};
use latrect_core::unstable::job::{MAX_THREADS, Settings};
use latrect_core::{Engine, Result};

/// The most work of a tiny call, and its greatest height.
const TINY: u64 = 1 << 13;
/// The work of a value beside its `n`, and of one entry of a table or a grid.
const VALUE: u64 = 32;
const ENTRY: u64 = 8;
/// No number of threads makes a tiny call need this much. A lower cap may refuse it.
const AMPLE_BYTES: u64 = 4 << 30;

/// The size of a call, known with no planning. A single value takes about one unit for each `n`.
#[derive(Clone, Copy)]
pub struct Workload(u64);

impl Workload {
    /// Of the single values at `ns`.
    pub fn values(ns: &[u64]) -> Self {
        Self(ns.iter().fold(0, |sum, &n| sum.saturating_add(n).saturating_add(VALUE)))
    }

    /// Of a table, of kernels or of a grid, with so many entries from the very first.
    pub fn entries(count: u64) -> Self {
        Self(count.saturating_mul(ENTRY))
    }

    /// Whether the call takes far less than a millisecond, touches no file, and cannot be refused
    /// for its threads or its memory.
    pub fn is_tiny(self, settings: &Settings) -> bool {
        self.0.max(settings.height.unwrap_or(0)) <= TINY
            && settings.engine != Engine::Staircase
            && settings.store_folder.is_none()
            && settings.checkpoint_file.is_none()
            && settings.threads.is_none_or(|threads| (1..=MAX_THREADS).contains(&threads))
            && settings.memory.is_none_or(|cap| cap >= AMPLE_BYTES)
    }

    /// The options of the engines. A tiny call gets the caller's thread, and any other
    /// [what the machine offers](on_this_machine).
    pub fn settle(self, settings: &Settings) -> Result<latrect_core::Options> {
        if self.is_tiny(settings) { on_this_thread(settings) } else { on_this_machine(settings) }
    }
}
