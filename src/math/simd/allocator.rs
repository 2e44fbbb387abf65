//! Tells glibc's allocator when to keep freed memory, and how many arenas to map. Other allocators
//! are left alone.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::c_int;

    pub const TRIM_THRESHOLD: c_int = -1;
    pub const MMAP_THRESHOLD: c_int = -3;
    pub const ARENA_MAX: c_int = -8;

    // SAFETY: these are the functions' signatures, and they have no preconditions.
    unsafe extern "C" {
        pub safe fn malloc_trim(pad: usize) -> c_int;
        pub safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
    }
}

/// Hands freed memory back to the system.
pub(crate) fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::malloc_trim(0);
}

/// Restores the thresholds that glibc grows to by itself. Dask pins them low in its workers, and
/// then every window's buffers are mapped and faulted in afresh.
pub(crate) fn reuse_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        glibc::mallopt(glibc::MMAP_THRESHOLD, 32 << 20);
        glibc::mallopt(glibc::TRIM_THRESHOLD, 64 << 20);
    }
}

/// Under an address-space limit, keeps all threads in one arena. Each further one maps 64 MiB as its
/// thread starts, so the room that a run finds would depend on which thread came first.
pub(crate) fn share_arena_if_address_space_is_limited() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        glibc::mallopt(glibc::ARENA_MAX, 1);
    }
}
