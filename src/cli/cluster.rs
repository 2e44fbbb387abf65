//! The arguments of `python -m latrect.cluster`. It shares most of them with `latrect value` and
//! `latrect table`, and takes their parsers and help from there. Python runs the parsed request.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command, CommandFactory, FromArgMatches, value_parser};

use super::arguments::RowChoice;
use super::output::Output;
use super::{CommandLine, FOOTER, plug_closed_descriptors, print_answer, report};
use latrect_core::{Error, Result, Sequence};
use latrect_formats::typed::{bounded, side};

const PROGRAM: &str = "python -m latrect.cluster";

const EXAMPLES: &str = "\
Examples:
  python -m latrect.cluster value 2^30 --workers 2
  python -m latrect.cluster table 2^26 --from 2^26 --store DIR
  python -m latrect.cluster value 2^40 --checkpoint FILE --scheduler tcp://HOST:8786";

/// The arguments that come from `latrect`, by the names of their fields.
const VALUE_ARGUMENTS: &[&str] =
    &["ns", "sequence", "checkpoint", "check", "memory", "quiet", "status"];
const TABLE_ARGUMENTS: &[&str] = &[
    "last", "from", "format", "output", "modulus", "sequence", "store", "memory", "quiet", "status",
];
/// The arguments that do not go to the command that prints a table. It finishes the status log of
/// the whole run.
const CLUSTER_ARGUMENTS: &[&str] = &["scheduler", "workers", "memory", "status"];

/// What the user asks of a cluster.
pub struct Request {
    /// The address of a running cluster.
    pub scheduler: Option<String>,
    /// How many local workers to start, if there is no scheduler.
    pub workers: Option<u64>,
    /// The bytes that one task may use.
    pub memory: Option<u64>,
    /// Whether to hide progress and notices.
    pub quiet: bool,
    /// Whether to log the progress.
    pub status: bool,
    /// What to compute.
    pub work: Work,
}

/// The subcommand, with its own arguments.
#[allow(missing_docs)]
pub enum Work {
    /// Print these terms.
    Values { ns: Vec<u64>, sequence: Sequence, check: bool, checkpoint: Option<PathBuf> },
    /// Grow `store` to `last`, and then run the `latrect` command line `printing`.
    Table { last: u64, store: PathBuf, printing: Vec<OsString> },
}

/// Parses a command line, and refuses what can be refused before a cluster starts.
///
/// # Errors
/// The exit status, once the help or the mistake has been printed.
pub fn parse(arguments: Vec<OsString>) -> Result<Request, u8> {
    plug_closed_descriptors();
    let arguments = without_overridden(&arguments).unwrap_or(arguments);
    let matches = command().try_get_matches_from(arguments).map_err(print_answer)?;
    let (name, matches) = matches.subcommand().expect("a subcommand is required");
    let sequence = matches.get_one::<Sequence>("sequence").copied().unwrap_or_default();
    sequence.on_squares("a cluster").map_err(report)?;
    Ok(Request {
        scheduler: matches.get_one("scheduler").cloned(),
        workers: matches.get_one("workers").copied(),
        memory: matches.get_one("memory").copied(),
        quiet: matches.get_flag("quiet"),
        status: matches.get_flag("status"),
        work: if name == "table" {
            table(matches)?
        } else {
            values(matches, sequence).map_err(report)?
        },
    })
}

fn values(matches: &ArgMatches, sequence: Sequence) -> Result<Work> {
    sequence.of_rectangles("a cluster's values")?;
    let ns: Vec<u64> = matches.get_many("ns").into_iter().flatten().copied().collect();
    let checkpoint: Option<PathBuf> = matches.get_one("checkpoint").cloned();
    if checkpoint.is_some() && ns.iter().any(|&n| n != ns[0]) {
        return Err(Error::Invalid("a checkpoint holds one value; ask for one n at a time".into()));
    }
    Ok(Work::Values { ns, sequence, check: matches.get_flag("check"), checkpoint })
}

fn table(matches: &ArgMatches) -> Result<Work, u8> {
    let printing = spelled_out("table", matches, CLUSTER_ARGUMENTS);
    let printer = CommandLine::command().try_get_matches_from(&printing).map_err(print_answer)?;
    let table = printer.subcommand_matches("table").expect("the line names this subcommand");
    let rows = RowChoice::from_arg_matches(table).map_err(print_answer)?;
    let last = *rows.range(0).map_err(report)?.end();
    Output::check(table.get_one::<PathBuf>("output").map(PathBuf::as_path)).map_err(report)?;
    let store = table.get_one::<PathBuf>("store").expect("a store is required").clone();
    Ok(Work::Table { last, store, printing })
}

