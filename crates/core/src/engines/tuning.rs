//! Overrides of what a run chooses for itself, by which tests reach every path at small sizes.
//! Only a build with the feature `testing` can set them.

#[derive(Clone, Copy, Debug, Default)]
pub struct Overrides {
    /// The staircase's primes.
    pub primes: Option<&'static [u64]>,
    /// The sieve's window.
    pub window: Option<u64>,
    /// The length of the squaring's transforms.
    pub transform_len: Option<u64>,
    /// How many entries a store's segment holds.
    pub segment_len: Option<u64>,
    /// Makes every word behave as if it were this many bits narrower, so wide paths start early.
    pub lost_bits: u32,
    /// Chooses widths as if cells did not grow, so that they overflow.
    pub ignores_growth: bool,
    /// Keeps the stride state in the store, as when it does not fit the memory.
    pub strides_on_disk: bool,
    /// Makes the store's writes fail after this many bytes.
    pub disk_bytes: Option<u64>,
    /// Adds one to `c` at this index, or to `h` where that alone is computed.
    pub corrupt_kernel: Option<u64>,
    #[cfg(any(test, feature = "testing"))]
    pub fault: Option<super::fault::Fault>,
}

#[cfg(any(test, feature = "testing"))]
pub type Tuning = Overrides;

/// It reads as constants that override nothing, so the compiler drops the code that they guard.
#[cfg(not(any(test, feature = "testing")))]
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning;

#[cfg(not(any(test, feature = "testing")))]
impl std::ops::Deref for Tuning {
    type Target = Overrides;

    #[inline]
    fn deref(&self) -> &Overrides {
        &Overrides {
            primes: None,
            window: None,
            transform_len: None,
            segment_len: None,
            lost_bits: 0,
            ignores_growth: false,
            strides_on_disk: false,
            disk_bytes: None,
            corrupt_kernel: None,
        }
    }
}
