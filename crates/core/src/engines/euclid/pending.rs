//! The vectors of a *block* take each step of Euclid's algorithm in turn, which hides the wait for
//! its division. One that is done drops out.

use super::narrow::MAX_TERMS;

/// The most vectors in a block. One step of each fits a narrow sum.
pub const BLOCK_VECTORS: usize = MAX_TERMS;

/// Some vectors of a block, as a bit for each of their numbers.
#[derive(Clone, Copy)]
pub struct Pending(u32);

const _: () = assert!(BLOCK_VECTORS == u32::BITS as usize);

impl Pending {
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// With no branch, since the outcome cannot be foreseen.
    #[inline(always)]
    pub fn add_if(&mut self, is_wanted: bool, number: usize) {
        self.0 |= u32::from(is_wanted) << number;
    }

    /// Empties the set, and returns what it was.
    #[inline(always)]
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::NONE)
    }

    /// Takes out the least number.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        let least = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % BLOCK_VECTORS);
        self.0 &= self.0.wrapping_sub(1);
        least
    }
}
