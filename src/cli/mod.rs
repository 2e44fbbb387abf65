//! The command line. It is not part of the library's interface.

mod arguments;
pub mod cluster;
mod destination;
mod draw;
mod dry_run;
pub mod exit_status;
mod file_name;
mod indices;
mod interrupt;
mod kernels;
mod manuals;
mod outcome;
mod output;
mod picture;
mod plot;
mod progress;
mod remainder;
pub mod status;
mod stderr;
mod table;
mod terminal;
mod terms;
mod tips;
#[cfg(unix)]
mod unix;
mod value;
mod verify;
#[cfg(windows)]
mod wildcards;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Instant;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::arguments::Common;
use self::outcome::Outcome;
use self::output::Output;
use self::stderr::say;
use self::terminal::Terminal;
use latrect_core::unstable::job::Settings;
use latrect_core::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  latrect table 20                     print F(1) to F(20)
  latrect table 1e4 -o b085582.txt     write an OEIS b-file
  latrect value 2^24                   one term, with no table
  latrect value 1920x1080              a grid that is not square
  latrect verify b085582.txt           recompute every value in a file
  latrect table 1e7 --store DIR        keep a table that resumes and grows
  latrect remainder 1e6 --points 50    F less its asymptotic law, as numbers
  latrect plot 1e6 -o law.png          plot F against its asymptotic law";

const FOOTER: &str = "\
Numbers may be typed 1000000, 1_000_000, 1,000,000, 1e6, 2.5e6, 10^6, 2^20, 2**20 or 2^20+1.
LATRECT_ISA=portable|avx2|avx512|neon forces a vector back end.
Exit status: 0 done; 1 a check found a wrong value or a damaged store, or a self-check failed twice;
2 bad arguments, unreadable input, a folder that is no store, or a limit passed; 3 the run failed or
was refused (disk, memory, a store locked by another run or damaged again). A signal saves the work, and
then ends the run, which a shell shows as 128 plus its number: 130 for Ctrl-C.";

/// Count the rectangles, tilted or not, with corners on an n×n grid of points (OEIS A085582)
#[derive(Parser)]
#[command(name = "latrect", bin_name = "latrect", version, before_help = EXAMPLES, after_help = FOOTER)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Table(table::TableArguments),
    Value(value::ValueArguments),
    Verify(verify::VerifyArguments),
    Kernels(kernels::KernelsArguments),
    Remainder(remainder::RemainderArguments),
    Plot(plot::PlotArguments),
    Draw(draw::DrawArguments),
    /// Print a completion script for a shell
    #[command(
        before_help = "Examples:\n  latrect completions fish > ~/.config/fish/completions/latrect.fish"
    )]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(before_help = "Examples:\n  latrect man | man -l -")]
    Man,
}

impl Command {
    fn run(self, settings: Settings) -> Result<Outcome> {
        match self {
            Command::Table(arguments) => arguments.run(settings),
            Command::Value(arguments) => arguments.run(settings),
            Command::Verify(arguments) => return arguments.run(settings),
            Command::Remainder(arguments) => arguments.run(settings),
            Command::Plot(arguments) => arguments.run(settings),
            Command::Draw(arguments) => arguments.run(settings),
            Command::Completions { shell } => manuals::completions(CommandLine::command(), shell),
            Command::Man => manuals::man(CommandLine::command()),
            Command::Kernels(arguments) => arguments.run(settings),
        }
        .map(|()| Outcome::Done)
    }
}

/// Whether a write failed because the reader has gone, as after `| head`.
fn is_closed_pipe(cause: &std::io::Error) -> bool {
    const ERROR_PIPE_NOT_CONNECTED: i32 = 233;
    cause.kind() == ErrorKind::BrokenPipe
        || cfg!(windows) && cause.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED)
}

/// Prints the help, the version or the mistake in the arguments, and returns the exit status.
fn print_answer(answer: clap::Error) -> u8 {
    let printed = answer.print();
    if answer.use_stderr() {
        return exit_status::INVALID;
    }
    match printed {
        Err(cause) if !is_closed_pipe(&cause) => {
            Err(Error::Io { action: "cannot write to standard output".into(), cause })
        }
        _ => Output::check(None),
    }
    .map_or_else(report, |()| 0)
}

/// Prints an error and returns its exit status.
fn report(error: Error) -> u8 {
    say(format_args!("latrect: {error}"));
    match error {
        Error::CheckFailed { .. } | Error::Inconsistent(_) => exit_status::WRONG,
        Error::Invalid(_) => exit_status::INVALID,
        Error::Cancelled => exit_status::INTERRUPTED,
        _ => exit_status::FAILED,
    }
}

/// Keeps files that are opened later from taking the place of a closed standard descriptor.
pub extern "C" fn plug_closed_descriptors() {
    #[cfg(unix)]
    unix::plug_closed_descriptors();
}

/// The command line, and whether it has `--check`.
fn parse(
    arguments: impl IntoIterator<Item = OsString>,
) -> Result<(CommandLine, bool), clap::Error> {
    let line = Vec::from_iter(arguments);
    let matches = (CommandLine::command().try_get_matches_from(&line))
        .map_err(|mistake| tips::add(mistake, &CommandLine::command(), &line))?;
    let check = matches.subcommand().and_then(|(_, own)| own.try_get_one("check").ok().flatten());
    Ok((CommandLine::from_arg_matches(&matches)?, check == Some(&true)))
}

/// Runs the command and returns its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let started = Instant::now();
    plug_closed_descriptors();
    #[cfg(windows)]
    let arguments = wildcards::expand(arguments);
    let (CommandLine { command, common }, wants_check) = match parse(arguments) {
        Ok(parsed) => parsed,
        Err(answer) => return print_answer(answer),
    };
    // The allocator must be set up before any thread starts and gets an arena of its own.
    crate::system::allocator::prepare();
    interrupt::listen();
    let terminal = Arc::new(Terminal::new(common.quiet, common.status.then(status::gauge)));
    let result = command.run(Settings { observer: Some(terminal.clone()), ..common.settings() });
    progress::clear();
    status::finish(result.is_ok());
    let status = match result {
        Ok(Outcome::Done) => 0,
        Ok(Outcome::FoundWrong) => exit_status::WRONG,
        Err(error) if error.system_error().is_some_and(is_closed_pipe) => {
            if wants_check && !terminal.has_passed_check() {
                terminal::notify(
                    "the check did not run, since the output was closed before the end",
                );
            }
            0
        }
        Err(error) => report(error),
    };
    if common.time {
        say(format_args!("time: {:.3} s", started.elapsed().as_secs_f64()));
    }
    interrupt::die_if_signalled(status == exit_status::INTERRUPTED);
    status
}
