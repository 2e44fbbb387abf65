//! The progress bar on standard error.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// A run shorter than this shows no bar.
const DELAY: Duration = Duration::from_millis(400);
const STEPS: u64 = 1 << 20;

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn clear() {
    if let Some(bar) = bar().take() {
        bar.finish_and_clear();
    }
}

/// Hides the bar while `write` prints to the same terminal.
pub(super) fn suspend<T>(write: impl FnOnce() -> T) -> T {
    let bar = bar().clone();
    match bar {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

pub(super) fn show(fraction: f64, elapsed: Duration) {
    let new_bar = || {
        let template = "{wide_bar} {percent:>3}%  {elapsed} so far, about {eta} left";
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(STEPS).with_style(style).with_elapsed(elapsed);
        bar.enable_steady_tick(Duration::from_millis(500));
        bar
    };
    if elapsed >= DELAY {
        bar().get_or_insert_with(new_bar).set_position((fraction * STEPS as f64) as u64);
    }
}
