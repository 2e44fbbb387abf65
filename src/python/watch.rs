//! Runs a long call on a thread of its own, while the caller's thread, without the GIL, wakes now
//! and then to show progress and to hear Ctrl-C.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::api::options::Options;
use crate::base::error::Result;
use crate::base::meter::Observer;
use crate::math::simd::allocator::release_free_memory;

const TICK: Duration = Duration::from_millis(50);
/// A cancelled run with nothing to save is left to wind down by itself after this long.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Default)]
struct Shared {
    fraction_bits: AtomicU64,
    notices: Mutex<Vec<String>>,
    is_cancelled: AtomicBool,
}

impl Observer for Shared {
    fn progress(&self, fraction: f64) {
        // Doubles that are not negative order as their bits do.
        self.fraction_bits.fetch_max(fraction.to_bits(), Relaxed);
    }

    fn notice(&self, message: &str) {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).push(message.into());
    }

    fn cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}

/// A Python object with the methods `update(fraction)` and `notice(message)`.
#[derive(FromPyObject)]
pub(super) struct Watcher<'py>(Bound<'py, PyAny>);

impl Watcher<'_> {
    pub fn run<T: Send + 'static>(
        &self,
        options: Options,
        work: impl FnOnce(&Options) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (py, shared, has_store) =
            (self.0.py(), Arc::new(Shared::default()), options.store.is_some());
        let options = options.observer(shared.clone());
        let (sender, mut receiver) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            let result = work(&options);
            release_free_memory();
            let _ = sender.send(result);
        })?;
        let mut next = || {
            let receiver = &mut receiver;
            py.detach(move || receiver.recv_timeout(TICK))
        };
        let interruption = loop {
            match next() {
                Ok(result) => return self.pass_notices(&shared).and_then(|()| Ok(result?)),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("latrect failed internally"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let fraction = f64::from_bits(shared.fraction_bits.load(Relaxed));
            let told = py
                .check_signals()
                .and_then(|()| self.pass_notices(&shared))
                .and_then(|()| self.0.call_method1("update", (fraction,)));
            if let Err(interruption) = told {
                break interruption;
            }
        };
        shared.is_cancelled.store(true, Relaxed);
        let cancelled_at = Instant::now();
        while (has_store || cancelled_at.elapsed() < GRACE)
            && matches!(next(), Err(RecvTimeoutError::Timeout))
        {
            py.check_signals()?;
        }
        Err(interruption)
    }

    fn pass_notices(&self, shared: &Shared) -> PyResult<()> {
        let notices =
            std::mem::take(&mut *shared.notices.lock().unwrap_or_else(PoisonError::into_inner));
        notices
            .into_iter()
            .try_for_each(|notice| self.0.call_method1("notice", (notice,)).map(drop))
    }
}
