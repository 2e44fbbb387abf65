//! The first zeros of Riemann's ζ, found as the changes of sign of Hardy's function.

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

/// Where Euler–Maclaurin summation takes over. It must be well above `t/2π`.
const CUT: u32 = 100;
/// `B_2k/(2k)!`.
const CORRECTIONS: [f64; 3] = [1.0 / 12.0, -1.0 / 720.0, 1.0 / 30_240.0];
/// The step of the search for changes of sign. Below 100, no two zeros are this close.
const STEP: f64 = 0.5;

fn zeta(s: Complex64) -> Complex64 {
    let (power, cut) = (|n: u32| (-s * f64::from(n).ln()).exp(), f64::from(CUT));
    let mut sum = (1..CUT).map(power).sum::<Complex64>() + power(CUT) * (cut / (s - 1.0) + 0.5);
    let mut derivative = s * power(CUT) / cut;
    for (correction, order) in CORRECTIONS.into_iter().zip([1.0, 3.0, 5.0]) {
        sum += correction * derivative;
        derivative *= (s + order) * (s + order + 1.0) / (cut * cut);
    }
    sum
}

/// `ζ(½ + it)`, turned onto the real axis. An error in the angle does not move its zeros.
fn hardy(t: f64) -> f64 {
    let angle = t / 2.0 * ((t / (2.0 * PI)).ln() - 1.0) - PI / 8.0;
    (Complex64::cis(angle) * zeta(Complex64::new(0.5, t))).re
}

/// Each `t` from 0 to `limit ≤ 100` with `ζ(½ + it) = 0`.
pub(super) fn ordinates_below(limit: f64) -> Vec<f64> {
    debug_assert!(limit <= 100.0);
    let has_zero = |&(low, high): &(f64, f64)| hardy(low) * hardy(high) < 0.0;
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if has_zero(&(low, middle)) { (low, middle) } else { (middle, high) }
    };
    (1..(limit / STEP) as u32)
        .map(|index| (f64::from(index) * STEP, f64::from(index + 1) * STEP))
        .filter(has_zero)
        .map(|interval| (0..30).fold(interval, halve).0)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ordinates_are_the_known_ones() {
        let ordinates = ordinates_below(70.0);
        assert_eq!((ordinates.len(), ordinates_below(100.0).len()), (17, 29));
        for (index, known) in [(0, 14.134_725), (1, 21.022_040), (9, 49.773_832), (16, 69.546_402)]
        {
            assert!((ordinates[index] - known).abs() < 1e-6, "{ordinates:?}");
        }
    }
}
