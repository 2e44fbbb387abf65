//! A pool of buffers. Spectra come and go by the thousand. Reusing their memory saves clearing it,
//! and keeps it in the caches.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::math::buffer::Buffer;

#[derive(Default)]
pub(super) struct BufferPool(Mutex<Vec<Buffer<f64>>>);

/// A buffer with arbitrary contents, which goes back to its pool when dropped.
pub(super) struct LentBuffer<'a> {
    buffer: Buffer<f64>,
    len: usize,
    pool: &'a BufferPool,
}

impl BufferPool {
    fn idle(&self) -> MutexGuard<'_, Vec<Buffer<f64>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self, len: usize) -> LentBuffer<'_> {
        let mut idle = self.idle();
        let fitting = (0..idle.len()).filter(|&index| idle[index].len() >= len);
        let buffer = match fitting.min_by_key(|&index| idle[index].len()) {
            Some(index) => idle.swap_remove(index),
            None => {
                // The pool grows only while none of it is idle.
                idle.clear();
                drop(idle);
                // Room for a longer request: untouched pages are free, and a new buffer is not.
                Buffer::zeroed(len + len / 4)
            }
        };
        LentBuffer { buffer, len, pool: self }
    }
}

impl Drop for LentBuffer<'_> {
    fn drop(&mut self) {
        self.pool.idle().push(std::mem::take(&mut self.buffer));
    }
}

impl Deref for LentBuffer<'_> {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        &self.buffer[..self.len]
    }
}

impl DerefMut for LentBuffer<'_> {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[..self.len]
    }
}
