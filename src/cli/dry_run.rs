//! `--dry-run`: what a job would need, with none of its work.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::output::Output;
use super::stderr::say;
use crate::api::options::Options;
use crate::api::table::stream_table;
use crate::api::value::value;
use crate::base::engine::Engine;
use crate::base::error::{Error, Result};
use crate::base::meter::Forecast;
use crate::base::number::Size;

/// A sample is lengthened until it takes this long, and a shorter job gets none.
const SAMPLE_SECONDS: f64 = 0.2;
/// What each further core adds, as a share of the first.
const FURTHER_CORE: f64 = 0.85;
/// Measured nanoseconds to format and write a byte.
const BYTE_COST: f64 = 1.3;

/// The work whose speed on this machine stands for the job's.
#[derive(Clone, Copy)]
pub(super) enum Yardstick {
    Table(Engine),
    Value,
}

/// What a job prints, and where.
#[derive(Default)]
pub(super) struct Printed<'a> {
    pub path: Option<&'a Path>,
    pub bytes: f64,
}

impl<'a> Printed<'a> {
    /// Rows whose numbers together are near `n^degree`, with `extra` other bytes each.
    pub fn rows(
        path: Option<&'a Path>,
        rows: &RangeInclusive<u64>,
        degree: f64,
        extra: f64,
    ) -> Self {
        let count = (rows.end() + 1).saturating_sub(*rows.start()) as f64;
        Self { path, bytes: count * (degree * (*rows.end() as f64 + 1.0).log10() + extra) }
    }
}

/// Plans `job`, and returns its needs with its refusal, if any.
fn forecast(
    options: &Options,
    assumed_memory: Option<u64>,
    job: &dyn Fn(&Options) -> Result<()>,
) -> (Arc<Forecast>, Result<()>) {
    let forecast = Arc::new(Forecast { assumed_memory, ..Forecast::default() });
    let result = match job(&Options { forecast: Some(forecast.clone()), ..options.clone() }) {
        Err(Error::Cancelled) => Ok(()),
        result => result,
    };
    (forecast, result)
}

/// The seconds that a unit of cost takes on one core here, from a small job of the same kind. It runs
/// on one thread, since it could not keep more of them busy.
fn calibrate(sample: Yardstick) -> Result<f64> {
    let (options, mut bits) = match sample {
        Yardstick::Table(Engine::Staircase) => (Options::new().engine(Engine::Staircase), 14),
        Yardstick::Table(_) => (Options::new(), 18),
        Yardstick::Value => (Options::new(), 22),
    };
    let options = options.threads(1);
    loop {
        let n = 1 << bits;
        let job = |options: &Options| match sample {
            Yardstick::Table(_) => stream_table(n..=n, options, |_, _| Ok(())),
            Yardstick::Value => value(n, options).map(drop),
        };
        let (cost, started) = (forecast(&options, None, &job).0.cost.load(Relaxed), Instant::now());
        job(&options)?;
        let seconds = started.elapsed().as_secs_f64();
        if seconds >= SAMPLE_SECONDS {
            return Ok(seconds / cost as f64);
        }
        bits += 1;
    }
}

fn in_words(seconds: f64) -> String {
    let units =
        [(365.25 * 86_400.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (len, unit) =
        units.into_iter().find(|(len, _)| seconds >= 2.0 * len).unwrap_or((1.0, "seconds"));
    format!("{:.1} {unit}", seconds / len)
}

/// Prints what `job` needs, and then fails as it would be refused.
pub(super) fn run(
    options: &Options,
    sample: Yardstick,
    printed: Printed,
    job: &dyn Fn(&Options) -> Result<()>,
) -> Result<()> {
    let (mut needs, refusal) = forecast(options, None, job);
    let lack = |result: &Result<()>| match result {
        Err(Error::Memory { needed, .. }) => *needed,
        _ => 0,
    };
    // Each stage of planning may ask for more than the one before.
    let (mut least_memory, mut asked) = (0, lack(&refusal));
    while asked > least_memory {
        let (again, result) = forecast(options, Some(asked), job);
        (needs, least_memory, asked) = (again, asked, lack(&result));
    }
    if let Err(Error::Invalid(_)) = refusal {
        // There is no such job, so it has no needs.
        return refusal;
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = options.threads.unwrap_or(cores);
    let cost = needs.cost.load(Relaxed) as f64 + BYTE_COST * printed.bytes;
    // With too little memory even for a sample, the model's own nanosecond must do.
    let measured = (cost * 1e-9 > SAMPLE_SECONDS).then(|| calibrate(sample).ok());
    let speed_up = 1.0 + FURTHER_CORE * (threads.min(cores) - 1) as f64;
    let seconds = cost * measured.flatten().unwrap_or(1e-9) / speed_up;
    let memory = needs.memory_bytes.load(Relaxed).max(least_memory);
    let to_file = printed.path.is_some_and(|path| path != "-");
    let disk = needs.disk_bytes.load(Relaxed) + if to_file { printed.bytes as u64 } else { 0 };
    let line = format!(
        "{{\"seconds\": {seconds:.3}, \"memory_bytes\": {memory}, \"disk_bytes\": {disk}, \"threads\": {threads}}}\n"
    );
    Output::open(None)?.write_whole(line.as_bytes())?;
    say(format_args!(
        "latrect: this would take about {}, with up to {} of memory and {} of disk",
        in_words(seconds),
        Size::at_least(memory),
        Size::at_least(disk)
    ));
    Output::check(printed.path).and(refusal)
}
