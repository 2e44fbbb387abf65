//! A bank's sixteen ring buffers. A *cell* is one entry of a ring: a word of 32, 64 or 128 bits.

use std::ops::Sub;

use super::width::Width;
use crate::engines::sieve::step::{LOOKAHEAD, RINGS};
use crate::math::buffer::Buffer;

/// An unsigned word with wrapping arithmetic.
pub(super) trait Cell: Copy + Default + Ord + Sub<Output = Self> + Into<u128> {
    fn wrapped(value: i128) -> Self;
    fn plus(self, other: Self) -> Self;
}

macro_rules! cells {
    ($($word:ty),+) => {$(
        impl Cell for $word {
            #[inline(always)]
            fn wrapped(value: i128) -> Self {
                value as Self
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
        }
    )+};
}
cells!(u32, u64, u128);

/// The rings lie one after another, each a sixteenth of the buffer.
#[derive(Clone, Debug)]
pub(super) enum Cells {
    Narrow(Buffer<u32>),
    Wide(Buffer<u64>),
    Huge(Buffer<u128>),
}

/// Runs `$body` with `$name` bound to the cells, whatever their width.
macro_rules! with_cells {
    ($cells:expr, $name:ident => $body:expr) => {
        match $cells {
            Cells::Narrow($name) => $body,
            Cells::Wide($name) => $body,
            Cells::Huge($name) => $body,
        }
    };
}
pub(super) use with_cells;

/// Writes the values of the ring with the given number.
pub type RingSource<'a> = dyn FnMut(usize, &mut [u128]) + 'a;

/// The distance between rings, in cells. It leaves room for the lookahead after each. An odd
/// number of 256-byte strides between the rings spreads them over all sets of the first-level
/// cache.
fn pitch<T>(period: usize) -> usize {
    let stride = 256 / size_of::<T>();
    ((period + LOOKAHEAD).div_ceil(stride) | 1) * stride
}

pub(super) fn rings<T>(cells: &[T], period: usize) -> impl Iterator<Item = &[T]> {
    cells.chunks_exact(cells.len() / RINGS).map(move |ring| &ring[..period])
}

pub(super) fn rings_mut<T>(cells: &mut [T], period: usize) -> impl Iterator<Item = &mut [T]> {
    cells.chunks_exact_mut(cells.len() / RINGS).map(move |ring| &mut ring[..period])
}

#[inline(always)]
pub(super) fn peak<T: Cell>(cells: &[T]) -> f64 {
    cells.iter().fold(T::default(), |peak, &cell| cell.max(peak)).into() as f64
}

fn zeroed<T: Cell>(period: usize) -> Buffer<T> {
    Buffer::zeroed(RINGS * pitch::<T>(period))
}

impl Cells {
    pub fn zeroed(width: Width, period: usize) -> Self {
        match width {
            Width::Wide => Cells::Wide(zeroed(period)),
            Width::Huge => Cells::Huge(zeroed(period)),
            _ => Cells::Narrow(zeroed(period)),
        }
    }

    pub fn filled(width: Width, period: usize, source: &mut RingSource) -> Self {
        let (mut filled, mut values) = (Self::zeroed(width, period), vec![0; period]);
        with_cells!(&mut filled, cells => for (ring, cells) in rings_mut(cells, period).enumerate() {
            source(ring, &mut values);
            cells.iter_mut().zip(&values).for_each(|(cell, &value)| *cell = Cell::wrapped(value as i128));
        });
        filled
    }

    pub fn are_of(&self, width: Width) -> bool {
        match self {
            Cells::Narrow(_) => width.is_narrow(),
            Cells::Wide(_) => width == Width::Wide,
            Cells::Huge(_) => width == Width::Huge,
        }
    }

    pub fn copy_ring(&self, ring: usize, out: &mut [u128]) {
        fn copy<T: Cell>(cells: &[T], ring: usize, out: &mut [u128]) {
            let cells = &cells[ring * (cells.len() / RINGS)..];
            out.iter_mut().zip(cells).for_each(|(out, &cell)| *out = cell.into());
        }
        with_cells!(self, cells => copy(cells, ring, out));
    }
}
