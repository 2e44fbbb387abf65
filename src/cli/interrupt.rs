//! Ctrl-C and SIGTERM.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

pub(super) const STATUS: u8 = 130;

static REQUESTED: AtomicBool = AtomicBool::new(false);
static HAS_WORK_TO_SAVE: AtomicBool = AtomicBool::new(false);
static PARTIAL_FILE: Mutex<Option<PathBuf>> = Mutex::new(None);

/// A run with nothing to save ends at once, even if it is blocked on a pipe. One with a store is
/// asked to stop, and a second signal ends it too.
pub(super) fn listen() {
    // Without a handler the signal still ends the run, only less tidily.
    let _ = ctrlc::set_handler(|| {
        if !REQUESTED.swap(true, SeqCst) && HAS_WORK_TO_SAVE.load(SeqCst) {
            return;
        }
        if let Some(path) = PARTIAL_FILE.lock().ok().and_then(|mut path| path.take()) {
            let _ = std::fs::remove_file(path);
        }
        super::progress::clear();
        super::stderr::say(format_args!("latrect: {}", crate::base::error::Error::Cancelled));
        std::process::exit(STATUS.into());
    });
    // Passing the file-size limit then fails the write, as a full disk does, instead of killing us.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
}

pub(super) fn requested() -> bool {
    REQUESTED.load(SeqCst)
}

/// Sets whether the run may save its work before it ends.
pub(super) fn wait_for_checkpoint(wait: bool) {
    HAS_WORK_TO_SAVE.store(wait, SeqCst);
}

pub(super) fn remove_on_interrupt(path: PathBuf) {
    if let Ok(mut partial) = PARTIAL_FILE.lock() {
        *partial = Some(path);
    }
}
