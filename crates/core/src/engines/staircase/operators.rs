//! `Wedge` and `Triangle` for any two families (the paper's section 6).

use super::atoms::{Atom, Family, PairSum};
use super::budget::{MAX_N, operator_bytes, operator_leaf_len};
use super::cross::Traversal;
use super::region::Region;
use super::totals::{self, confirm};
use super::tree::Denominators;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::engines::settings::Settings;
use crate::math::poly::{Algebra, Crt, Field, PRIMES, Poly};

/// The coefficients up to `degree` of one sum over `region`.
pub fn exact(
    region: Region,
    u: Atom,
    v: Atom,
    k: u64,
    degree: u64,
    settings: impl Into<Settings>,
) -> Result<Vec<i128>> {
    if ![u, v].iter().all(|atom| (1..=2).contains(&atom.power)) {
        return Err(Error::Invalid("an atom's power must be 1 or 2".into()));
    }
    if degree > MAX_N || k > MAX_N.isqrt() {
        return Err(Error::Invalid(
            "a staircase sum takes a degree up to 2^30 and k up to 2^15".into(),
        ));
    }
    // Fewer than k² pairs, each at most a coefficient of 1/(1 − z)^(r+s) times two weights.
    let weight = |atom: Atom| {
        U256::from(atom.constant.unsigned_abs())
            + U256::from(atom.slope.unsigned_abs()) * U256::from(2 * k)
    };
    let terms = U256::from(degree + 1).pow(U256::from(u.power + v.power - 1));
    let bound = (U256::from(k * k) * weight(u) * weight(v)).saturating_mul(terms);
    if bound.bit_len() > 127 {
        return Err(Error::Invalid(
            "a coefficient of this sum might pass 2^127; use smaller weights".into(),
        ));
    }
    let len = degree as usize + 1;
    // A larger `i` has no term up to the degree.
    let k = k.min(degree.checked_div(u.shift).unwrap_or(k));
    if k < 2 {
        return Job::run(settings, |job| job.require(16 * degree).map(|()| vec![0; len]));
    }
    Job::run(settings, |job| {
        job.require(operator_bytes(job, region, [u, v], k as usize, len, primes(bound).len()))?;
        job.with_second_try(|| {
            let mut coefficients = by_primes(job, region, [u, v], k as usize, len, bound)?;
            job.disturb("staircase coefficients", &mut coefficients);
            let expected =
                totals::of_operator(&job.meter, region, [u, v], k as u32, degree as u32)?;
            let found = coefficients.iter().copied().fold(0, i128::wrapping_add);
            confirm(found == expected, 0..degree + 1).map(|()| coefficients)
        })
    })
}

/// The primes that fix a coefficient of size at most `bound`. Each has more than 49 bits, and the
/// sign takes one.
fn primes(bound: U256) -> &'static [u64] {
    &PRIMES[..(bound.bit_len() + 1).div_ceil(49)]
}

/// The first `len` coefficients, of size at most `bound`, from their residues.
fn by_primes(
    job: &Job,
    region: Region,
    atoms: [Atom; 2],
    k: usize,
    len: usize,
    bound: U256,
) -> Result<Vec<i128>> {
    let primes = primes(bound);
    job.meter.expect(1e9 * primes.len() as f64);
    let mut crt = Crt::new();
    for field in primes.iter().copied().map(Field::new) {
        let algebra = Algebra::new(job.isa, field, len);
        let sum = series(job, &algebra, region, atoms, k)?;
        let mut residues = algebra.residues(&sum);
        job.disturb("staircase residues", &mut residues);
        crt.add(field, residues);
    }
    let modulus = crt.modulus();
    let signed = |value: U256| if value > bound { value - modulus } else { value };
    Ok((0..len).map(|m| signed(crt.get(m)).wrapping_to::<u128>() as i128).collect())
}

