//! Keeps a lock's descriptor out of forked children, which would hold the lock after their parent.
#![allow(unsafe_code)]

use std::fs::File;
use std::os::fd::{AsRawFd, RawFd};
use std::sync::Once;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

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
