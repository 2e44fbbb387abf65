//! Lets a test's fault strike the numbers of the floor sums. Other builds have none of this code.

use crate::base::number::U256;
use crate::engines::job::Job;
use crate::math::simd::{Floats, MAX_LANES, Simd, Words};

#[cfg(any(test, feature = "testing"))]
fn is_aimed_at(job: &Job, site: &str) -> bool {
    job.tuning.fault.is_some_and(|fault| fault.site == site)
}

#[cfg(not(any(test, feature = "testing")))]
#[inline(always)]
fn is_aimed_at(_: &Job, _: &str) -> bool {
    false
}

/// Strikes one of `numbers`.
pub(super) fn disturb<const N: usize>(job: &Job, site: &str, numbers: [&mut U256; N]) {
    if is_aimed_at(job, site) {
        let mut limbs = numbers.each_ref().map(|number| number.into_limbs());
        job.disturb(site, limbs.as_flattened_mut());
        numbers.into_iter().zip(limbs).for_each(|(to, limbs)| *to = U256::from_limbs(limbs));
    }
}

/// Strikes the low word of `number`, which no later factor shifts out.
pub(super) fn disturb_low(job: &Job, site: &str, number: &mut U256) {
    let mut limbs = number.into_limbs();
    job.disturb(site, &mut limbs[..1]);
    *number = U256::from_limbs(limbs);
}

/// Some vectors of doubles, and some of words.
pub(super) type Vectors<'a, S> =
    (Vec<&'a mut <S as Simd>::Floats>, Vec<&'a mut <S as Simd>::Words>);

/// Strikes one lane of `vectors`.
#[inline(always)]
pub(super) fn disturb_lanes<'a, S: Simd + 'a>(
    job: &Job,
    simd: S,
    site: &str,
    vectors: impl FnOnce() -> Vectors<'a, S>,
) {
    if is_aimed_at(job, site) {
        strike_lanes(job, simd, site, vectors());
    }
}

#[cold]
fn strike_lanes<S: Simd>(job: &Job, simd: S, site: &str, (floats, words): Vectors<S>) {
    let mut lanes = Vec::new();
    for vector in floats.iter().map(|it| it.to_bits()).chain(words.iter().map(|it| **it)) {
        let mut bits = [0; MAX_LANES];
        vector.store(&mut bits);
        lanes.extend_from_slice(&bits[..S::LANES]);
    }
    job.disturb(site, &mut lanes);
    let mut lanes = lanes.chunks(S::LANES);
    for (vector, bits) in floats.into_iter().zip(&mut lanes) {
        *vector = simd.floats(bytemuck::cast_slice(bits));
    }
    for (vector, bits) in words.into_iter().zip(lanes) {
        *vector = simd.words(bits);
    }
}
