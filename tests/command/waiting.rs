//! Every wait of these tests ends at one deadline, and no process outlives its test.

use std::io::Read;
use std::process::{Child, Command};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::{KILLED, Ran};

/// Only a guard against hangs, so it allows for a very busy machine.
const DEADLINE: Duration = Duration::from_secs(300);

/// Calls `step` until it returns true, and fails at the deadline with the name of what is `awaited`.
#[track_caller]
pub fn until(awaited: &str, mut step: impl FnMut() -> bool) {
    let started = Instant::now();
    while !step() {
        assert!(started.elapsed() < DEADLINE, "waited {DEADLINE:?} in vain for {awaited}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A child process. Dropping it kills it, with the processes that it has started.
pub struct Running {
    child: Child,
    command_line: String,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self { child: command.spawn().unwrap(), command_line: format!("{command:?}") }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Kills a process that has no children, with none of the delay of looking for them.
    pub fn kill(mut self) {
        self.child.kill().unwrap();
        until("a killed process to end", || self.has_ended());
    }

    /// Waits for the process to end, and for its piped streams to close.
    #[track_caller]
    pub fn finish(mut self) -> Ran {
        let streams = [read_all(self.child.stdout.take()), read_all(self.child.stderr.take())];
        let awaited = format!("the end of {}", self.command_line);
        until(&awaited, || streams.iter().all(JoinHandle::is_finished) && self.has_ended());
        let [out, err] = streams.map(|stream| stream.join().unwrap());
        Ran { status: self.child.try_wait().unwrap().unwrap().code().unwrap_or(KILLED), out, err }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            // A child's parent changes once that dies, so the list is made before any kill.
            let system = System::new().map(|mut system| {
                let (all, no_details) = (ProcessesToUpdate::All, ProcessRefreshKind::nothing());
                system.refresh_processes_specifics(all, true, no_details);
                system
            });
            self.child.kill().ok();
            system.iter().for_each(|system| kill_descendants(system, Pid::from_u32(self.id())));
            self.child.wait().ok();
        }
    }
}

fn kill_descendants(system: &System, parent: Pid) {
    for process in system.processes().values().filter(|process| process.parent() == Some(parent)) {
        process.kill();
        kill_descendants(system, process.pid());
    }
}

fn read_all(stream: Option<impl Read + Send + 'static>) -> JoinHandle<String> {
    std::thread::spawn(|| {
        stream.map(std::io::read_to_string).transpose().unwrap().unwrap_or_default()
    })
}

#[cfg(unix)]
#[test]
fn dropping_a_shell_ends_its_background_jobs() {
    let place = crate::Place::new();
    let line = "set -m; sleep 1000 & touch started; wait";
    let mut shell = Running::start(place.program("bash").args(["-c", line]));
    let output = read_all(shell.child.stdout.take());
    until("the job to start", || place.path("started").exists());
    drop(shell);
    until("the job to close its output", || output.is_finished());
}
