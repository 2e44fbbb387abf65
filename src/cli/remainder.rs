//! `latrect remainder`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::arguments::Ends;
use super::dry_run::{self, Printed};
use super::file_name::FileName;
use super::interrupt;
use super::output::Output;
use super::plot::SpectrumChoice;
use crate::options::on_this_machine;
use crate::remainder::{A, B};
use latrect_core::unstable::calls::{Indices, remainders_into};
use latrect_core::unstable::job::Settings;
use latrect_core::{Engine, Error, MAX_VALUE_N, Result};
use latrect_formats::typed::bounded;
use latrect_formats::{REMAINDER_HEADER, SPECTRUM_HEADER, write_remainders, write_spectrum};
use latrect_pictures::{Spectrum, Wave};

const EXAMPLES: &str = "\
Examples:
  latrect remainder 1e6 -o remainder.csv
  latrect remainder 2^30 --from 1000 --points 3000 --store DIR
  latrect remainder 3e6 --spectrum 900..1000";

const MOST_POINTS: u64 = 10_000_000;
/// A row of a spectrum is about this long, and this many are written at a time.
const WAVE_BYTES: f64 = 64.0;
const BLOCK_WAVES: usize = 4096;

fn constants() -> String {
    format!("A = {A}\nB = {B}\nThe error of a remainder is below 10^-11·n^2.5.")
}

/// Print F(n) − A·n⁴·ln n − B·n⁴ as CSV: n,remainder
#[derive(clap::Args)]
#[command(before_help = EXAMPLES, after_help = constants())]
pub(super) struct RemainderArguments {
    /// The last index: up to 2^35, or for a few n up to 2^48; or a range such as 10..20
    #[arg(value_name = "N", value_parser = |text: &str| Ends::parse(text, index), allow_negative_numbers = true)]
    ends: Ends,
    /// The first index [default: 1, or for a spectrum up to 200]
    #[arg(long, value_name = "A", value_parser = index, allow_hyphen_values = true)]
    from: Option<u64>,
    /// Take only P indices, spaced evenly in ln n
    #[arg(long, value_name = "P", value_parser = points, allow_hyphen_values = true, conflicts_with = "spectrum")]
    points: Option<u64>,
    #[command(flatten)]
    spectrum: SpectrumChoice,
    /// Write to FILE, which appears only once it is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The algorithm: auto, staircase or sieve
    #[arg(long, default_value_t)]
    engine: Engine,
    /// Check the terms as `table` or `value` does, and exit 1 on a difference
    #[arg(long)]
    check: bool,
    /// Read the terms from the store DIR; a table of them also adds what it lacks
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// Print the time, memory and disk that this would take, as JSON, and do nothing
    #[arg(long)]
    dry_run: bool,
}

fn index(text: &str) -> Result<u64, String> {
    bounded(text, MAX_VALUE_N, "the limit of a remainder is 2^48")
}

fn points(text: &str) -> Result<u64, String> {
    match bounded(text, MOST_POINTS, "the limit is 10^7 points")? {
        0 => Err("at least 1 point is needed".into()),
        points => Ok(points),
    }
}

impl RemainderArguments {
    pub fn run(self, settings: Settings) -> Result<()> {
        FileName::new(self.output.as_deref()).require_csv()?;
        let (first, last) = (self.ends.first(self.from)?, self.ends.last);
        let (engine, check, store_folder) = (self.engine, self.check, self.store.clone());
        let settings = Settings { engine, check, store_folder, ..settings };
        match self.spectrum.frequencies() {
            Some(frequencies) => {
                self.print_spectrum(Spectrum::new(first, last, frequencies)?, &settings)
            }
            None if first == Some(0) && self.points.is_some() => {
                Err(Error::Invalid("--points goes by ln n, so --from must be at least 1".into()))
            }
            None => self.print(first.unwrap_or(1)..=last, &settings),
        }
    }

    fn print_spectrum(&self, spectrum: Spectrum, settings: &Settings) -> Result<()> {
        let path = self.output.as_deref();
        if self.dry_run {
            let printed = Printed { path, bytes: WAVE_BYTES * spectrum.count() as f64 };
            return dry_run::run(&spectrum.call(), settings, printed);
        }
        let mut output = Output::open(path)?;
        interrupt::wait_for_checkpoint(self.store.is_some());
        let waves = spectrum.waves(&on_this_machine(settings)?, 0)?;
        interrupt::wait_for_checkpoint(false);
        output.write(SPECTRUM_HEADER.as_bytes())?;
        for block in waves.chunks(BLOCK_WAVES) {
            let mut text = Vec::new();
            write_spectrum(&mut text, block.iter().map(Wave::numbers));
            output.write(&text)?;
        }
        output.finish()
    }

    fn print(&self, range: RangeInclusive<u64>, settings: &Settings) -> Result<()> {
        let row_bytes = (*range.end() as f64 + 1.0).log10() + 23.0;
        let ns = match self.points {
            Some(points) => Indices::spread(range, points),
            None => Indices::Range(range),
        };
        let path = self.output.as_deref();
        if self.dry_run {
            let printed = Printed { path, bytes: row_bytes * ns.count() as f64 };
            return dry_run::run(&ns.call(), settings, printed);
        }
        let (mut output, options) = (Output::open(path)?, on_this_machine(settings)?);
        if matches!(ns, Indices::Range(_)) {
            output = output.overlapping(&ns.call(), &options);
        }
        interrupt::wait_for_checkpoint(self.store.is_some());
        // A run that is refused prints nothing.
        let mut header = Some(REMAINDER_HEADER);
        remainders_into(
            &ns,
            &options,
            0,
            &|rows, text| write_remainders(text, rows),
            &mut |text| {
                interrupt::wait_for_checkpoint(false);
                header.take().map_or(Ok(()), |header| output.write(header.as_bytes()))?;
                output.write_buffer(text)
            },
        )?;
        output.write_whole(header.unwrap_or_default().as_bytes())
    }
}
