//! Runs a long call on a thread of its own, while the caller's thread, without the GIL, wakes now
//! and then to show progress and to hear Ctrl-C. A tiny call runs on the caller's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::convert::Outcome;
use super::settings::Keywords;
use latrect::unstable::{Workload, allocator};
use latrect_core::unstable::job::Settings;
use latrect_core::{Error, Notice, NoticeKind, Observer, Result};

const TICK: Duration = Duration::from_millis(50);
/// A cancelled run with nothing to save is left to wind down by itself after this long.
const GRACE: Duration = Duration::from_millis(500);
/// How many messages a call may run ahead of its caller.
const BACKLOG: usize = 4;

#[derive(Default)]
struct Relay {
    fraction_bits: AtomicU64,
    notices: Mutex<Vec<Notice>>,
    is_cancelled: AtomicBool,
}

impl Relay {
    fn pass_notices(&self, watcher: &Watcher) -> PyResult<()> {
        let notices =
            std::mem::take(&mut *self.notices.lock().unwrap_or_else(PoisonError::into_inner));
        for Notice { kind, message, .. } in notices {
            if kind == NoticeKind::CheckPassed {
                let module = watcher.0.py().import("latrect._progress")?;
                let typed = module.call_method1("CheckPassed", (message,))?;
                watcher.0.call_method1("notice", (typed,))?;
            } else {
                watcher.0.call_method1("notice", (message,))?;
            }
        }
        Ok(())
    }
}

impl Observer for Relay {
    fn progress(&self, fraction: f64) {
        // Non-negative floats have the same order as their bit patterns.
        self.fraction_bits.fetch_max(fraction.to_bits(), Relaxed);
    }

    fn typed_notice(&self, notice: &Notice) {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).push(notice.clone());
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
        Keywords(settings): Keywords,
        work: impl FnOnce(&Settings) -> Result<T> + Send + 'static,
    ) -> Outcome<T> {
        BackgroundCall::start(settings, false, |settings, _| work(settings))?.next(self)
    }

    /// As [`Self::run`], for work of a known size, which gets the options of the engines.
    pub fn run_sized<T: Send + 'static>(
        &self,
        settings: Keywords,
        workload: Workload,
        work: impl FnOnce(&latrect_core::Options) -> Result<T> + Send + 'static,
    ) -> Outcome<T> {
        let work = move |settings: &Settings| work(&workload.settle(settings)?);
        if !workload.is_tiny(&settings.0) {
            return self.run(settings, work);
        }
        let relay = Arc::new(Relay::default());
        let settings = Settings { observer: Some(relay.clone()), ..settings.0 };
        let result = self.0.py().detach(|| catch_unwind(AssertUnwindSafe(|| work(&settings))));
        relay.pass_notices(self)?;
        Ok(result.map_err(|_| internal_failure())??)
    }
}

fn internal_failure() -> PyErr {
    PyRuntimeError::new_err("latrect failed internally")
}

/// The channel through which the work sends messages before its result.
pub(super) struct Outbox<T>(SyncSender<Result<T>>);

impl<T> Outbox<T> {
    /// Blocks while too many messages are unread.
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
    /// Work that `saves` to files, or has a store or a checkpoint, is waited for when it is stopped.
    pub fn start(
        settings: Settings,
        saves: bool,
        work: impl FnOnce(&Settings, &Outbox<T>) -> Result<T> + Send + 'static,
    ) -> Outcome<Self> {
        let (relay, (sender, messages)) = (Arc::new(Relay::default()), mpsc::sync_channel(BACKLOG));
        let saves = saves || settings.store_folder.is_some() || settings.checkpoint_file.is_some();
        let (settings, outbox) =
            (Settings { observer: Some(relay.clone()), ..settings }, Outbox(sender));
        // The allocator must be set up before the thread starts and gets an arena of its own.
        allocator::prepare();
        std::thread::Builder::new()
            .spawn(move || {
                let result = work(&settings, &outbox);
                allocator::release_free_memory();
                let _ = outbox.0.send(result);
            })
            .map_err(PyErr::from)?;
        Ok(Self { relay, messages, saves, process: std::process::id(), told_at: Instant::now() })
    }

    /// The next message. An exception from the watcher or from a signal stops the work.
    pub fn next(&mut self, watcher: &Watcher) -> Outcome<T> {
        let py = watcher.0.py();
        loop {
            if self.process != std::process::id() {
                return Err(
                    PyRuntimeError::new_err("a call cannot go on in a forked process").into()
                );
            }
            if self.told_at.elapsed() >= TICK {
                self.told_at = Instant::now();
                let fraction = f64::from_bits(self.relay.fraction_bits.load(Relaxed));
                py.check_signals()
                    .and_then(|()| watcher.0.call_method1("update", (fraction,)).map(drop))
                    .or_else(|interruption| self.stop(py).and(Err(interruption.into())))?;
            }
            let received = self.receive(py);
            self.relay
                .pass_notices(watcher)
                .or_else(|failure| self.stop(py).and(Err(failure.into())))?;
            match received {
                Ok(message) => return Ok(message?),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(internal_failure().into());
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// Cancels the work, and waits until it has saved what it has, or Ctrl-C comes.
    pub fn stop(&mut self, py: Python) -> Outcome<()> {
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
}
