//! Each operation of each back end, against scalar arithmetic.

use std::array::from_fn;

use fastrand::Rng;

use super::{Floats, Halves, Isa, MAX_LANES, Simd, Words, dispatch, half_of_word};

const TRIALS: usize = 2000;

#[inline(always)]
fn assert_floats<S: Simd>(found: S::Floats, expected: impl Fn(usize) -> f64) {
    let mut lanes = [0.0; MAX_LANES];
    found.store(&mut lanes);
    assert_eq!(lanes, from_fn(|lane| if lane < S::LANES { expected(lane) } else { 0.0 }));
}

#[inline(always)]
fn assert_words<S: Simd>(found: S::Words, expected: impl Fn(usize) -> u64) {
    let mut lanes = [0; MAX_LANES];
    found.store(&mut lanes);
    assert_eq!(lanes, from_fn(|lane| if lane < S::LANES { expected(lane) } else { 0 }));
}

/// Often a value where a carry or a sign begins.
fn random_half(random: &mut Rng) -> u32 {
    let any = random.u32(..);
    [0, 1, (1 << 31) - 1, 1 << 31, u32::MAX, any, any, any][random.usize(..8)]
}

#[inline(always)]
fn check_integers<S: Simd>(simd: S, random: &mut Rng) {
    let halves: [[u32; 2 * MAX_LANES]; 2] = from_fn(|_| from_fn(|_| random_half(random)));
    let half = |which: usize, word: usize, half: usize| halves[which][half_of_word(word, half)];
    let [a, b]: [[u64; MAX_LANES]; 2] =
        from_fn(|of| from_fn(|at| u64::from(half(of, at, 0)) | u64::from(half(of, at, 1)) << 32));
    let (x, y) = (simd.words(&a), simd.pin(simd.words(&b)));
    assert_words::<S>(x + y, |lane| a[lane].wrapping_add(b[lane]));
    assert_words::<S>(x - y, |lane| a[lane].wrapping_sub(b[lane]));
    assert_words::<S>(x * y, |lane| a[lane].wrapping_mul(b[lane]));

    let (x, y) = (simd.halves(&halves[0]), simd.pin_halves(simd.halves(&halves[1])));
    assert_words::<S>(x.pairs(), |lane| a[lane]);
    assert_words::<S>(x.low(), |lane| half(0, lane, 0).into());
    assert_words::<S>(x.high(), |lane| half(0, lane, 1).into());
    let entries: [u32; 4 * MAX_LANES] = from_fn(|_| random_half(random));
    for skipped in 0..4 {
        let near = [simd.halves(&entries), simd.halves(&entries[4..])];
        let mut lanes = [0; 2 * MAX_LANES];
        simd.halves_near(near, &entries, skipped).store(&mut lanes);
        assert_eq!(lanes[..2 * S::LANES], entries[skipped..][..2 * S::LANES]);
    }
    let factor = random_half(random) >> 1;
    for (which, found) in x.times_minus(factor, y).into_iter().enumerate() {
        let signed = |of: usize, lane: usize| i64::from(half(of, lane, which) as i32);
        let expected = |lane| (signed(0, lane) * i64::from(factor) - signed(1, lane)) as u64;
        assert_words::<S>(found, expected);
    }

    let terms: [[u32; 2 * MAX_LANES]; 16] = from_fn(|_| from_fn(|_| random_half(random)));
    let first = random_half(random).min(u32::MAX - 16);
    let sums = simd.weighted_sum(first, |i| simd.halves(&terms[i]));
    for (which, found) in sums.into_iter().enumerate() {
        assert_words::<S>(found, |lane| {
            let column = terms.iter().map(|term| u64::from(term[half_of_word(lane, which)]));
            column.zip(u64::from(first)..).map(|(term, y)| term * y).fold(0, u64::wrapping_add)
        });
    }
}

#[inline(always)]
fn check_floats<S: Simd>(simd: S, random: &mut Rng) {
    let rows: [[f64; MAX_LANES]; MAX_LANES] = from_fn(|_| from_fn(|_| random.f64() - 0.5));
    let mut vectors = [simd.float(0.0); MAX_LANES];
    for (vector, row) in vectors.iter_mut().zip(&rows) {
        *vector = simd.floats(row);
    }
    let ([a, b, c, ..], [x, y, z, ..]) = (rows, vectors);
    let sum = |c: f64, a: f64, b: f64| if S::IS_FUSED { a.mul_add(b, c) } else { c + a * b };
    assert_floats::<S>(z.plus_product(x, y), |lane| sum(c[lane], a[lane], b[lane]));
    assert_floats::<S>(z.minus_product(x, y), |lane| sum(c[lane], -a[lane], b[lane]));
    assert_floats::<S>(simd.nearest(x / z), |lane| (a[lane] / c[lane]).round_ties_even());
    assert_floats::<S>((x - y) / z, |lane| (a[lane] - b[lane]) / c[lane]);
    assert_floats::<S>(x.max(y).abs(), |lane| a[lane].max(b[lane]).abs());
    assert_floats::<S>(x.max(simd.float(0.0)).where_nonzero(y), |lane| match a[lane] > 0.0 {
        true => b[lane],
        false => 0.0,
    });
    assert_words::<S>(x.to_bits(), |lane| a[lane].to_bits());

    Floats::transpose(&mut vectors);
    for (column, &vector) in vectors[..S::LANES].iter().enumerate() {
        assert_floats::<S>(vector, |lane| rows[lane][column]);
    }
    let shorts: [i16; MAX_LANES] = from_fn(|_| random.i16(..));
    assert_floats::<S>(simd.floats_of(&shorts), |lane| shorts[lane].into());
}

#[inline(always)]
fn check_tests_of_all_lanes<S: Simd>(simd: S) {
    let tiny = f64::from_bits(1);
    for odd_one in [0.0, -0.0, tiny, -tiny, 1.0, -1.0, f64::INFINITY, f64::NAN] {
        for lane in 0..S::LANES {
            let (mut zeros, mut negatives) = ([0.0; MAX_LANES], [-2.0; MAX_LANES]);
            (zeros[lane], negatives[lane]) = (odd_one, odd_one);
            assert_eq!(simd.floats(&zeros).all_zero(), odd_one == 0.0);
            assert_eq!(simd.floats(&negatives).all_negative(), odd_one < 0.0);
        }
    }
    assert!(!simd.floats(&[1.0, -1.0, -1.0, 1.0, 1.0, -1.0, -1.0, 1.0]).all_zero());
}

#[test]
fn integer_lanes_agree_with_scalars() {
    dispatch!(fn check = check_integers(random: &mut Rng));
    let mut random = Rng::with_seed(1);
    Isa::available().repeat(TRIALS).into_iter().for_each(|isa| check(isa, &mut random));
}

#[test]
fn float_lanes_agree_with_scalars() {
    dispatch!(fn check = check_floats(random: &mut Rng));
    let mut random = Rng::with_seed(2);
    Isa::available().repeat(TRIALS).into_iter().for_each(|isa| check(isa, &mut random));
}

#[test]
fn one_lane_decides_a_test_of_all() {
    dispatch!(fn check = check_tests_of_all_lanes());
    Isa::available().into_iter().for_each(check);
}

/// The other tests loop over the back ends found, and would pass without this one.
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
#[test]
fn every_arm_processor_takes_neon() {
    assert_eq!(Isa::fastest().name(), "neon");
}
