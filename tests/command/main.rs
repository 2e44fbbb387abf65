//! The command, as its users run it.
//!
//! A test that takes seconds goes in a module named `slow`, which `scripts/test --quick` skips.

#[cfg(target_os = "linux")]
mod descriptors;
mod dry_run;
mod euclid;
mod failures;
mod grids;
#[cfg(target_os = "linux")]
mod memory;
mod mistakes;
mod names;
mod numbers;
mod pictures;
#[cfg(target_os = "linux")]
mod refusals;
#[cfg(target_os = "linux")]
mod saving;
#[cfg(target_os = "linux")]
mod signals;
mod status;
mod store;
mod table;
mod value;
mod verify;
mod waiting;
#[cfg(windows)]
mod windows;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use waiting::Running;

const PROGRAM: &str = env!("CARGO_BIN_EXE_latrect");
/// Stands for the status of a process that died by a signal.
const KILLED: i32 = -1;

#[derive(Debug)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Ran {
    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}", self.err);
        self.out
    }

    /// Asserts the status, and that one of the two streams has `text`.
    #[track_caller]
    fn says(self, status: i32, text: &str) -> Self {
        let has_text = self.out.contains(text) || self.err.contains(text);
        assert!(self.status == status && has_text, "wanted {status} and {text:?}: {self:?}");
        self
    }
}

/// An empty folder to run in.
struct Place(tempfile::TempDir);

impl Place {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        restore_signals(&mut command);
        command
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Ran {
        ran(&mut self.command(arguments))
    }

    /// Runs a shell line in which `$0` is the program. The deadline of `waiting` ends its loops too.
    #[cfg(unix)]
    fn shell(&self, line: &str) -> Ran {
        ran(self.program("bash").args(["-o", "pipefail", "-c", line, PROGRAM]))
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

/// Under `nohup` or as a background job, the tests would hand down signals that are ignored.
#[cfg(unix)]
#[allow(unsafe_code)]
fn restore_signals(command: &mut Command) {
    let restore = || {
        for signal in [libc::SIGHUP, libc::SIGINT] {
            // SAFETY: the default action needs no handler.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        Ok(())
    };
    // SAFETY: `signal` may be called between a fork and an exec.
    unsafe { std::os::unix::process::CommandExt::pre_exec(command, restore) };
}

fn ran(command: &mut Command) -> Ran {
    Running::start(command).finish()
}

fn latrect(arguments: &str) -> Ran {
    Place::new().run(arguments)
}

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// The lines of a data file that are not comments.
fn data_lines(name: &str) -> Vec<String> {
    let text = std::fs::read_to_string(data(name)).unwrap();
    text.lines().filter(|line| !line.starts_with('#')).map(String::from).collect()
}

/// The published `F(2^k)`.
fn published(k: u32) -> String {
    data_lines("powers_of_two.txt")[k as usize - 1].strip_prefix(&format!("{k} ")).unwrap().into()
}
