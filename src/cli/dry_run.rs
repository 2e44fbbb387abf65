//! `--dry-run`: what a job would need, with none of its work.

use std::ops::RangeInclusive;
use std::path::Path;

use super::output::Output;
use super::stderr::say;
use crate::Plan;
use crate::plan::plan_call;
use latrect_core::Result;
use latrect_core::unstable::calls::Call;
use latrect_core::unstable::job::{Settings, Size};

/// Measured nanoseconds to format and write a byte.
const BYTE_COST: f64 = 0.6;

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

fn in_words(seconds: f64) -> String {
    let units =
        [(365.25 * 86_400.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (len, unit) =
        units.into_iter().find(|(len, _)| seconds >= 2.0 * len).unwrap_or((1.0, "seconds"));
    format!("{:.1} {unit}", seconds / len)
}

/// Prints what `call` needs, and then fails as it would be refused.
pub(super) fn run(call: &Call, settings: &Settings, printed: Printed) -> Result<()> {
    let Plan { seconds, memory_bytes: memory, disk_bytes, threads, refusal } =
        plan_call(call, settings, BYTE_COST * printed.bytes)?;
    let to_file = printed.path.is_some_and(|path| path != "-");
    let disk = disk_bytes + if to_file { printed.bytes as u64 } else { 0 };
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
    Output::check(printed.path).and(refusal.map_or(Ok(()), Err))
}
