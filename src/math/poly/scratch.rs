//! Spectra come and go by the thousand. Reusing their memory saves clearing it, and keeps it in
//! the caches.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::math::simd::Buffer;

/// Buffers up to this long stay with one thread. Longer ones are shared, to bound the memory.
const PRIVATE_LEN: usize = 1 << 17;

type Shelf = Mutex<Vec<Buffer<f64>>>;

pub(super) struct Pool {
    private: Vec<Shelf>,
    shared: Shelf,
}

/// Entries of any value, which go back to their pool when dropped.
pub(super) struct Scratch<'a> {
    buffer: Buffer<f64>,
    len: usize,
    home: &'a Shelf,
}

fn lock(shelf: &Shelf) -> MutexGuard<'_, Vec<Buffer<f64>>> {
    shelf.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    pub fn new() -> Self {
        Self {
            private: (0..rayon::current_num_threads()).map(|_| Shelf::default()).collect(),
            shared: Shelf::default(),
        }
    }

    pub fn take(&self, len: usize) -> Scratch<'_> {
        let thread = rayon::current_thread_index().filter(|_| len <= PRIVATE_LEN);
        let home = thread.and_then(|thread| self.private.get(thread)).unwrap_or(&self.shared);
        let mut shelf = lock(home);
        // If none is long enough, one is given up, so that the shelf grows only with the demand.
        let fitting = (0..shelf.len())
            .filter(|&index| shelf[index].len() >= len)
            .min_by_key(|&index| shelf[index].len());
        let old = fitting.or(shelf.len().checked_sub(1)).map(|index| shelf.swap_remove(index));
        drop(shelf);
        Scratch {
            buffer: old.filter(|old| old.len() >= len).unwrap_or_else(|| Buffer::zeroed(len)),
            len,
            home,
        }
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        lock(self.home).push(std::mem::take(&mut self.buffer));
    }
}

impl Deref for Scratch<'_> {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        &self.buffer[..self.len]
    }
}

impl DerefMut for Scratch<'_> {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[..self.len]
    }
}
