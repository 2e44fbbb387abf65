//! How much memory a run may use.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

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
        None => [known(System::available_memory), limits::cgroup()],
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
    use std::path::Path;

    use rustix::process::{Resource, getrlimit};

    /// A thread's stack, and the arena that the C allocator maps for it.
    const THREAD_ADDRESS_BYTES: u64 = 67 << 20;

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

    pub fn cgroup() -> Option<u64> {
        cgroup_room(&read_to_string("/proc/self/cgroup").ok()?, Path::new("/sys/fs/cgroup"))
    }

    /// The least room in the process's group and those above it, in either version of cgroups.
    /// The page cache gives way, so only anonymous memory counts as used.
    fn cgroup_room(membership: &str, mount: &Path) -> Option<u64> {
        let room = |line: &str| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let (root, limit, used) = match controllers {
                "" => (mount.to_owned(), "memory.max", "anon "),
                "memory" => (mount.join("memory"), "memory.limit_in_bytes", "total_rss "),
                _ => return None,
            };
            let room_in = |group: &Path| {
                let folder = root.join(group);
                let used = field(&folder.join("memory.stat"), used).unwrap_or(0);
                Some(field(&folder.join(limit), "")?.saturating_sub(used))
            };
            Path::new(group.trim_start_matches('/')).ancestors().filter_map(room_in).min()
        };
        membership.lines().filter_map(room).min()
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
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(cgroup_room("0::/job/step\n", mount.path()), Some(700));
        assert_eq!(cgroup_room("4:memory:/old\n1:cpu:/\n", mount.path()), Some(500));
        assert_eq!(cgroup_room("0::/\n", mount.path()), None);
    }
}

#[cfg(not(target_os = "linux"))]
mod limits {
    pub fn cgroup() -> Option<u64> {
        None
    }

    pub fn address_space(_threads: usize) -> Option<u64> {
        None
    }
}
