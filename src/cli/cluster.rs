//! The arguments of `python -m latrect.cluster`. It shares most of them with `latrect value` and
//! `latrect table`, and takes their parsers and help from there. Python runs the parsed request.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command, CommandFactory, FromArgMatches};

use super::output::Output;
use super::table::TableArguments;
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
    "ends", "from", "format", "output", "modulus", "sequence", "store", "memory", "quiet", "status",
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
    let matches = command().try_get_matches_from(arguments).map_err(print_answer)?;
    let (name, matches) = matches.subcommand().expect("a subcommand is required");
    Ok(Request {
        scheduler: matches.get_one("scheduler").cloned(),
        workers: matches.get_one("workers").copied(),
        memory: matches.get_one("memory").copied(),
        quiet: matches.get_flag("quiet"),
        status: matches.get_flag("status"),
        work: if name == "table" { table(matches)? } else { values(matches).map_err(report)? },
    })
}

fn values(matches: &ArgMatches) -> Result<Work> {
    let sequence = matches.get_one::<Sequence>("sequence").copied().unwrap_or_default();
    sequence.on_squares("a cluster")?.of_rectangles("a cluster's values")?;
    let ns: Vec<u64> = matches.get_many("ns").into_iter().flatten().copied().collect();
    let checkpoint: Option<PathBuf> = matches.get_one("checkpoint").cloned();
    if checkpoint.is_some() && ns.iter().any(|&n| n != ns[0]) {
        return Err(Error::Invalid("a checkpoint holds one value; ask for one n at a time".into()));
    }
    Ok(Work::Values { ns, sequence, check: matches.get_flag("check"), checkpoint })
}

fn table(matches: &ArgMatches) -> Result<Work, u8> {
    let printing = printing_line(matches);
    let printer = CommandLine::command().try_get_matches_from(&printing).map_err(print_answer)?;
    let table = printer.subcommand_matches("table").expect("the line names this subcommand");
    let table = TableArguments::from_arg_matches(table).map_err(print_answer)?;
    let (rows, sequence, _) = table.settle().map_err(report)?;
    sequence.on_squares("a cluster").map_err(report)?;
    Output::check(table.terms.output.as_deref()).map_err(report)?;
    Ok(Work::Table { last: *rows.end(), store: table.store.expect("it is required"), printing })
}

fn command() -> Command {
    let value = subcommand("value", VALUE_ARGUMENTS)
        .about("Print single values F(n), one a line")
        .mut_arg("ns", |ns| ns.value_parser(side).help("Indices up to 2^48"));
    let table = subcommand("table", TABLE_ARGUMENTS)
        .about("Grow a store to N, and print the table F(1..N) from it")
        .mut_arg("store", |store| store.required(true));
    Command::new("latrect.cluster")
        .bin_name(PROGRAM)
        .about("Count rectangles on a Dask cluster")
        .before_help(EXAMPLES)
        .after_help(format!("{FOOTER}\nAn unfit or lost cluster is a failed run."))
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
        .mut_arg("sequence", |sequence| sequence.help("As for `latrect`, on square grids"))
}

fn worker_count(text: &str) -> Result<u64, String> {
    match bounded(text, 1024, "the limit is 1024 workers")? {
        0 => Err("at least 1 worker is needed".into()),
        workers => Ok(workers),
    }
}

/// The `latrect` command line that prints the table which the user asked for.
fn printing_line(matches: &ArgMatches) -> Vec<OsString> {
    let command = subcommand("table", TABLE_ARGUMENTS);
    let (mut line, mut positionals) = (vec!["latrect".into(), "table".into()], vec!["--".into()]);
    for argument in command.get_arguments() {
        let id = argument.get_id().as_str();
        if CLUSTER_ARGUMENTS.contains(&id)
            || matches.value_source(id) != Some(ValueSource::CommandLine)
        {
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
