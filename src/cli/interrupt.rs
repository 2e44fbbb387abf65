//! Ctrl-C, SIGTERM and SIGHUP, and the signals by which batch systems warn of the end.

use std::ffi::c_int;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, Once, OnceLock, PoisonError, mpsc};
use std::time::{Duration, Instant};

use super::{progress, status, stderr};
use latrect_core::Error;
use latrect_store::files::ResultFile;

/// A signal this soon after the first is the same request: `timeout` signals its child and then
/// its group, and a service manager may add a SIGHUP.
const ECHO: Duration = Duration::from_millis(750);
/// How long the last message may hold up the exit.
const FAREWELL: Duration = Duration::from_millis(300);

/// The number that Ctrl-C has everywhere.
const CTRL_C: c_int = 2;

/// When the first signal came, and its number.
static FIRST_SIGNAL: OnceLock<(Instant, c_int)> = OnceLock::new();
static HAS_WORK_TO_SAVE: AtomicBool = AtomicBool::new(false);
static PARTIAL_FILE: Mutex<Option<PathBuf>> = Mutex::new(None);

fn partial_file() -> MutexGuard<'static, Option<PathBuf>> {
    PARTIAL_FILE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A run with nothing to save ends at once, even if it is blocked on a pipe. One with work to save
/// is asked to stop, and a later signal ends it too.
pub(super) fn listen() {
    static LISTEN: Once = Once::new();
    // Without a handler the signal still ends the run, only less tidily.
    LISTEN.call_once(|| _ = install());
}

/// Signals that are ignored, as under `nohup`, stay so.
#[cfg(unix)]
fn install() -> std::io::Result<()> {
    use signal_hook::consts::signal::*;

    use super::unix::{has_default_action, reset_unless_ignored};

    const WARNINGS: [c_int; 4] = [SIGUSR1, SIGUSR2, SIGXCPU, SIGALRM];
    // Passing the file-size limit then fails the write, as a full disk does, instead of killing us.
    signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default())?;
    let mut signals = signal_hook::iterator::Signals::new([0; 0])?;
    let handle = signals.handle();
    std::thread::Builder::new().spawn(move || {
        // The kernel repeats SIGXCPU every second, which must not cut the saving short.
        for signal in signals.forever().filter(|&signal| signal != SIGXCPU || !requested()) {
            on_signal(signal);
        }
    })?;
    // Python's handlers must go, or they would be called too and raise an exception afterwards.
    let stops = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&stop| reset_unless_ignored(stop));
    // A warning with a handler, such as a profiler's, would not have ended the run.
    let warnings = WARNINGS.into_iter().filter(|&warning| has_default_action(warning));
    stops.chain(warnings).try_for_each(|signal| handle.add_signal(signal))
}

#[cfg(not(unix))]
fn install() -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(|| on_signal(CTRL_C))
}

fn on_signal(signal: c_int) {
    stderr::hurry();
    let &(first_at, first) = FIRST_SIGNAL.get_or_init(|| (Instant::now(), signal));
    if first_at.elapsed() < ECHO && HAS_WORK_TO_SAVE.load(SeqCst) {
        return;
    }
    // The lock is held until the exit, so no thread can be renaming the partial file.
    let partial = partial_file();
    if let Some(path) = &*partial {
        let _ = std::fs::remove_file(path);
    }
    // Another thread may hold the bar or standard error for ever.
    let (done, wait) = mpsc::channel::<()>();
    let _ = std::thread::Builder::new().spawn(move || {
        progress::clear();
        status::finish(false);
        stderr::say(format_args!("latrect: {}", Error::Cancelled));
        drop(done);
    });
    let _ = wait.recv_timeout(FAREWELL);
    latrect_store::files::remove_transient_files();
    die_by(first)
}

/// Ends the process by the signal that stopped the run. Ctrl-C ends it even if the run finished,
/// since a shell leaves its loop only when the command dies by that signal.
pub(super) fn die_if_signalled(was_stopped: bool) {
    match FIRST_SIGNAL.get() {
        Some(&(_, signal)) if was_stopped || signal == CTRL_C => die_by(signal),
        _ => {}
    }
}

fn die_by(signal: c_int) -> ! {
    #[cfg(unix)]
    super::unix::raise_with_default_action(signal);
    // A container's first process survives its own signals.
    std::process::exit(128 + signal)
}

pub(super) fn requested() -> bool {
    FIRST_SIGNAL.get().is_some()
}

/// Sets whether the run may save its work before it ends.
pub(super) fn wait_for_checkpoint(wait: bool) {
    HAS_WORK_TO_SAVE.store(wait, SeqCst);
}

/// Starts a file that a signal deletes. One that comes meanwhile waits until it knows the file.
pub(super) fn start_result(path: &Path) -> std::io::Result<ResultFile> {
    let mut partial = partial_file();
    ResultFile::new(path).inspect(|file| *partial = Some(file.partial_path().to_owned()))
}

/// The partial file is complete. A signal lets it be put in place, and none deletes it.
pub(super) fn spare_result() {
    wait_for_checkpoint(true);
    *partial_file() = None;
}
