//! Who has made a claim, and the ways to know that this process has ended.

use std::fmt;
use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use sysinfo::System;
use xxhash_rust::xxh3::xxh3_64;

/// A process, as the name of its claim describes it.
pub(super) struct Holder {
    /// Processes with the same one can find each other by process ID.
    process_table: String,
    process: u32,
    /// Tells the process from a later one with its ID. It is empty where that is not known.
    start: String,
    /// The same after a restart.
    machine: String,
    /// Processes with the same one cannot have the lock together. It is empty without a lock.
    lock_table: String,
}

/// What one process can tell of another.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Ended,
    Alive,
    Unknown,
}

fn digest(signs: impl fmt::Debug) -> String {
    format!("{:016x}", xxh3_64(format!("{signs:?}").as_bytes()))
}

impl Holder {
    /// This process, which may have a `lock` that is known to keep out this machine's other ones.
    pub fn current(lock: Option<&File>) -> Self {
        let (name, process) = (System::host_name(), std::process::id());
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok();
        // Containers share their kernel's locks, though not its name or its process IDs.
        let kernel = boot.as_ref().or(name.as_ref().ok());
        Self {
            process_table: digest((&name, &boot, fs::read_link("/proc/self/ns/pid").ok())),
            process,
            start: linux_status(process).map(|(start, _)| start).unwrap_or_default(),
            machine: digest((&name, fs::read_to_string("/etc/machine-id").ok())),
            lock_table: lock
                .and_then(device)
                .map(|device| digest((kernel, device)))
                .unwrap_or_default(),
        }
    }

    /// Reads what [`fmt::Display`] writes, with a dot and one more word after it.
    pub fn parse(text: &str) -> Option<Self> {
        let fields: Vec<String> = text.split('.').map(Into::into).collect();
        let [process_table, process, start, machine, lock_table, _] = fields.try_into().ok()?;
        Some(Self { process_table, process: process.parse().ok()?, start, machine, lock_table })
    }

    /// What has become of `other`, which was last heard of at `renewed`.
    pub fn fate_of(&self, other: &Self, renewed: SystemTime) -> Fate {
        let booted =
            || SystemTime::UNIX_EPOCH + Duration::from_secs(System::boot_time().unwrap_or(0));
        if !self.lock_table.is_empty() && self.lock_table == other.lock_table {
            Fate::Ended
        } else if self.process_table == other.process_table {
            other.fate_in_our_table()
        } else if self.machine == other.machine && renewed < booted() {
            Fate::Ended
        } else {
            Fate::Unknown
        }
    }

    fn fate_in_our_table(&self) -> Fate {
        match linux_status(self.process) {
            Some((_, true)) => return Fate::Ended,
            Some((start, _)) if start == self.start => return Fate::Alive,
            Some(_) if !self.start.is_empty() => return Fate::Ended,
            _ => {}
        }
        #[cfg(unix)]
        if let Some(process) = self.process.try_into().ok().and_then(rustix::process::Pid::from_raw)
            && rustix::process::test_kill_process(process) == Err(rustix::io::Errno::SRCH)
        {
            return Fate::Ended;
        }
        Fate::Unknown
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { process_table, process, start, machine, lock_table } = self;
        write!(formatter, "{process_table}.{process}.{start}.{machine}.{lock_table}")
    }
}

/// Two mounts of one network folder may each have locks of their own, and differ in their device.
fn device(file: &File) -> Option<u64> {
    #[cfg(unix)]
    let device = |file| std::os::unix::fs::MetadataExt::dev(&file);
    #[cfg(not(unix))]
    let device = |_| 0;
    file.metadata().ok().map(device)
}

/// When a process started, in ticks since the boot, and whether it only waits for its parent.
fn linux_status(process: u32) -> Option<(String, bool)> {
    // A `/proc` of another namespace has other processes under our IDs.
    if fs::read_link("/proc/self").ok()?.to_str()? != std::process::id().to_string() {
        return None;
    }
    let status = fs::read(format!("/proc/{process}/stat")).ok()?;
    let status = String::from_utf8_lossy(&status);
    let fields: Vec<&str> = status.rsplit_once(')')?.1.split_whitespace().collect();
    let (state, threads, start) = (*fields.first()?, *fields.get(17)?, *fields.get(19)?);
    Some((start.into(), state == "Z" && threads == "1"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn as_read(holder: Holder) -> Holder {
        Holder::parse(&format!("{holder}.random")).unwrap()
    }

    fn fate(holder: Holder) -> Fate {
        Holder::current(None).fate_of(&as_read(holder), SystemTime::now())
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_process_id_may_have_gone_to_another_process() {
        assert_eq!(fate(Holder::current(None)), Fate::Alive);
        assert_eq!(fate(Holder { start: "".into(), ..Holder::current(None) }), Fate::Unknown);
        assert_eq!(fate(Holder { start: "1".into(), ..Holder::current(None) }), Fate::Ended);
    }

    #[test]
    fn a_lock_that_we_have_is_not_held_in_another_container() {
        let lock = tempfile::tempfile().unwrap();
        let contained =
            |lock| as_read(Holder { process_table: "other".into(), ..Holder::current(lock) });
        let (locking, now) = (Holder::current(Some(&lock)), SystemTime::now());
        assert_eq!(locking.fate_of(&contained(Some(&lock)), now), Fate::Ended);
        assert_eq!(locking.fate_of(&contained(None), now), Fate::Unknown);
        assert_eq!([Some(&lock), None].map(contained).map(fate), [Fate::Unknown, Fate::Unknown]);
        let remote = Holder { lock_table: "other".into(), ..contained(None) };
        assert_eq!(locking.fate_of(&remote, now), Fate::Unknown);
    }

    #[test]
    fn no_process_outlives_a_restart_of_its_machine() {
        let earlier = || as_read(Holder { process_table: "other".into(), ..Holder::current(None) });
        let (current, before_boot) = (Holder::current(None), SystemTime::UNIX_EPOCH);
        assert_eq!(current.fate_of(&earlier(), before_boot), Fate::Ended);
        let remote = Holder { machine: "other".into(), ..earlier() };
        assert_eq!(current.fate_of(&remote, before_boot), Fate::Unknown);
    }
}
