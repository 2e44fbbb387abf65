//! The memory of polynomials and spectra, which come and go by the thousand.
//!
//! All threads cut it from the same slabs, and what one gives back serves any other. The system's
//! allocator would keep it for each thread apart, or have its pages cleared again.

use std::ops::{Deref, DerefMut, Range};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::{Buf, BytesMut};

use super::elementwise::for_chunks;
use crate::math::buffer::{CACHE_LINE, advise_pages};

#[derive(Clone, Debug, Default)]
pub(super) struct Pool(Arc<Mutex<Slabs>>);

#[derive(Debug, Default)]
struct Slabs {
    /// The extent of each slab.
    addresses: Vec<Range<usize>>,
    /// What is not lent, by address. No two of these pieces touch.
    idle: Vec<BytesMut>,
}

/// An array that starts on a cache line, and goes back to its pool when dropped.
#[derive(Debug, Default)]
pub struct Elements {
    piece: BytesMut,
    len: usize,
    pool: Pool,
}

fn addresses(piece: &[u8]) -> Range<usize> {
    piece.as_ptr().addr()..piece.as_ptr().addr() + piece.len()
}

impl Slabs {
    /// Cuts from the shortest idle piece that is long enough.
    fn take(&mut self, bytes: usize) -> BytesMut {
        let fitting = (0..self.idle.len()).filter(|&at| self.idle[at].len() >= bytes);
        let mut piece = match fitting.min_by_key(|&at| self.idle[at].len()) {
            Some(at) => self.idle.remove(at),
            None => self.grow(bytes),
        };
        let taken = piece.split_to(bytes);
        self.give_back(piece);
        taken
    }

    /// A new slab. Its room to spare keeps the slabs few, and is small enough for an address-space limit.
    fn grow(&mut self, bytes: usize) -> BytesMut {
        let held: usize = self.addresses.iter().map(Range::len).sum();
        self.shrink();
        let len = bytes.max(held / 4 / CACHE_LINE * CACHE_LINE);
        let mut slab = BytesMut::zeroed(len + CACHE_LINE);
        advise_pages(slab.as_ptr(), slab.len());
        slab.advance(slab.as_ptr().addr().wrapping_neg() % CACHE_LINE);
        // At least a byte is cut off, so no two slabs touch.
        slab.truncate(len);
        self.addresses.push(addresses(&slab));
        slab
    }

    /// Frees the slabs of which nothing is lent.
    fn shrink(&mut self) {
        self.idle.retain(|piece| {
            self.addresses.extract_if(.., |slab| *slab == addresses(piece)).count() == 0
        });
    }

    fn give_back(&mut self, mut piece: BytesMut) {
        if piece.is_empty() {
            return;
        }
        let Range { start, end } = addresses(&piece);
        let at = self.idle.partition_point(|idle| addresses(idle).start < start);
        if self.idle.get(at).is_some_and(|next| addresses(next).start == end) {
            piece.unsplit(self.idle.remove(at));
        }
        match self.idle[..at].last_mut() {
            Some(previous) if addresses(previous).end == start => previous.unsplit(piece),
            _ => self.idle.insert(at, piece),
        }
    }
}

impl Pool {
    fn slabs(&self) -> MutexGuard<'_, Slabs> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `len` elements with arbitrary contents.
    pub fn take(&self, len: usize) -> Elements {
        let bytes = (len * size_of::<f64>()).next_multiple_of(CACHE_LINE);
        Elements { piece: self.slabs().take(bytes), len, pool: self.clone() }
    }

    /// `values`, cut or padded with zeros to `len`.
    pub fn padded(&self, values: &[f64], len: usize) -> Elements {
        let mut elements = self.take(len);
        for_chunks(&mut elements, |at, chunk| {
            let values = &values[at.min(values.len())..(at + chunk.len()).min(values.len())];
            chunk[..values.len()].copy_from_slice(values);
            chunk[values.len()..].fill(0.0);
        });
        elements
    }

    /// How many arrays of `len` elements the idle memory would hold.
    pub fn idle_room(&self, len: usize) -> usize {
        self.slabs().idle.iter().map(|piece| piece.len() / (len * size_of::<f64>())).sum()
    }

    /// Gives the system what it can of the idle memory.
    pub fn shrink(&self) {
        self.slabs().shrink();
    }
}

impl Elements {
    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl Drop for Elements {
    fn drop(&mut self) {
        self.pool.slabs().give_back(std::mem::take(&mut self.piece));
    }
}

impl Clone for Elements {
    fn clone(&self) -> Self {
        self.pool.padded(self, self.len)
    }
}

#[cfg(test)]
impl From<&[f64]> for Elements {
    fn from(values: &[f64]) -> Self {
        Pool::default().padded(values, values.len())
    }
}

// An empty piece need not be aligned.
impl Deref for Elements {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        if self.len == 0 { &[] } else { &bytemuck::cast_slice(&self.piece)[..self.len] }
    }
}

impl DerefMut for Elements {
    fn deref_mut(&mut self) -> &mut [f64] {
        if self.len == 0 {
            &mut []
        } else {
            &mut bytemuck::cast_slice_mut(&mut self.piece)[..self.len]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All the arrays together are many times as long as those that are lent at once.
    #[test]
    fn lent_arrays_keep_their_contents_and_their_memory_joins_again() {
        let (pool, mut random, mut lent) =
            (Pool::default(), fastrand::Rng::with_seed(5), Vec::new());
        for turn in 0..3000 {
            let values = vec![f64::from(turn); random.usize(..1 << (turn % 12))];
            let elements = pool.padded(&values, values.len());
            assert!(values.is_empty() || elements.as_ptr().addr().is_multiple_of(CACHE_LINE));
            lent.push((elements, values));
            if lent.len() > 40 {
                let (elements, values) = lent.swap_remove(random.usize(..40));
                assert_eq!(elements[..], values);
            }
        }
        assert!(pool.slabs().addresses.iter().map(Range::len).sum::<usize>() < 40 * 8 * 1024);
        drop(lent);
        pool.shrink();
        assert!(pool.slabs().idle.is_empty());
    }
}
