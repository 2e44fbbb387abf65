//! The floating-point environment. Exact arithmetic in doubles needs round-to-nearest, and a thread
//! inherits whatever mode its host has set.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use std::arch::asm;
use std::hint::black_box;

/// The processor's control word in the default mode: round to nearest, no flush to zero, no traps.
const DEFAULT_MODE: u32 = if cfg!(target_arch = "x86_64") { 0x1f80 } else { 0 };

/// Sets this thread's control word, and returns the old one.
fn swap_mode(mode: u32) -> u32 {
    #[cfg(target_arch = "x86_64")]
    {
        let mut old = 0_u32;
        // SAFETY: the instructions touch only the two words. The compiler assumes the default
        // mode, and our callers do no arithmetic in any other.
        unsafe {
            asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &mut old, in(reg) &mode, options(nostack));
        }
        old
    }
    #[cfg(target_arch = "aarch64")]
    {
        let old: u64;
        // SAFETY: as above.
        unsafe {
            asm!("mrs {}, fpcr", "msr fpcr, {}", out(reg) old, in(reg) u64::from(mode), options(nostack));
        }
        old as u32
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    mode
}

/// Gives a thread of our own the default mode.
pub fn reset() {
    swap_mode(DEFAULT_MODE);
}

/// Runs `work` in the default mode, and gives the caller's thread its own mode back.
pub fn with_default(work: impl FnOnce()) {
    let callers = swap_mode(DEFAULT_MODE);
    work();
    swap_mode(callers);
}

/// Whether this thread rounds to nearest and keeps subnormal numbers.
pub fn is_default() -> bool {
    let (one, ulp) = (black_box(1.0), black_box(f64::EPSILON));
    one + ulp / 4.0 == one
        && one + 0.75 * ulp == one + ulp
        && black_box(f64::MIN_POSITIVE) / 2.0 > 0.0
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use super::*;
    use crate::{Engine, Options, table, value};

    /// Rounding down, up and towards zero, and flushing to zero.
    const MODES: [u32; 4] = match cfg!(target_arch = "x86_64") {
        true => [0x3f80, 0x5f80, 0x7f80, 0x9fc0],
        false => [2 << 22, 1 << 22, 3 << 22, 1 << 24],
    };

    #[test]
    fn the_hosts_mode_changes_no_term_and_is_left_as_it_was() {
        // Arm is tested under emulation, where doubles are slow.
        let last = if cfg!(target_arch = "aarch64") { 2000 } else { 20_000 };
        let terms = |options: &Options| {
            let by = |engine| table(1..=last, &options.clone().engine(engine)).unwrap();
            (by(Engine::Sieve), by(Engine::Staircase), value(150 * last, options).unwrap())
        };
        let expected = terms(&Options::new());
        for mode in MODES {
            for options in [Options::new(), Options::new().threads(2)] {
                swap_mode(mode);
                let (found, was_left) = (terms(&options), !is_default());
                reset();
                assert!(found == expected && was_left && is_default(), "{mode:x}");
            }
        }
    }
}
