//! Primes by a sieve, and the factors of one number by trial division.

/// The primes up to `last`.
pub fn primes(last: u64) -> Vec<u32> {
    let (mut is_composite, mut primes) = (vec![false; last as usize + 1], Vec::new());
    for p in 2..is_composite.len() {
        if !is_composite[p] {
            primes.push(p as u32);
            is_composite.iter_mut().step_by(p).skip(p).for_each(|multiple| *multiple = true);
        }
    }
    primes
}

/// Each prime that divides `n ≥ 1`, ascending, with its exponent.
pub fn factors(mut n: u64) -> impl Iterator<Item = (u64, u32)> {
    let mut p = 2;
    std::iter::from_fn(move || {
        while n > 1 {
            p = if p * p > n { n } else { p };
            let mut exponent = 0;
            while n.is_multiple_of(p) {
                (n, exponent) = (n / p, exponent + 1);
            }
            if exponent > 0 {
                return Some((p, exponent));
            }
            p += 1 + p % 2;
        }
        None
    })
}

/// Each divisor `m` of `n ≥ 1` with `φ(m)`, in no particular order.
pub fn divisors_with_totients(n: u64) -> Vec<(u64, u64)> {
    let mut divisors = vec![(1, 1)];
    for (p, exponent) in factors(n) {
        let coprime = divisors.len();
        for power in (0..exponent).map(|exponent| p.pow(exponent)) {
            for at in 0..coprime {
                let (m, totient) = divisors[at];
                divisors.push((m * power * p, totient * power * (p - 1)));
            }
        }
    }
    divisors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn divisors_are_all_there_and_their_totients_add_up() {
        for n in (1..500).chain([720_720, 65_537 * 3, 1 << 20]) {
            let mut found = divisors_with_totients(n);
            found.sort_unstable();
            assert!(found.iter().map(|pair| pair.0).eq((1..=n).filter(|d| n % d == 0)), "{n}");
            assert_eq!(found.iter().map(|pair| pair.1).sum::<u64>(), n);
        }
        assert_eq!(primes(13), [2, 3, 5, 7, 11, 13]);
    }
}
