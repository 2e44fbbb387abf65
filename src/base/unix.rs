//! The calls to Unix that the standard library lacks. This module has `unsafe` code.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::time::Duration;

fn checked(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// Fills each closed standard descriptor, so that no file opened later takes its place. The filling
/// is open the wrong way round, so using it still fails.
pub(crate) fn plug_closed_descriptors() {
    for (descriptor, access) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: `F_GETFD` only asks, and the path is a C string. `open` takes the lowest free
        // number, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                libc::open(c"/dev/null".as_ptr(), access);
            }
        }
    }
}

pub(crate) fn is_open_for_writing(descriptor: RawFd) -> bool {
    // SAFETY: the command only asks, and fails on a number that is not open.
    checked(unsafe { libc::fcntl(descriptor, libc::F_GETFL) })
        .is_ok_and(|flags| flags & libc::O_ACCMODE != libc::O_RDONLY)
}

/// A duplicate of a descriptor that the process was given for writing. It shares the position.
pub(crate) fn inherited_for_writing(descriptor: RawFd) -> io::Result<File> {
    // SAFETY: these commands touch no memory, and fail on a number that is not open.
    let control = |command| checked(unsafe { libc::fcntl(descriptor, command, 3) });
    // What closes on `exec` cannot have come through one, so it is a file of our own.
    let is_ours = descriptor > 2 && control(libc::F_GETFD)? & libc::FD_CLOEXEC != 0;
    if is_ours || !is_open_for_writing(descriptor) {
        return Err(io::Error::from_raw_os_error(libc::EBADF));
    }
    // SAFETY: the duplicate is new, so nothing else owns it.
    control(libc::F_DUPFD_CLOEXEC).map(|duplicate| unsafe { File::from_raw_fd(duplicate) })
}

/// Fails if `path` may not be written, without opening it.
pub(crate) fn require_write_access(path: &Path) -> io::Result<()> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: the path is a C string.
    checked(unsafe { libc::access(path.as_ptr(), libc::W_OK) }).map(drop)
}

/// Waits at most `patience` for room to write, and says whether the descriptor is still full.
pub(crate) fn stays_full(descriptor: RawFd, patience: Duration) -> bool {
    let mut request = libc::pollfd { fd: descriptor, events: libc::POLLOUT, revents: 0 };
    // SAFETY: the array has the one element that is declared.
    match checked(unsafe { libc::poll(&mut request, 1, patience.as_millis() as c_int) }) {
        Ok(ready) => ready == 0,
        Err(error) => error.kind() == io::ErrorKind::Interrupted,
    }
}

/// `fsync` itself. On macOS the standard library asks for more, which network shares refuse.
pub(crate) fn plain_sync(file: &File) -> io::Result<()> {
    // SAFETY: the descriptor is open.
    checked(unsafe { libc::fsync(file.as_raw_fd()) }).map(drop)
}

/// Removes any handler of `signal` and returns true, unless the signal is ignored.
pub(crate) fn reset_unless_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, a null action only asks, and `SIG_DFL` runs no code.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current);
        current.sa_sigaction != libc::SIG_IGN
            && libc::signal(signal, libc::SIG_DFL) != libc::SIG_ERR
    }
}

/// Whether no process has this number.
pub(crate) fn has_ended(process: u32) -> bool {
    // SAFETY: signal 0 is never sent.
    let probe = |process| checked(unsafe { libc::kill(process, 0) });
    i32::try_from(process).is_ok_and(|process| {
        probe(process).is_err_and(|error| error.raw_os_error() == Some(libc::ESRCH))
    })
}

const VACANT: RawFd = -1;
static WITHHELD: [AtomicI32; 64] = [const { AtomicI32::new(VACANT) }; 64];

/// While this lives, forked children find `/dev/null` in place of a file. Drop it before the file.
pub(crate) struct WithheldFromForks {
    slot: &'static AtomicI32,
    descriptor: RawFd,
}

impl WithheldFromForks {
    /// `None` if too many files are withheld already.
    pub fn new(file: &File) -> Option<Self> {
        extern "C" fn in_child() {
            let withheld = WITHHELD.iter().map(|slot| slot.swap(VACANT, SeqCst));
            for descriptor in withheld.filter(|&descriptor| descriptor != VACANT) {
                // SAFETY: these calls are allowed after a fork, and the descriptor stays open for
                // the `File` that owns it.
                unsafe {
                    let null = libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY);
                    libc::dup2(null, descriptor);
                    libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
                    libc::close(null);
                }
            }
        }
        static REGISTER: Once = Once::new();
        // SAFETY: the handler takes no lock and allocates nothing.
        REGISTER.call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(in_child)) });
        let descriptor = file.as_raw_fd();
        let take =
            |slot: &&AtomicI32| slot.compare_exchange(VACANT, descriptor, SeqCst, SeqCst).is_ok();
        WITHHELD.iter().find(take).map(|slot| Self { slot, descriptor })
    }
}

impl Drop for WithheldFromForks {
    fn drop(&mut self) {
        // In a forked child the slot may have gone to another file.
        let _ = self.slot.compare_exchange(self.descriptor, VACANT, SeqCst, SeqCst);
    }
}
