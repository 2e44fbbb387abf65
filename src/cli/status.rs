//! `--status`: progress as plain lines, for logs.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::stderr::say;

/// The time from one line to the next, which grows with the run.
fn pause(elapsed: Duration) -> Duration {
    (elapsed / 2).clamp(Duration::from_secs(1), Duration::from_secs(2 * 3600))
}

/// Hours, minutes and seconds.
fn clock(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn line(fraction: f64, elapsed: Duration, left: &str) -> String {
    // Rounding down keeps 100% for the end.
    let percent = (1000.0 * fraction).floor() / 10.0;
    format!("latrect: {percent}% done, {} so far, {left}", clock(elapsed.as_secs_f64()))
}

/// The share of the work that is done. A run that finds more work to do may report less than
/// before, which lengthens the time left but does not take the percentage back.
#[derive(Default)]
pub struct Gauge {
    latest_bits: AtomicU64,
    highest_bits: AtomicU64,
}

impl Gauge {
    /// Reports the share that is done, from 0 to 1.
    pub fn set(&self, fraction: f64) {
        self.latest_bits.store(fraction.to_bits(), Relaxed);
        // Non-negative floats have the same order as their bit patterns.
        self.highest_bits.fetch_max(fraction.to_bits(), Relaxed);
    }

    fn unfinished(&self) -> f64 {
        f64::from_bits(self.highest_bits.load(Relaxed)).min(0.999)
    }

    fn running_line(&self, elapsed: Duration) -> String {
        let left = match f64::from_bits(self.latest_bits.load(Relaxed)) {
            0.0 => "time left unknown".into(),
            done => format!("about {} left", clock(elapsed.as_secs_f64() * (1.0 - done) / done)),
        };
        line(self.unfinished(), elapsed, &left)
    }
}

/// The one log of the process, which a signal may have to finish.
static LOG: Mutex<Option<StatusLog>> = Mutex::new(None);

fn log() -> MutexGuard<'static, Option<StatusLog>> {
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The gauge of the log, which is started if there is none.
pub fn gauge() -> Arc<Gauge> {
    log().get_or_insert_with(StatusLog::start).gauge.clone()
}

pub(super) fn is_on() -> bool {
    log().is_some()
}

/// Prints the last line of the log, if there is one. A second caller waits for that line.
pub fn finish(is_complete: bool) {
    let mut log = log();
    if let Some(log) = log.take() {
        log.finish(is_complete);
    }
}

/// Prints from a thread of its own, so that neither a long step nor a slow log holds up the other.
struct StatusLog {
    gauge: Arc<Gauge>,
    started: Instant,
    stop: Sender<()>,
    printer: Option<JoinHandle<()>>,
}

impl StatusLog {
    fn start() -> Self {
        let (gauge, started) = (Arc::<Gauge>::default(), Instant::now());
        say(gauge.running_line(Duration::ZERO));
        let ((stop, stopped), shared) = (mpsc::channel(), gauge.clone());
        let print = move || {
            while stopped.recv_timeout(pause(started.elapsed())) == Err(RecvTimeoutError::Timeout) {
                say(shared.running_line(started.elapsed()));
            }
        };
        Self { gauge, started, stop, printer: std::thread::Builder::new().spawn(print).ok() }
    }

    fn finish(self, is_complete: bool) {
        drop(self.stop);
        let _ = self.printer.map(JoinHandle::join);
        say(if is_complete {
            line(1.0, self.started.elapsed(), "0:00:00 left")
        } else {
            line(self.gauge.unfinished(), self.started.elapsed(), "stopped")
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_week_takes_about_a_hundred_lines() {
        let times = std::iter::successors(Some(Duration::ZERO), |&time| Some(time + pause(time)));
        let count = |seconds| times.clone().take_while(|time| time.as_secs() < seconds).count();
        assert!((8..16).contains(&count(60)) && (80..120).contains(&count(7 * 86_400)));
    }

    #[test]
    fn a_line_has_the_share_the_time_so_far_and_the_time_left() {
        let gauge = Gauge::default();
        for (fraction, expected) in [
            (0.0, "0% done, 1:01:01 so far, time left unknown"),
            (0.125, "12.5% done, 1:01:01 so far, about 7:07:07 left"),
            (1.0, "99.9% done, 1:01:01 so far, about 0:00:00 left"),
            (0.5, "99.9% done, 1:01:01 so far, about 1:01:01 left"),
        ] {
            gauge.set(fraction);
            let line = gauge.running_line(Duration::from_secs(3661));
            assert_eq!(line, format!("latrect: {expected}"));
        }
    }
}
