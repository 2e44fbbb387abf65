use super::roots::Fixed;
use super::*;
use crate::math::simd::{Floats, Portable};

/// `w[block]` in fixed point, which has nine more bits than a double.
fn root(block: usize) -> Fixed {
    let bits = Fixed::of_bits().take(40).enumerate().filter(|(bit, _)| block >> bit & 1 == 1);
    bits.fold(Fixed(1 << 62, 0), |product, (_, root)| product.times(root))
}

fn distance(found: Complex<f64>, exact: Fixed) -> f64 {
    let off = |found: f64, exact: i64| ((found * 2_f64.powi(62)) as i64 - exact) as f64;
    off(found.re, exact.0).hypot(off(found.im, exact.1)) / 2_f64.powi(62) / ROUNDOFF
}

/// The Taylor series in 256 bits, from π to 124 binary places.
#[test]
fn the_root_of_each_bit_is_within_four_units() {
    use crate::U256;
    let pi = U256::from(0x3243_f6a8_885a_308d_3131_98a2_e037_0734_u128);
    for (bit, Fixed(cos, sin)) in Fixed::of_bits().take(40).enumerate() {
        let (mut sums, mut term) = ([U256::ZERO; 4], U256::ONE << 124_usize);
        for power in 0..50 {
            sums[power % 4] += term;
            term = ((term * (pi >> (bit + 1))) >> 124_usize) / U256::from(power + 1);
        }
        let off = |found: i64, exact: U256| {
            (exact.wrapping_to::<u128>() as i128 - (i128::from(found) << 62)) as f64
                / 2_f64.powi(62)
        };
        assert!(off(cos, sums[0] - sums[2]).hypot(off(sin, sums[1] - sums[3])) < 4.0, "{bit}");
    }
}

#[test]
fn the_twiddle_factors_are_within_their_bounds() {
    let (mut random, roots) = (fastrand::Rng::with_seed(31), Roots::new(1 << 22));
    for _ in 0..2000 {
        let block = 16 * random.usize(..1 << 18);
        let (lane, part) = (random.usize(..4), random.usize(..4));
        let twiddles = roots.of_lanes(Portable, roots.of_block(Portable, block), Some(part));
        let (t, mut exact) = (root(2 * (block + 4 * lane + part)), root(0));
        for twiddle in twiddles {
            let (mut re, mut im) = ([0.0; 4], [0.0; 4]);
            twiddle.re.store(&mut re);
            twiddle.im.store(&mut im);
            exact = exact.times(t);
            assert!(distance(Complex { re: re[lane], im: im[lane] }, exact) < 8.0);
        }
    }
    for block in 0..32 {
        let mut exact = root(0);
        for power in powers::<16>(block) {
            assert!(distance(power, exact) < 1.5);
            exact = exact.times(root(block)).times(root(block));
        }
    }
}

/// Block 2 is modulo `z^len − i`, so products of integers are integers there.
#[test]
fn products_are_within_the_bound_of_those_term_by_term() {
    let mut random = fastrand::Rng::with_seed(32);
    for isa in Isa::available() {
        for len in (MIN_LEN.ilog2()..17).map(|bits| 1 << bits) {
            let fft = Fft::new(isa, 3 * len);
            let terms = [(); 4].map(|()| Vec::from_iter((0..len).map(|_| random.i64(-9..1 << 16))));
            let [mut a, mut b, mut sum] = [(); 3].map(|()| vec![7.0; 2 * len]);
            fn split(data: &mut [f64]) -> Split<'_> {
                let (re, im) = data.split_at_mut(data.len() / 2);
                Split { re, im }
            }
            for (data, terms) in [&mut a, &mut b].into_iter().zip(terms.chunks(2)) {
                fft.begin(split(data), 2, |offset, Split { re, im }| {
                    for (part, terms) in [re, im].into_iter().zip(terms) {
                        part.iter_mut().zip(&terms[offset..]).for_each(|(to, &t)| *to = t as f64);
                    }
                });
            }
            fft.multiply(split(&mut a), Some(split(&mut b)), split(&mut sum), 2, false);
            fft.inverse(split(&mut sum), 2);
            let norm = |terms: &[Vec<i64>]| {
                (terms.iter().flatten().map(|term| term * term).sum::<i64>() as f64).sqrt()
            };
            let bound = norm(&terms[..2]) * norm(&terms[2..]) * (3.0 * error(len) + 3.0) * ROUNDOFF;
            for k in (0..50).map(|_| random.usize(..len)) {
                let exact = (0..len).fold([0; 2], |[re, im], i| {
                    let [a, b] = [terms[0][i], terms[1][i]];
                    let [c, d] = [2, 3].map(|part| terms[part][(k + len - i) % len]);
                    let [x, y] = [a * c - b * d, a * d + b * c];
                    if i <= k { [re + x, im + y] } else { [re - y, im + x] }
                });
                for (found, exact) in [sum[k], sum[len + k]].into_iter().zip(exact) {
                    assert!(
                        (found / len as f64 - exact as f64).abs() <= bound,
                        "{isa:?} {len} {k}"
                    );
                }
            }
        }
    }
}