/// One sum modulo one prime, with a tree and an inverse of its own.
fn series(
    job: &Job,
    algebra: &Algebra,
    region: Region,
    atoms: [Atom; 2],
    k: usize,
) -> Result<Poly> {
    let (root, [u, v]) = (region.root(k), &atoms.map(|atom| Family(vec![atom])));
    let tree = &Denominators::new(job, algebra, root.j, operator_leaf_len(k))?;
    let sums = &[PairSum(vec![(u, v)])];
    let [numerator] = Traversal { region, tree, sums }.numerators(k, 1e9)?;
    let factors = tree.factors(root.i, u.power()).chain(tree.factors(root.j, v.power()));
    let inverse = algebra.inverse(&algebra.product(&Vec::from_iter(factors)));
    Ok(algebra.product(&[&numerator, &inverse]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    /// The nonzero terms of an atom, as `(exponent, coefficient)`.
    fn terms(atom: Atom, j: u64, degree: u64) -> impl Iterator<Item = (u64, i128)> {
        let weight = i128::from(atom.constant) + i128::from(atom.slope) * i128::from(j);
        (atom.shift * j..=degree)
            .step_by(j as usize)
            .zip(1_i128..)
            .map(move |(exponent, t)| (exponent, weight * t.pow(atom.power - 1)))
    }

    #[test]
    fn both_operators_match_term_by_term_expansion() {
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..60 {
            let (k, degree) = (random.u64(..70), random.u64(..900));
            let [u, v] = [(); 2].map(|()| {
                let size = 1_i64 << random.u32(..33);
                let shift = [0, 1, 2, k, k + 1][random.usize(..5)];
                Atom::new(shift, random.u32(1..=2))
                    .weighted(random.i64(-size..=size), random.i64(-size..=size))
            });
            for region in [Region::Wedge, Region::Triangle] {
                let mut expected = vec![0; degree as usize + 1];
                for i in 2..=k {
                    for j in if region == Region::Wedge { i + 1..2 * i } else { 1..i } {
                        for (e, a) in terms(u, i, degree) {
                            terms(v, j, degree - e)
                                .for_each(|(f, b)| expected[(e + f) as usize] += a * b);
                        }
                    }
                }
                assert_eq!(exact(region, u, v, k, degree, &Options::new()).unwrap(), expected);
            }
        }
    }

    /// The peaks are resident sizes in MB, measured on Linux with two threads.
    #[test]
    fn the_claimed_memory_is_near_the_measured_peak() {
        for (region, k, degree, power, peak) in [
            (Region::Triangle, 6000, 6000, 1, 19),
            (Region::Wedge, 10_000, 10_000, 2, 90),
            (Region::Triangle, 10, 1_000_000, 1, 42),
            (Region::Triangle, 1000, 1_000_000, 1, 97),
            (Region::Wedge, 1000, 700_000, 2, 230),
        ] {
            let (atom, options) = (Atom::new(1, power), Options::new().threads(2).memory(1));
            let Err(Error::Memory { needed, .. }) = exact(region, atom, atom, k, degree, &options)
            else {
                panic!("one byte is too little");
            };
            let claimed = needed / 1_000_000;
            assert!((peak..peak * 3 / 2 + 32).contains(&claimed), "{k} {degree}: {claimed}");
        }
    }

    #[test]
    fn sums_past_the_limits_are_refused() {
        let (plain, heavy) = (Atom::new(1, 1), Atom::new(1, 2).weighted(i64::MIN, i64::MAX));
        for (atom, k, degree) in
            [(Atom::new(1, 3), 5, 5), (plain, u64::MAX, 5), (plain, 5, u64::MAX), (heavy, 5, 5)]
        {
            assert!(matches!(
                exact(Region::Wedge, atom, atom, k, degree, &Options::new()),
                Err(Error::Invalid(_))
            ));
        }
        assert_eq!(
            exact(Region::Wedge, Atom::new(u64::MAX, 1), plain, 5, 2, &Options::new()).unwrap(),
            [0, 0, 0]
        );
    }
}
