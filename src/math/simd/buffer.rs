//! Zeroed arrays that start on a cache line.

use std::ops::{Deref, DerefMut};

const CACHE_LINE: usize = 64;

/// A vector load that straddles two cache lines costs as much as two.
#[derive(Debug, Default)]
pub(crate) struct Buffer<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Copy + Default> Buffer<T> {
    const SLACK: usize = CACHE_LINE / size_of::<T>();

    pub fn zeroed(len: usize) -> Self {
        let mut buffer = Self::within(vec![T::default(); len + Self::SLACK]);
        buffer.truncate(len);
        buffer
    }

    /// `values`, cut or padded with zeros to `len`.
    pub fn padded(values: &[T], len: usize) -> Self {
        let Self { mut storage, start } = Self::within(Vec::with_capacity(len + Self::SLACK));
        storage.resize(start, T::default());
        storage.extend_from_slice(&values[..len.min(values.len())]);
        storage.resize(start + len, T::default());
        Self { storage, start }
    }

    pub fn truncate(&mut self, len: usize) {
        self.storage.truncate(self.start + len);
    }

    fn within(storage: Vec<T>) -> Self {
        #[cfg(target_os = "linux")]
        ask_for_huge_pages(&storage);
        Self { start: storage.as_ptr().align_offset(CACHE_LINE).min(Self::SLACK), storage }
    }
}

/// Faulting in small pages costs as much as a transform over them.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(storage: &Vec<T>) {
    use rustix::mm::{Advice, madvise};
    const HUGE_PAGE: usize = 2 << 20;
    let start = storage.as_ptr().cast::<u8>().cast_mut();
    let skipped = start.align_offset(HUGE_PAGE);
    let len = (storage.capacity() * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies within `storage`, and this advice changes no contents.
        // A refusal only costs speed.
        let _ = unsafe { madvise(start.add(skipped).cast(), len, Advice::LinuxHugepage) };
    }
}

impl<T: Copy + Default> From<&[T]> for Buffer<T> {
    fn from(values: &[T]) -> Self {
        Self::padded(values, values.len())
    }
}

impl<T: Copy + Default> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Self::from(&self[..])
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
