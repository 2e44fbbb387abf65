//! When the residues of the kernels fix the kernels.
//!
//! `h[m] ≤ m(1 + ln m)³` fixes `h` at once. For `c` it is enough to fix the primitive part, and
//! `0 ≤ c*[m] ≤ m·h*[m]`, so a modulus above every `m·h*[m]` certifies them all.

use rayon::prelude::*;

use crate::base::number::U256;
use crate::engines::job::Job;
use crate::engines::recover::{Kernels, Mobius};
use crate::math::poly::Crt;

/// No `h[m]` with `m < end` is larger.
pub(super) fn count_bound(end: u64) -> f64 {
    end as f64 * (1.0 + (end as f64).ln()).powi(3)
}

/// The exact kernels from the exact `h` and the residues of `c`, if their modulus is large enough.
///
/// `c[m]` is `c*[m]` plus what the proper divisors of `m` bring. Before each stage, `c` is exact
/// below it and `mobius` holds the primitive kernels there, which include all those divisors.
pub(super) fn certified(job: &Job, mut h: Vec<u64>, gaps: &Crt) -> Option<Kernels> {
    let (end, modulus) = (h.len() as u64, gaps.modulus());
    let (mut c, mut mobius) = (vec![0; h.len()], Mobius::new(job, end / 2));
    for stage in Mobius::stages(0..end) {
        let ms = stage.start as usize..stage.end as usize;
        let ceiling = |m: usize| m as u128 * u128::from(h[m]);
        // 1. Take the divisors' parts off h, which leaves h*, and off the ceiling m·h ≥ c, which
        //    stands in for the unknown c so that nothing goes negative.
        let mut primitive_h = h[ms.clone()].to_vec();
        let mut lowered: Vec<u128> = ms.clone().into_par_iter().map(ceiling).collect();
        mobius.subtract_divisors(stage.start, &mut primitive_h, &mut lowered);
        // 2. The certificate: c* ≤ m·h* lies below the modulus.
        let fits = |(m, &h): (usize, &u64)| U256::from(m as u128 * u128::from(h)) < modulus;
        if !(ms.clone(), &primitive_h).into_par_iter().all(fits) {
            return None;
        }
        // 3. So c* is its own residue, which is that of c less the divisors' part.
        let entries = (ms.clone(), &mut c[ms], lowered).into_par_iter();
        let primitive_c = entries.map(|(m, c, lowered)| {
            debug_assert!(lowered <= ceiling(m));
            let from_divisors = ceiling(m) - lowered;
            let primitive_c = difference(gaps.get(m), from_divisors, modulus);
            *c = from_divisors + primitive_c;
            debug_assert!(*c <= ceiling(m));
            primitive_c
        });
        let primitive = Kernels { start: stage.start, h: primitive_h, c: primitive_c.collect() };
        mobius.remember(primitive.block(stage));
    }
    job.disturb("certified counts", &mut h);
    job.disturb("certified gaps", &mut c);
    Some(Kernels { start: 0, h, c })
}

/// `residue − known` in `0..modulus`, where it is known to fit 128 bits.
fn difference(residue: U256, known: u128, modulus: U256) -> u128 {
    let known = U256::from(known);
    let known = if known < modulus { known } else { known % modulus };
    let lift = if residue < known { modulus } else { U256::ZERO };
    (residue + lift - known).wrapping_to()
}
