//! What the benchmarks in `benches/` time: the engines' inner loops, on this machine's back end.

pub mod values;

use std::hint::black_box;
use std::time::Instant;

use latrect_core::unstable::benches::{Buffer, Field, Ntt, PRIMES, RINGS, bare_steps, steps};
use latrect_core::unstable::job::{Isa, Job, Settings};
use latrect_core::unstable::storage::{Layout, StrideState};
use latrect_core::{Options, Result};

/// The options of one thread, with the back end of `LATRECT_ISA`.
fn one_thread() -> Result<Options> {
    latrect::unstable::on_this_machine(&Settings { threads: Some(1), ..Settings::default() })
}

/// The back end of `LATRECT_ISA`, or else the fastest.
pub fn back_end() -> Result<Isa> {
    Job::run(&one_thread()?, |job| Ok(job.isa))
}

/// The prime of [`transform`].
pub const PRIME: u64 = PRIMES[0];

/// The hardware's limit for a step in 32-bit lanes: the nanoseconds of nothing but its load,
/// additions and store in the first-level cache.
pub fn step_limit() -> Result<f64> {
    let (isa, len, pitch, repeats) = (back_end()?, 256, 320, 500_000);
    let (mut rings, g) = (Buffer::zeroed(RINGS * pitch), Buffer::zeroed(len));
    let started = Instant::now();
    for _ in 0..repeats {
        bare_steps(isa, black_box(&mut rings), pitch, &g);
    }
    Ok(started.elapsed().as_secs_f64() * 1e9 / (repeats * len * RINGS) as f64)
}

/// Nanoseconds a step of the whole strided sum below `end`, on one thread.
pub fn step_time(end: u64) -> Result<f64> {
    Job::run(&one_thread()?, |job| {
        let (layout, mut strides) = (Layout::preferred(job, end), StrideState::all());
        let (started, mut values) = (Instant::now(), Vec::new());
        for window in layout.windows(0..end) {
            strides.advance_into(job, window.end, &mut values)?;
        }
        Ok(started.elapsed().as_secs_f64() * 1e9 / steps(0..end))
    })
}

/// Nanoseconds a step near `position`, on one thread, for `count` banks from `first` on. They start
/// from an imitation of their state, and their first window is not timed.
pub fn sampled_step_time(position: u64, first: u64, count: u64) -> Result<f64> {
    Job::run(&one_thread()?, |job| {
        let window = Layout::preferred(job, position).window;
        let mut strides = StrideState::likeness(job, first..first + count, position - 3 * window);
        let mut values = Vec::new();
        let mut advance = || strides.advance_into(job, strides.position() + window, &mut values);
        advance()?;
        let started = Instant::now();
        advance().and_then(|()| advance())?;
        Ok(started.elapsed().as_secs_f64() * 1e9 / (2 * window * count * RINGS as u64) as f64)
    })
}

/// Plans a transform of `len` points, and returns what runs it forward and back.
pub fn transform(isa: Isa, len: usize) -> impl FnMut() + Send {
    let ntt = Ntt::new(isa, Field::new(PRIME), len);
    let mut data = Buffer::from(&(0..len).map(|k| k as f64).collect::<Vec<_>>()[..]);
    move || {
        ntt.forward(&mut data);
        ntt.inverse(black_box(&mut data));
    }
}
