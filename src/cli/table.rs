//! `latrect table`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::arguments::RowChoice;
use super::dry_run::{self, Printed};
use super::interrupt;
use super::output::Output;
use crate::options::on_this_machine;
use latrect_core::Result;
use latrect_core::Sequence;
use latrect_core::U256;
use latrect_core::unstable::Modulus;
use latrect_core::unstable::Settings;
use latrect_core::unstable::{Call, Terms, number};
use latrect_core::unstable::{Sink, table_into};
use latrect_formats::Format;
use latrect_formats::typed::height;

const EXAMPLES: &str = "\
Examples:
  latrect table 20
  latrect table 1e4 --sequence oblique --check -o b113751.txt
  latrect table 1920 --height 1080
  latrect table 2^20 --mod 10^9+7 --format csv
  latrect table 2^30 --from 2^30 --store DIR";

/// Print the exact table F(1..N)
#[derive(clap::Args)]
#[command(before_help = EXAMPLES)]
pub(super) struct TableArguments {
    #[command(flatten)]
    rows: RowChoice,
    /// Count on the n×K grids, for K up to 2^48 [default: square grids]
    #[arg(long, value_name = "K", value_parser = height, allow_hyphen_values = true)]
    height: Option<u64>,
    /// How rows are written [default: bfile]
    #[arg(long, value_parser = formats())]
    format: Option<Format>,
    /// Write to FILE, which appears only once it is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print remainders modulo M, any number from 2 up
    #[arg(long = "mod", value_name = "M", value_parser = modulus, allow_hyphen_values = true)]
    modulus: Option<Modulus>,
    /// rectangles (A085582), oblique (A113751), nonsquare-quarter (A122225) or triangle (A289832);
    /// or steps of Euclid's algorithm: euclid-remainders (A049817), euclid-divisions (A049826),
    /// euclid-total (A367690), euclid-lower (A367892) or euclid-upper (A367954)
    #[arg(long, value_name = "NAME", default_value_t)]
    sequence: Sequence,
    /// Recompute the last value by floor sums, and exit 1 on a difference
    #[arg(long)]
    check: bool,
    /// Keep the table in DIR, and compute only what DIR lacks
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// Print the time, memory and disk that this would take, as JSON, and do nothing
    #[arg(long)]
    dry_run: bool,
}

/// The endings of binary formats for tables, none of which the command writes.
const BINARY_ENDINGS: [&str; 14] = [
    "parquet", "pq", "arrow", "feather", "npy", "npz", "xlsx", "xls", "ods", "h5", "hdf5", "pkl",
    "pickle", "mat",
];

/// What the name of the output promises, and the file will not be.
fn name_notices(path: &Path, format: Option<Format>) -> Vec<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let (mut endings, shown) = (name.split('.').skip(1).collect::<Vec<_>>(), path.display());
    let packers = [("gz", "gzip"), ("xz", "xz"), ("bz2", "bzip2"), ("zst", "zstd"), ("zip", "zip")];
    let packer =
        packers.into_iter().find(|(ending, _)| endings.pop_if(|last| last == ending).is_some());
    let binary = endings.last().copied().filter(|ending| BINARY_ENDINGS.contains(ending));
    let meant = match endings.last().filter(|_| format.is_none()) {
        Some(&("csv" | "tsv")) => Some("csv"),
        Some(&("jsonl" | "ndjson" | "json")) => Some("jsonl"),
        _ => None,
    };
    let unpacked = packer.map(|(_, packer)| {
        format!("{shown} will be plain text, not compressed; leave out -o and pipe the table through {packer}")
    });
    let b_file =
        meant.map(|meant| format!("{shown} will be a b-file; did you mean --format {meant}?"));
    let text = binary.map(|ending| {
        let written = format.map_or("a b-file; did you mean --format csv?", |_| "plain text.");
        format!("{shown} will be {written} For .{ending}, use to_pandas() or to_arrow() in Python")
    });
    b_file.into_iter().chain(text).chain(unpacked).collect()
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL.map(|(_, name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).map(|name| Format::named(&name).unwrap_or_default())
}

fn modulus(text: &str) -> Result<Modulus, String> {
    Modulus::new(number::parse(text)?)
}

impl TableArguments {
    pub fn run(self, settings: Settings) -> Result<()> {
        let range = self.rows.range(self.sequence.first_index())?;
        let settings = Settings {
            sequence: Some(self.sequence),
            height: self.height,
            engine: self.rows.engine,
            check: self.check,
            store_folder: self.store,
            ..settings
        };
        let call = Call::Table { range: range.clone(), kept_bytes: 0 };
        if self.dry_run {
            let extra = if self.format == Some(Format::Jsonl) { 21.0 } else { 3.0 };
            // A term is near the square of its grid's points.
            let (degree, digits) = match (self.height, self.sequence.terms()) {
                (Some(height), _) => (3.0, 2.0 * (height as f64 + 1.0).log10()),
                (None, Terms::TriangleOfGrids | Terms::OfEuclid(..)) => (3.0, 0.0),
                (None, Terms::OnAnyGrid { .. } | Terms::OnSquares(_)) => (5.0, 0.0),
            };
            let printed = Printed::rows(self.output.as_deref(), &range, degree, extra + digits);
            return dry_run::run(&call, &settings, printed);
        }
        let output = Output::open(self.output.as_deref())?;
        interrupt::wait_for_checkpoint(settings.store_folder.is_some());
        if let Some((path, observer)) = self.output.as_ref().zip(settings.observer.as_ref()) {
            name_notices(path, self.format).iter().for_each(|notice| observer.notice(notice));
        }
        let format = self.format.unwrap_or_default();
        let ((joint, footer), modulus) = (format.joint_and_footer(), self.modulus);
        let (start, is_empty) = (*range.start(), range.is_empty());
        let encode = &|first_n, terms: &[U256], text: &mut Vec<u8>| {
            text.extend(if first_n == start { format.header() } else { joint }.bytes());
            match modulus {
                None => format.write_rows(text, first_n, terms.iter().copied()),
                Some(modulus) => {
                    format.write_rows(text, first_n, terms.iter().map(|&term| modulus.reduce(term)))
                }
            }
        };
        let options = on_this_machine(&settings)?;
        let mut output = output.overlapping(&call, &options);
        let write = &mut |text: &mut Vec<u8>| {
            interrupt::wait_for_checkpoint(false);
            output.write_buffer(text)
        };
        table_into(range, &options, 0, Sink::Encoded { encode, write })?;
        if !is_empty {
            output.write(footer.as_bytes())?;
        }
        output.finish()
    }
}
