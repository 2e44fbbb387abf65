//! Who has made a claim, and the ways to know that this process has ended.

use std::fmt;
use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use sysinfo::System;
use xxhash_rust::xxh3::xxh3_64;

/// A process, as the name of its claim describes it. Older claims name only the first two fields.
pub(super) struct Holder {
    /// Processes with the same one can find each other by process ID.
    process_table: String,
    process: u32,
    /// Tells the process from a later one with its ID.
    start: Option<String>,
    /// The same after a restart.
    machine: Option<String>,
    /// Processes with the same one cannot have the lock together. It is absent without a lock.
    lock_table: Option<String>,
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
            start: linux_status(process).map(|(start, _)| start),
            machine: Some(digest((&name, fs::read_to_string("/etc/machine-id").ok()))),
            lock_table: lock.and_then(device).map(|device| digest((kernel, device))),
        }
    }

    /// Reads what [`fmt::Display`] writes. Other text may follow, after a dot.
    pub fn parse(text: &str) -> Option<Self> {
        let mut fields = text.split('.');
        let (process_table, process) = (fields.next()?.into(), fields.next()?.parse().ok()?);
        let field = |key| fields.clone().find_map(|field| field.strip_prefix(key)).map(Into::into);
        let (start, machine, lock_table) = (field("s-"), field("m-"), field("l-"));
        Some(Self { process_table, process, start, machine, lock_table })
    }

    /// Whether this process can tell that `other`, last heard of at `renewed`, has ended.
    pub fn has_outlived(&self, other: &Self, renewed: SystemTime) -> bool {
        let booted =
            || SystemTime::UNIX_EPOCH + Duration::from_secs(System::boot_time().unwrap_or(0));
        if self.lock_table.is_some() && self.lock_table == other.lock_table {
            true
        } else if self.process_table == other.process_table {
            other.is_gone()
        } else {
            self.machine == other.machine && renewed < booted()
        }
    }

    /// For a process of our own table.
    fn is_gone(&self) -> bool {
        if let Some((start, is_zombie)) = linux_status(self.process) {
            return is_zombie || self.start.as_ref().is_some_and(|claimed| *claimed != start);
        }
        #[cfg(unix)]
        if let Some(process) = self.process.try_into().ok().and_then(rustix::process::Pid::from_raw)
        {
            return rustix::process::test_kill_process(process) == Err(rustix::io::Errno::SRCH);
        }
        false
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}.{}", self.process_table, self.process)?;
        [("s", &self.start), ("m", &self.machine), ("l", &self.lock_table)]
            .into_iter()
            .filter_map(|(key, field)| Some((key, field.as_ref()?)))
            .try_for_each(|(key, field)| write!(formatter, ".{key}-{field}"))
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
        Holder::parse(&format!("{holder}.random.claim")).unwrap()
    }

    fn is_outlived(holder: Holder) -> bool {
        Holder::current(None).has_outlived(&as_read(holder), SystemTime::now())
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_process_id_may_have_gone_to_another_process() {
        assert!(!is_outlived(Holder::current(None)));
        assert!(!is_outlived(Holder { start: None, ..Holder::current(None) }));
        assert!(is_outlived(Holder { start: Some("1".into()), ..Holder::current(None) }));
    }

    #[test]
    fn a_lock_that_we_have_is_not_held_in_another_container() {
        let lock = tempfile::tempfile().unwrap();
        let contained =
            |lock| as_read(Holder { process_table: "other".into(), ..Holder::current(lock) });
        let (locking, now) = (Holder::current(Some(&lock)), SystemTime::now());
        assert!(locking.has_outlived(&contained(Some(&lock)), now));
        assert!(!locking.has_outlived(&contained(None), now));
        assert!(!is_outlived(contained(Some(&lock))) && !is_outlived(contained(None)));
        let remote = Holder { lock_table: Some("other".into()), ..contained(None) };
        assert!(!locking.has_outlived(&remote, now));
    }

    #[test]
    fn no_process_outlives_a_restart_of_its_machine() {
        let earlier = || as_read(Holder { process_table: "other".into(), ..Holder::current(None) });
        let (current, before_boot) = (Holder::current(None), SystemTime::UNIX_EPOCH);
        assert!(current.has_outlived(&earlier(), before_boot));
        let remote = Holder { machine: Some("other".into()), ..earlier() };
        assert!(!current.has_outlived(&remote, before_boot));
    }
}
