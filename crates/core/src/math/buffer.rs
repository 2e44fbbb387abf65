//! Zeroed arrays that start on a cache line.

use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

pub(crate) const CACHE_LINE: usize = 64;

/// A hook that is called with the address and the bytes of each new buffer. The `latrect` crate
/// sets it to ask the system for huge pages, since faulting in small ones costs as much as a
/// transform over them.
pub static PAGE_ADVISOR: OnceLock<fn(*const u8, usize)> = OnceLock::new();

pub(crate) fn advise_pages(start: *const u8, bytes: usize) {
    if let Some(advise) = PAGE_ADVISOR.get() {
        advise(start, bytes);
    }
}

/// An array that starts on a cache line, since a vector load that straddles two lines costs as much
/// as two.
#[derive(Debug, Default)]
pub struct Buffer<T> {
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
        advise_pages(storage.as_ptr().cast(), storage.capacity() * size_of::<T>());
        Self { start: storage.as_ptr().align_offset(CACHE_LINE).min(Self::SLACK), storage }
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
