//! The command's descriptors and signals, where the standard library has no call for them.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, RawFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags, fcntl_getfl, open};
use rustix::io::{Errno, FdFlags, fcntl_dupfd_cloexec, fcntl_getfd};
use rustix::stdio::{stderr, stdin, stdout};

/// Fills each closed standard descriptor, so that no file opened later takes its place. The
/// placeholder is read-only for an output and write-only for the input, so using it still fails.
pub(super) fn plug_closed_descriptors() {
    let standard =
        [(stdin(), OFlags::WRONLY), (stdout(), OFlags::RDONLY), (stderr(), OFlags::RDONLY)];
    for (descriptor, access) in standard {
        if fcntl_getfd(descriptor).is_err() {
            // `open` takes the lowest free number, which is this one.
            std::mem::forget(open(c"/dev/null", access, Mode::empty()));
        }
    }
}

pub(super) fn is_open_for_writing(descriptor: impl AsFd) -> bool {
    fcntl_getfl(descriptor).is_ok_and(|flags| flags.intersects(OFlags::WRONLY | OFlags::RDWR))
}

/// A duplicate of a descriptor that the process was given for writing. It shares the position.
pub(super) fn inherited_for_writing(number: RawFd) -> io::Result<File> {
    if number < 0 {
        return Err(Errno::BADF.into());
    }
    // SAFETY: the borrow ends here, and the calls below fail on a number that is not open.
    let descriptor = unsafe { BorrowedFd::borrow_raw(number) };
    // A close-on-exec descriptor cannot have been inherited, so this process opened it.
    let is_ours = number > 2 && fcntl_getfd(descriptor)?.contains(FdFlags::CLOEXEC);
    if is_ours || !is_open_for_writing(descriptor) {
        return Err(Errno::BADF.into());
    }
    Ok(fcntl_dupfd_cloexec(descriptor, 3)?.into())
}

/// Waits at most `patience` for room to write, and says whether the descriptor is still full.
pub(super) fn stays_full(descriptor: impl AsFd, patience: Duration) -> bool {
    let patience = Timespec::try_from(patience).ok();
    match poll(&mut [PollFd::new(&descriptor, PollFlags::OUT)], patience.as_ref()) {
        Ok(ready) => ready == 0,
        Err(error) => error == Errno::INTR,
    }
}

fn action(signal: c_int) -> libc::sighandler_t {
    // SAFETY: zeros are a valid `sigaction`, and a null action only asks.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current);
        current.sa_sigaction
    }
}

pub(super) fn has_default_action(signal: c_int) -> bool {
    action(signal) == libc::SIG_DFL
}

/// Removes any handler of `signal` and returns true, unless the signal is ignored.
pub(super) fn reset_unless_ignored(signal: c_int) -> bool {
    // SAFETY: `SIG_DFL` runs no code.
    action(signal) != libc::SIG_IGN
        && unsafe { libc::signal(signal, libc::SIG_DFL) } != libc::SIG_ERR
}

pub(super) fn raise_with_default_action(signal: c_int) {
    // SAFETY: `SIG_DFL` runs no code.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
