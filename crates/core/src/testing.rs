//! What the tests of all our crates share.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use crate::Options;
use crate::math::simd::Isa;

/// Keeps a run's notices.
#[derive(Default)]
pub struct Notices(Mutex<Vec<String>>);

impl Notices {
    pub fn hear(options: Options) -> (Options, Arc<Self>) {
        let notices = Arc::new(Self::default());
        (options.observer(notices.clone()), notices)
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

impl crate::Observer for Notices {
    fn notice(&self, message: &str) {
        self.0.lock().unwrap().push(message.into());
    }
}

/// Random threads, back end, sizes and word widths, none of which may change a result.
pub fn random_options(random: &mut Rng, n: u64) -> Options {
    let mut options = Options::new().threads(random.usize(1..=4));
    options.isa = random.choice(Isa::available());
    options.tuning.window = Some(16 * random.u64(1 + n / 1000..=2 + n / 16));
    options.tuning.transform_len = Some((n >> random.u32(..4)).max(64).next_power_of_two());
    options.tuning.lost_bits = random.u32(..2) * random.u32(..56);
    options
}
