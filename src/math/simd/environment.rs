//! The floating-point environment. Exact arithmetic in doubles needs round-to-nearest, and a thread
//! inherits whatever mode its host has set.

use std::hint::black_box;

/// Gives this thread the default environment: round to nearest, no flush to zero, and no traps.
/// Call it only on a thread of our own, where nobody needs the old one back.
pub(crate) fn reset() {
    // SAFETY: the compiler assumes exactly this state, and the instruction only reads the word.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        const ALL_TRAPS_MASKED: u32 = 0x1f80;
        std::arch::asm!("ldmxcsr [{}]", in(reg) &ALL_TRAPS_MASKED, options(nostack, readonly));
    }
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("msr fpcr, xzr", options(nostack, nomem));
    }
}

/// Whether this thread rounds to nearest and keeps subnormal numbers.
pub(crate) fn is_default() -> bool {
    let (one, ulp) = (black_box(1.0), black_box(f64::EPSILON));
    one + ulp / 4.0 == one
        && one + 0.75 * ulp == one + ulp
        && black_box(f64::MIN_POSITIVE) / 2.0 > 0.0
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use crate::{Engine, Options, table, value};

    #[test]
    fn the_hosts_mode_changes_no_term_and_is_left_as_it_was() {
        let terms = || {
            let by = |engine| table(1..=20_000, &Options::new().engine(engine)).unwrap();
            (by(Engine::Sieve), by(Engine::Staircase), value(3_000_000, &Options::new()).unwrap())
        };
        let expected = terms();
        // Down, up, towards zero, and flush to zero.
        for mode in [0x3f80_u32, 0x5f80, 0x7f80, 0x9fc0] {
            // SAFETY: the instruction only reads the word, and the default comes back below.
            unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &mode, options(nostack, readonly)) };
            let (found, was_left) = (terms(), !is_default());
            reset();
            assert!(found == expected && was_left && is_default(), "{mode:x}");
        }
    }
}
