//! The first zeros of Riemann's ζ, found as the changes of sign of Hardy's function.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

/// `B_2k/(2k)!`.
const CORRECTIONS: [f64; 3] = [1.0 / 12.0, -1.0 / 720.0, 1.0 / 30_240.0];
/// The step of the search for changes of sign. Below 1000, no two zeros are this close.
const STEP: f64 = 0.25;

fn zeta(s: Complex64) -> Complex64 {
    // Euler–Maclaurin summation takes over at a cut that must be well above `t/2π`.
    let cut = (s.im / 2.0).max(100.0).floor();
    let power = |n: f64| (-s * n.ln()).exp();
    let head: Complex64 = (1..cut as u32).map(f64::from).map(power).sum();
    let mut sum = head + power(cut) * (cut / (s - 1.0) + 0.5);
    let mut derivative = s * power(cut) / cut;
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

/// Each `t` from `lowest` to `highest ≤ 1000` with `ζ(½ + it) = 0`.
pub(super) fn ordinates(lowest: f64, highest: f64) -> Vec<f64> {
    debug_assert!(highest <= 1000.0);
    let has_zero = |&(low, high): &(f64, f64)| hardy(low) * hardy(high) < 0.0;
    let bisect = |interval: (f64, f64)| {
        let sign = hardy(interval.0);
        let halve = |(low, high): (f64, f64), _| {
            let middle = low.midpoint(high);
            if sign * hardy(middle) < 0.0 { (low, middle) } else { (middle, high) }
        };
        (0..20).fold(interval, halve).0
    };
    // The angle is too poor for a search below 2.
    let edge = |index: u32| (lowest.max(2.0) + f64::from(index) * STEP).min(highest);
    (0..)
        .map(|index| (edge(index), edge(index + 1)))
        .take_while(|(low, high)| low < high)
        .filter(has_zero)
        .map(bisect)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ordinates_are_the_known_ones() {
        let first = ordinates(0.0, 70.0);
        assert_eq!((first.len(), ordinates(14.2, 100.0).len()), (17, 28));
        for (index, known) in [(0, 14.134_725), (1, 21.022_040), (9, 49.773_832), (16, 69.546_402)]
        {
            assert!((first[index] - known).abs() < 1e-6, "{first:?}");
        }
        let all = ordinates(0.0, 1000.0);
        assert!(all.len() == 649 && (all[648] - 999.791_572).abs() < 1e-4, "{all:?}");
    }
}
