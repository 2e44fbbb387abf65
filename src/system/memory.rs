//! How much memory a run may use.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

fn free(system: &System) -> u64 {
    free_of(system.total_memory(), system.used_memory(), system.available_memory())
}

/// What macOS calls available includes the pages that other programs are using.
fn free_of(total: u64, used: u64, available: u64) -> u64 {
    // Zero is for a system that reports nothing.
    available.min(total.saturating_sub(used).max(1))
}

#[test]
fn memory_in_use_is_not_free_though_it_is_called_available() {
    assert_eq!([free_of(16, 11, 13), free_of(16, 6, 9), free_of(0, 0, 0)], [5, 9, 0]);
}

/// A limit on memory that several processes may share.
pub struct SharedLimit {
    /// Equal for the processes that share it.
    pub name: String,
    /// The limit, whatever is in use.
    pub bytes: u64,
}

/// Every limit on a process of `threads` threads: its machine's, its cgroups' and its own.
pub fn shared_limits(threads: usize) -> Vec<SharedLimit> {
    let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let machine = System::new_with_specifics(ram).map(|system| system.total_memory()).ok();
    let own = limits::address_space(threads)
        .map(|room| (format!("process {}", std::process::id()), room));
    let host = System::host_name().unwrap_or_default();
    (machine.filter(|&bytes| bytes > 0).map(|bytes| ("machine".into(), bytes)).into_iter())
        .chain(limits::of_cgroups())
        .chain(own)
        .map(|(name, bytes)| SharedLimit { name: format!("{host} {name}"), bytes })
        .collect()
}

/// The user's cap, or else what is free within the machine and the cgroup. The address-space
/// limit holds either way, since passing it aborts the process.
pub(crate) fn allowed(cap: Option<u64>, threads: usize) -> u64 {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::everything()),
    );
    // A system that reports no figure sets no limit.
    let known =
        |bytes: fn(&System) -> u64| system.as_ref().ok().map(bytes).filter(|&bytes| bytes > 0);
    let limits = match cap {
        Some(cap) => [Some(cap), known(|system| system.total_memory() + system.total_swap())],
        None => [known(free), limits::cgroup()],
    };
    limits
        .into_iter()
        .chain([limits::address_space(threads)])
        .flatten()
        .fold(isize::MAX as u64, u64::min)
}

#[cfg(target_os = "linux")]
mod limits {
    use std::fs::read_to_string;
    use std::os::unix::fs::MetadataExt;
    use std::path::{Path, PathBuf};

    use rustix::process::{Resource, getrlimit};

    /// A thread's stack, and the arena that the C allocator maps for it.
    const THREAD_ADDRESS_BYTES: u64 = 67 << 20;

