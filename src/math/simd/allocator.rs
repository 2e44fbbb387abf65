//! Tells glibc's allocator when to keep freed memory, and how many arenas to map. Other allocators
//! are left alone.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn set(parameter: libc::c_int, value: libc::c_int) {
    // SAFETY: the call has no preconditions, and refuses what it does not know.
    unsafe { libc::mallopt(parameter, value) };
}

/// Hands freed memory back to the system.
pub(crate) fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call has no preconditions.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Restores the thresholds that glibc grows to by itself. Dask pins them low in its workers, and
/// then every window's buffers are mapped and faulted in afresh.
pub(crate) fn reuse_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        set(libc::M_MMAP_THRESHOLD, 32 << 20);
        set(libc::M_TRIM_THRESHOLD, 64 << 20);
    }
}

/// Under an address-space limit, keeps all threads in one arena. Each further one maps 64 MiB as its
/// thread starts, so the room that a run finds would depend on which thread came first.
pub(crate) fn share_arena_if_address_space_is_limited() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        set(libc::M_ARENA_MAX, 1);
    }
}
