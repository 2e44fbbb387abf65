//! Tells glibc's allocator when to keep freed memory, in a process that outlives our work. Other
//! allocators are left alone.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::c_int;

    pub const TRIM_THRESHOLD: c_int = -1;
    pub const MMAP_THRESHOLD: c_int = -3;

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
