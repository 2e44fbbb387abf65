//! Hooks for `benches/` and `.fuzz/`. They are not part of the library's interface.

pub mod values;

use std::hint::black_box;
use std::time::Instant;

use crate::api::options::Options;
use crate::base::error::Result;
use crate::base::number;
use crate::engines::job::Job;
use crate::engines::sieve::{Layout, Strides, steps};
use crate::files::format;
use crate::files::format::ReadOptions;
use crate::math::poly::{Field, Ntt, PRIMES};
use crate::math::simd::stride::{RINGS, bare_steps};
use crate::math::simd::{Buffer, Isa};

/// The prime of [`transform`].
pub const PRIME: u64 = PRIMES[0];

/// Nanoseconds a step, in 32-bit lanes, of nothing but its load, additions and store in the
/// first-level cache.
pub fn step_limit() -> Result<f64> {
    let (isa, len, pitch, repeats) = (Isa::from_environment()?, 256, 320, 500_000);
    let (mut rings, g) = (Buffer::zeroed(RINGS * pitch), Buffer::zeroed(len));
    let started = Instant::now();
    for _ in 0..repeats {
        bare_steps(isa, black_box(&mut rings), pitch, &g);
    }
    Ok(started.elapsed().as_secs_f64() * 1e9 / (repeats * len * RINGS) as f64)
}

/// Nanoseconds a step of the whole strided sum below `end`, on one thread.
pub fn step_time(end: u64) -> Result<f64> {
    Job::run(&Options::new().threads(1), |job| {
        let (layout, mut strides) = (Layout::preferred(job, end), Strides::all());
        let (started, mut values) = (Instant::now(), Vec::new());
        for window in layout.windows(0..end) {
            strides.advance_into(job, window.end, &mut values)?;
        }
        Ok(started.elapsed().as_secs_f64() * 1e9 / steps(0..end))
    })
}

/// Nanoseconds a step near `position`, on one thread, for `count` banks from `first` on. They start
/// from a likeness of their state, and their first window is not timed.
pub fn sampled_step_time(position: u64, first: u64, count: u64) -> Result<f64> {
    Job::run(&Options::new().threads(1), |job| {
        let window = Layout::preferred(job, position).window;
        let mut strides = Strides::likeness(job, first..first + count, position - 3 * window);
        let mut values = Vec::new();
        let mut advance = || strides.advance_into(job, strides.position + window, &mut values);
        advance()?;
        let started = Instant::now();
        advance().and_then(|()| advance())?;
        Ok(started.elapsed().as_secs_f64() * 1e9 / (2 * window * count * RINGS as u64) as f64)
    })
}

/// Plans a transform of `len` points, and returns what runs it forward and back.
pub fn transform(len: usize) -> Result<impl FnMut() + Send> {
    let ntt = Ntt::new(Isa::from_environment()?, Field::new(PRIME), len);
    let mut data = Buffer::from(&(0..len).map(|k| k as f64).collect::<Vec<_>>()[..]);
    Ok(move || {
        ntt.forward(&mut data);
        ntt.inverse(black_box(&mut data));
    })
}

/// Parses `text` as a number and as a size, and returns the number's digits.
pub fn parse_number(text: &str) -> Option<String> {
    let _ = number::parse_size(text);
    number::parse(text).ok().map(|number| number.to_string())
}

/// Reads a user's file as `verify` would, without recomputing, and returns how many values it has.
pub fn count_rows(bytes: &[u8]) -> Result<u64> {
    let mut count = 0;
    let options = ReadOptions { buffer_bytes: 1 << 26, strict_from: Some(1), ..Default::default() };
    format::read(bytes, options, &mut |_| {
        count += 1;
        Ok(())
    })?;
    Ok(count)
}
