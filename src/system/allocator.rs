//! Advice to the system's allocator: huge pages on Linux, and with glibc when to keep freed memory
//! and how many arenas to map.
#![allow(unsafe_code)]

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn set(parameter: libc::c_int, value: libc::c_int) {
    // SAFETY: the call has no preconditions, and refuses what it does not know.
    unsafe { libc::mallopt(parameter, value) };
}

/// Hands freed memory back to the system.
pub fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call has no preconditions.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Restores the thresholds that glibc grows to by itself. Dask pins them low in its workers, and
/// then every window's buffers are mapped and faulted in afresh.
pub fn reuse_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        set(libc::M_MMAP_THRESHOLD, 32 << 20);
        set(libc::M_TRIM_THRESHOLD, 64 << 20);
    }
}

/// Call this before a job's threads start.
///
/// Under an address-space limit it keeps all threads in one arena. Each further one maps 64 MiB as
/// its thread starts, so the room that a run finds would depend on which thread came first. A host
/// with many arenas keeps its own limit on them, since glibc settles that once.
pub fn prepare() {
    #[cfg(target_os = "linux")]
    latrect_core::unstable::calls::PAGE_ADVISOR.get_or_init(|| ask_for_huge_pages);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        set(libc::M_ARENA_MAX, 1);
    }
}

#[cfg(target_os = "linux")]
fn ask_for_huge_pages(start: *const u8, bytes: usize) {
    use rustix::mm::{Advice, madvise};
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = start.align_offset(HUGE_PAGE);
    let len = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: this advice changes no contents, at any address. A refusal only costs speed.
        let _ = unsafe {
            madvise(start.wrapping_add(skipped).cast_mut().cast(), len, Advice::LinuxHugepage)
        };
    }
}
