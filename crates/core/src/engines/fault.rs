//! Bit flips that tests inject into a run's working memory, as bad hardware would.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The notice by which a test knows that a fault has struck.
pub const STRUCK: &str = "a test flipped a bit";

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// The name that the code gives to `Job::disturb`.
    pub site: &'static str,
    /// How many visits to the site pass unharmed first.
    pub spared_visits: u64,
    /// Whether all later visits are struck too.
    pub persists: bool,
    pub seed: u64,
}

impl Fault {
    /// Flips a random bit of `words` if this visit is struck, and says whether it was.
    pub(super) fn visit<T: bytemuck::Pod>(&self, visits: &AtomicU64, words: &mut [T]) -> bool {
        let visit = visits.fetch_add(1, Relaxed);
        let is_struck = visit == self.spared_visits || self.persists && visit > self.spared_visits;
        if is_struck {
            let mut random = fastrand::Rng::with_seed(self.seed.wrapping_add(visit));
            let bytes: &mut [u8] = bytemuck::cast_slice_mut(words);
            bytes[random.usize(..bytes.len())] ^= 1 << random.u32(..8);
        }
        is_struck
    }
}
