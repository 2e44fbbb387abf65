//! Sums that show a flipped bit. Each is kept times an odd prime, which divides no power of two.

use std::ops::{Add, Mul, Sub};

use crate::base::error::{Error, Result};
use crate::base::number::U256;

/// Every sum is below `2^220` in size, so its product with this keeps its sign.
const SEAL: U256 = U256::from_limbs([2_654_435_761, 0, 0, 0]);

/// A signed number times [`SEAL`], modulo `2^256`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sealed(pub(super) U256);

/// Sealed [`super::pairs::SlackSums`].
pub(super) type SealedSums = [Sealed; 2];

pub(super) fn add(a: SealedSums, b: SealedSums) -> SealedSums {
    [a[0] + b[0], a[1] + b[1]]
}

impl Sealed {
    pub(super) fn new(value: U256) -> Self {
        Self(value * SEAL)
    }

    /// The number, unless a fault has changed it.
    pub fn open(self) -> Result<U256> {
        let with_sign = |value: U256| if self.0.bit(255) { -value } else { value };
        let (size, rest) = with_sign(self.0).div_rem(SEAL);
        if !rest.is_zero() {
            return Err(Error::Inconsistent("a total of floor sums has changed in memory".into()));
        }
        Ok(with_sign(size))
    }
}

impl Add for Sealed {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Sealed {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<U256> for Sealed {
    type Output = Self;
    fn mul(self, factor: U256) -> Self {
        Self(self.0 * factor)
    }
}
