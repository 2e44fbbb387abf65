//! Runs a long call on a thread of its own, while the caller's thread, without the GIL, wakes now
//! and then to show progress and to hear Ctrl-C.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::base::meter::Observer;
use crate::math::simd::allocator::{release_free_memory, share_arena_if_address_space_is_limited};

const TICK: Duration = Duration::from_millis(50);
/// A cancelled run with nothing to save is left to wind down by itself after this long.
const GRACE: Duration = Duration::from_millis(500);
/// How many messages a call may run ahead of its caller.
const BACKLOG: usize = 4;

#[derive(Default)]
struct Relay {
    fraction_bits: AtomicU64,
    notices: Mutex<Vec<String>>,
    is_cancelled: AtomicBool,
}

impl Observer for Relay {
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
        BackgroundCall::start(options, |options, _| work(options))?.next(self)
    }
}

/// By which work sends messages ahead of its result.
pub(super) struct Outbox<T>(SyncSender<Result<T>>);

impl<T> Outbox<T> {
    /// Waits while the caller is behind.
    pub fn send(&self, message: T) -> Result<()> {
        self.0.send(Ok(message)).map_err(|_| Error::Cancelled)
    }
}

/// Work on another thread. Its last message is its result.
pub(super) struct BackgroundCall<T> {
    relay: Arc<Relay>,
    messages: Receiver<Result<T>>,
    /// Whether it writes files, and so must be waited for.
    saves: bool,
    /// A forked process has a copy of this, but not the thread.
    process: u32,
    told_at: Instant,
}

impl<T: Send + 'static> BackgroundCall<T> {
    pub fn start(
        options: Options,
        work: impl FnOnce(&Options, &Outbox<T>) -> Result<T> + Send + 'static,
    ) -> PyResult<Self> {
        let (relay, (sender, messages)) = (Arc::new(Relay::default()), mpsc::sync_channel(BACKLOG));
        let saves = options.store.is_some() || options.checkpoint.is_some();
        let (options, outbox) = (options.observer(relay.clone()), Outbox(sender));
        // Before the thread starts, and maps an arena.
        share_arena_if_address_space_is_limited();
        std::thread::Builder::new().spawn(move || {
            let result = work(&options, &outbox);
            release_free_memory();
            let _ = outbox.0.send(result);
        })?;
        Ok(Self { relay, messages, saves, process: std::process::id(), told_at: Instant::now() })
    }

    /// The next message. An exception from the watcher or from a signal stops the work.
    pub fn next(&mut self, watcher: &Watcher) -> PyResult<T> {
        let py = watcher.0.py();
        loop {
            if self.process != std::process::id() {
                return Err(PyRuntimeError::new_err("a call cannot go on in a forked process"));
            }
            if self.told_at.elapsed() >= TICK {
                self.told_at = Instant::now();
                let fraction = f64::from_bits(self.relay.fraction_bits.load(Relaxed));
                py.check_signals()
                    .and_then(|()| watcher.0.call_method1("update", (fraction,)).map(drop))
                    .or_else(|interruption| self.stop(py).and(Err(interruption)))?;
            }
            let received = self.receive(py);
            self.pass_notices(watcher).or_else(|failure| self.stop(py).and(Err(failure)))?;
            match received {
                Ok(message) => return Ok(message?),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("latrect failed internally"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// Cancels the work, and waits until it has saved what it has, or Ctrl-C comes.
    pub fn stop(&mut self, py: Python) -> PyResult<()> {
        self.relay.is_cancelled.store(true, Relaxed);
        let cancelled_at = Instant::now();
        while self.process == std::process::id()
            && (self.saves || cancelled_at.elapsed() < GRACE)
            && !matches!(self.receive(py), Err(RecvTimeoutError::Disconnected))
        {
            py.check_signals()?;
        }
        Ok(())
    }

    fn receive(&mut self, py: Python) -> Result<Result<T>, RecvTimeoutError> {
        let messages = &mut self.messages;
        py.detach(move || messages.recv_timeout(TICK))
    }

    fn pass_notices(&self, watcher: &Watcher) -> PyResult<()> {
        let notices =
            std::mem::take(&mut *self.relay.notices.lock().unwrap_or_else(PoisonError::into_inner));
        notices
            .into_iter()
            .try_for_each(|notice| watcher.0.call_method1("notice", (notice,)).map(drop))
    }
}
