//! The command line. It is not part of the library's interface.

mod arguments;
mod interrupt;
mod kernels;
mod output;
mod progress;
mod table;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::sync::Arc;
use std::time::Instant;

use clap::{Parser, Subcommand};

use self::arguments::Common;
use self::progress::Terminal;
use crate::{Error, Options, Result};

const EXAMPLES: &str = "\
Examples:
  latrect table 1000 -o b085582.txt    write an OEIS b-file
  latrect table 2^23 --from 2^23       print only the last term of a table";

const FOOTER: &str = "\
Numbers may be typed 1000000, 1_000_000, 1,000,000, 1e6, 2.5e6, 10^6, 2^20, 2**20 or 2^20+1.
LATRECT_ISA=portable|avx2|avx512 forces a vector back end.
Exit status: 0 done; 1 a check found a wrong value; 2 bad arguments, unreadable input or a limit
passed; 3 the run failed (disk, memory); 130 interrupted.";

/// Count the rectangles, tilted or not, with corners on an n×n grid of points (OEIS A085582)
#[derive(Parser)]
#[command(name = "latrect", bin_name = "latrect", version, before_help = EXAMPLES, after_help = FOOTER)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Table(table::Arguments),
    Kernels(kernels::Arguments),
}

/// How a subcommand that ran to its end came out.
enum Outcome {
    Done,
}

impl Command {
    fn run(self, options: Options) -> Result<Outcome> {
        match self {
            Command::Table(arguments) => arguments.run(options),
            Command::Kernels(arguments) => arguments.run(options),
        }
        .map(|()| Outcome::Done)
    }
}

/// Writes a line to standard error, which may well be closed.
fn say(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Runs the command and returns its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let started = Instant::now();
    let Arguments { command, common } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    interrupt::listen();
    let terminal = Arc::new(Terminal::new(common.quiet));
    let result = command.run(common.options().observer(terminal));
    progress::clear();
    let status = match result {
        Ok(Outcome::Done) => 0,
        Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe => return 0,
        Err(error) => {
            say(format_args!("latrect: {error}"));
            match error {
                Error::CheckFailed { .. } => 1,
                Error::Invalid(_) => 2,
                Error::Memory { .. } | Error::Io { .. } | Error::Damaged(_) => 3,
                Error::Cancelled => interrupt::STATUS,
            }
        }
    };
    if common.time {
        say(format_args!("time: {:.3} s", started.elapsed().as_secs_f64()));
    }
    status
}
