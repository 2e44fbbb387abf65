//! The times of sampled rows of real layers.

use std::hint::black_box;
use std::time::Instant;

use super::one_thread;
use latrect_core::Result;
use latrect_core::unstable::benches::{
    Route, RowClass, layer_and_double_cost, layer_share, pair_density,
};
use latrect_core::unstable::job::Job;
use latrect_core::unstable::parts::Ledger;

/// Nanoseconds for the layers of an odd `d` and of `2d`, scaled from about `rows` evenly spaced rows.
fn layer_and_double_time(job: &Job, n: u64, d: u64, rows: u64) -> Result<f64> {
    // An odd count meets even and odd rows in turn.
    let count = ((n / d).isqrt() / rows) | 1;
    let started = Instant::now();
    black_box(layer_share(job, n, d, RowClass { index: count / 2, count }, Route::First)?);
    Ok(started.elapsed().as_secs_f64() * 1e9 * count as f64)
}

/// Nanoseconds a pair in the largest layer of `n`, on one thread, from about `rows` rows.
pub fn pair_time(n: u64, rows: u64) -> Result<f64> {
    let time = Job::run(&one_thread()?, |job| layer_and_double_time(job, n, 1, rows))?;
    Ok(time / (pair_density(Route::First) * n as f64))
}

/// For `F(n)` on `workers` cores with `memory` for the tail, returns the cut, the layers'
/// nanoseconds as scaled from about `rows` rows of each band, and the tail's as the planner
/// estimates them.
pub fn value_time(n: u64, workers: u64, memory: u64, rows: u64) -> Result<(u64, f64, f64)> {
    Job::run(&one_thread()?.memory(memory), |job| {
        let (mut cut, mut layers, mut tail) = (n, 0.0, 0.0);
        for (part, cost) in Ledger::new(n).missing(job, false, workers, f64::INFINITY)? {
            if part.is_tail() {
                (cut, tail) = (n >> part.band, cost);
            } else {
                let d = (1 << part.band) | 1;
                layers += cost * layer_and_double_time(job, n, d, rows)?
                    / layer_and_double_cost(n / d, Route::First);
            }
        }
        Ok((cut, layers, tail))
    })
}