    /// The files of a group's limits, and the lines of its `memory.stat` that count as used. The
    /// page cache gives way, but files in tmpfs and the kernel's own tables do not.
    type Accounts = (&'static [&'static str], &'static [&'static str]);
    /// Past `memory.high` a process is slowed almost to a halt.
    const VERSION_2: Accounts = (
        &["memory.max", "memory.high"],
        &["anon ", "shmem ", "slab_unreclaimable ", "kernel_stack ", "pagetables ", "sock "],
    );
    const VERSION_1: Accounts = (&["memory.limit_in_bytes"], &["total_rss ", "total_shmem "]);

    /// The number that follows `key` at the start of a line.
    fn field(path: &Path, key: &str) -> Option<u64> {
        let text = read_to_string(path).ok()?;
        text.lines()
            .find_map(|line| line.strip_prefix(key))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    }

    const MEMBERSHIP: &str = "/proc/self/cgroup";
    const MOUNT: &str = "/sys/fs/cgroup";

    /// A cgroup that has a limit.
    struct Group {
        folder: PathBuf,
        limit: u64,
        used: u64,
    }

    pub fn cgroup() -> Option<u64> {
        cgroup_room(&read_to_string(MEMBERSHIP).ok()?, Path::new(MOUNT))
    }

    /// Each group's name and limit. The name has its inode, since every container calls its own `/`.
    pub fn of_cgroups() -> Vec<(String, u64)> {
        let named = |Group { folder, limit, .. }| {
            Some((format!("cgroup {}", folder.metadata().ok()?.ino()), limit))
        };
        let membership = read_to_string(MEMBERSHIP).unwrap_or_default();
        groups(&membership, Path::new(MOUNT)).into_iter().filter_map(named).collect()
    }

    fn cgroup_room(membership: &str, mount: &Path) -> Option<u64> {
        groups(membership, mount).iter().map(|group| group.limit.saturating_sub(group.used)).min()
    }

    /// The process's group and those above it, in either version of cgroups.
    fn groups(membership: &str, mount: &Path) -> Vec<Group> {
        let of_line = |line: &str| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let (root, (limits, used)) = if controllers.is_empty() {
                (mount.to_owned(), VERSION_2)
            } else if controllers.split(',').any(|controller| controller == "memory") {
                // Controllers that are mounted together go by all their names, or by a link.
                let joint = mount.join(controllers);
                (if joint.is_dir() { joint } else { mount.join("memory") }, VERSION_1)
            } else {
                return None;
            };
            let limited = |group: &Path| {
                let folder = root.join(group);
                let limit = limits.iter().filter_map(|file| field(&folder.join(file), "")).min()?;
                let used = used.iter().filter_map(|key| field(&folder.join("memory.stat"), key));
                Some(Group { limit, used: used.sum(), folder })
            };
            let above = Path::new(group.trim_start_matches('/')).ancestors();
            Some(above.filter_map(limited).collect::<Vec<_>>())
        };
        membership.lines().filter_map(of_line).flatten().collect()
    }

    pub fn address_space(threads: usize) -> Option<u64> {
        let room = |resource, key| {
            let limit = getrlimit(resource).current?;
            Some(
                limit
                    .saturating_sub(1024 * field(Path::new("/proc/self/status"), key).unwrap_or(0)),
            )
        };
        // Under a tight limit the allocator does without arenas of its own.
        let mapped = room(Resource::As, "VmSize:")
            .map(|room| room - (THREAD_ADDRESS_BYTES * (threads as u64 + 1)).min(room / 4 * 3));
        mapped.into_iter().chain(room(Resource::Data, "VmData:")).min()
    }

    #[test]
    fn the_tightest_group_above_the_process_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "1000\n"),
            ("job/memory.stat", "anon 300\nfile 600\n"),
            ("memory/old/memory.limit_in_bytes", "500\n"),
            ("tmpfs/memory.max", "1000\n"),
            ("tmpfs/memory.stat", "anon 300\nfile 600\nshmem 450\nshmem_thp 400\n"),
            ("high/memory.max", "max\n"),
            ("high/memory.high", "800\n"),
            ("cpu,memory/joint/memory.limit_in_bytes", "400\n"),
            ("cpu,memory/joint/memory.stat", "shmem 1\ntotal_rss 30\ntotal_shmem 20\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(cgroup_room("0::/job/step\n", mount.path()), Some(700));
        assert_eq!(cgroup_room("4:memory:/old\n1:cpu:/\n", mount.path()), Some(500));
        assert_eq!(cgroup_room("0::/tmpfs\n", mount.path()), Some(250));
        assert_eq!(cgroup_room("0::/high\n", mount.path()), Some(800));
        assert_eq!(cgroup_room("3:cpu,memory:/joint\n", mount.path()), Some(350));
        assert_eq!(cgroup_room("3:memory,cpu:/old\n", mount.path()), Some(500));
        assert_eq!(cgroup_room("0::/\n", mount.path()), None);
    }
}

#[cfg(not(target_os = "linux"))]
mod limits {
    pub fn cgroup() -> Option<u64> {
        None
    }

    pub fn of_cgroups() -> Vec<(String, u64)> {
        Vec::new()
    }

    pub fn address_space(_threads: usize) -> Option<u64> {
        None
    }
}