fn command() -> Command {
    let value = subcommand("value", VALUE_ARGUMENTS)
        .about("Print single values F(n), one a line")
        .mut_arg("ns", |ns| ns.value_parser(side).help("Indices up to 2^48"));
    let table = subcommand("table", TABLE_ARGUMENTS)
        .about("Grow a store to N, and print the table F(1..N) from it")
        // Scripts may shorten `--store` to a prefix that `--status` shares.
        .mut_arg("store", |store| store.required(true).alias("st"));
    Command::new("latrect.cluster")
        .bin_name(PROGRAM)
        .about("Count rectangles on a Dask cluster")
        .before_help(EXAMPLES)
        .after_help(format!("{FOOTER}\nAn unfit or lost cluster is a failed run."))
        // As with Python's argparse, a flag may be abbreviated, and the last of its values counts.
        .infer_long_args(true)
        .args_override_self(true)
        .subcommand_required(true)
        .disable_help_subcommand(true)
        .subcommands([value, table])
}

/// A subcommand with the cluster's own flags, and the `shared` arguments of its namesake.
fn subcommand(name: &'static str, shared: &[&str]) -> Command {
    let latrect = CommandLine::command();
    let namesake = latrect.find_subcommand(name).expect("latrect has the same subcommand");
    let shared = (namesake.get_arguments().chain(latrect.get_arguments()))
        .filter(|argument| shared.contains(&argument.get_id().as_str()))
        .map(|argument| argument.clone().global(false).help_heading(None));
    let scheduler =
        Arg::new("scheduler").long("scheduler").value_name("ADDRESS").help("Use this cluster");
    let workers = Arg::new("workers")
        .long("workers")
        .value_name("W")
        .value_parser(worker_count)
        .conflicts_with("scheduler")
        .help("Start W local workers [default: every core]");
    Command::new(name)
        .args([scheduler, workers])
        .args(shared)
        .mut_arg("memory", |memory| {
            memory.help("What one task may use [default: half of a worker's memory per thread]")
        })
        .mut_arg("sequence", |sequence| {
            sequence.help("rectangles (A085582), oblique (A113751) or nonsquare-quarter (A122225)")
        })
}

fn worker_count(text: &str) -> Result<u64, String> {
    match bounded(text, 1024, "the limit is 1024 workers")? {
        0 => Err("at least 1 worker is needed".into()),
        workers => Ok(workers),
    }
}

/// The same line with only the last value of each flag, since clap would judge the earlier ones
/// too. It is `None` for a line that asks for help, or is malformed whatever its values are.
fn without_overridden(arguments: &[OsString]) -> Option<Vec<OsString>> {
    let unjudged = |argument: Arg| match argument.get_action().takes_values() {
        true => argument.value_parser(value_parser!(OsString)).allow_negative_numbers(true),
        false => argument,
    };
    let lenient = command().mut_subcommands(|subcommand| subcommand.mut_args(unjudged));
    let matches = lenient.try_get_matches_from(arguments).ok()?;
    matches.subcommand().map(|(name, matches)| spelled_out(name, matches, &[]))
}

/// A command line that gives the subcommand `name` what the user typed, but for `left_out`.
fn spelled_out(name: &str, matches: &ArgMatches, left_out: &[&str]) -> Vec<OsString> {
    let command = command();
    let arguments = command.find_subcommand(name).into_iter().flat_map(Command::get_arguments);
    let (mut line, mut positionals) = (vec!["latrect".into(), name.into()], vec!["--".into()]);
    for argument in arguments {
        let id = argument.get_id().as_str();
        if left_out.contains(&id) || matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        let values = matches.get_raw(id).into_iter().flatten();
        match argument.get_long() {
            None => positionals.extend(values.map(OsString::from)),
            Some(flag) if argument.get_action().takes_values() => {
                let prefix = OsString::from(format!("--{flag}="));
                line.extend(values.map(|value| OsString::from_iter([&*prefix, value])));
            }
            Some(flag) => line.push(format!("--{flag}").into()),
        }
    }
    [line, positionals].concat()
}
