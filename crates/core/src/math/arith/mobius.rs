//! The Möbius function: from 0 up, on a range, and at one number.

use std::ops::Range;

use super::primes::factors;

/// `μ(d)` for `d ≤ last`, with `μ(0) = 0`.
pub fn mobius(last: u64) -> Vec<i8> {
    const UNSEEN: i8 = 2;
    let mut mu = vec![UNSEEN; last as usize + 1];
    mu[0] = 0;
    mu.iter_mut().skip(1).take(1).for_each(|one| *one = 1);
    for p in 2..mu.len() {
        if mu[p] == UNSEEN {
            mu.iter_mut()
                .skip(p)
                .step_by(p)
                .for_each(|mu| *mu = if *mu == UNSEEN { -1 } else { -*mu });
            mu.iter_mut().step_by(p.saturating_mul(p)).for_each(|mu| *mu = 0);
        }
    }
    mu
}

/// `μ(d)` for one `d ≥ 1`.
pub fn mobius_at(d: u64) -> i8 {
    factors(d).try_fold(1, |mu, (_, exponent)| (exponent == 1).then_some(-mu)).unwrap_or(0)
}

/// `μ(d)` for each `d` in `range`, given the primes up to the root.
pub fn mobius_on(range: Range<u64>, primes: &[u32]) -> Vec<i8> {
    // The product of −p over the given primes that divide d, or zero if a square does.
    let mut products = vec![1_i64; (range.end - range.start) as usize];
    for p in primes.iter().map(|&p| u64::from(p)).take_while(|p| p * p < range.end) {
        for (step, factor) in [(p, -(p as i64)), (p * p, 0)] {
            let mut at = range.start.next_multiple_of(step) - range.start;
            while at < products.len() as u64 {
                products[at as usize] *= factor;
                at += step;
            }
        }
    }
    let sign = |(d, product): (u64, i64)| {
        let has_large_prime = product.unsigned_abs() < d;
        product.signum() as i8 * (1 - 2 * i8::from(has_large_prime))
    };
    range.zip(products).map(sign).collect()
}
