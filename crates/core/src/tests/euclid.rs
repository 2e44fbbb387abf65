//! The sequences of Euclid's algorithm against the algorithm itself. That also checks the count
//! kernel by something that shares nothing with rectangles.

use fastrand::Rng;

use crate::engines::fault::Fault;
use crate::testing::{Notices, random_options};
use crate::{Engine, Error, Options, Sequence, U256, table, value, values};

const SEQUENCES: [Sequence; 6] = [
    Sequence::EuclidRemainders,
    Sequence::EuclidDivisions,
    Sequence::EuclidTotal,
    Sequence::EuclidLower,
    Sequence::EuclidUpper,
    Sequence::EuclidTotalRemainders,
];

fn divisions(x: u64, y: u64) -> u64 {
    if y == 0 { 0 } else { 1 + divisions(y, x % y) }
}

/// The terms from `n = 0` to `last`, by the definitions in the OEIS.
fn by_running_it(sequence: Sequence, last: u64) -> Vec<U256> {
    let mut total = 0;
    let term = |n: u64| {
        let (below, above) = ((1..n).map(|k| divisions(n, k)), (1..n).map(|k| divisions(k, n)));
        let (below, above, equal) = (below.sum::<u64>(), above.sum::<u64>(), divisions(n, n));
        total = match sequence {
            Sequence::EuclidRemainders => (1..=n).map(|k| divisions(n, k) - 1).sum(),
            Sequence::EuclidTotalRemainders => total + below + equal - n,
            Sequence::EuclidDivisions => below,
            Sequence::EuclidTotal => total + below + equal + above,
            Sequence::EuclidLower => total + below + equal,
            _ => total + above,
        };
        U256::from(total)
    };
    (0..=last).map(term).collect()
}

#[test]
fn tables_and_values_match_the_algorithm() {
    let (mut random, last) = (Rng::with_seed(25), 1200);
    for sequence in SEQUENCES {
        let expected = by_running_it(sequence, last);
        for engine in [Engine::Sieve, Engine::Staircase] {
            let options = random_options(&mut random, last).sequence(sequence).engine(engine);
            let first = random.u64(..=last) * random.u64(..2);
            assert!(
                table(first..=last, &options.check(true)).unwrap() == expected[first as usize..]
            );
        }
        let options = Options::new().sequence(sequence).check(true);
        for n in (0..20).chain([210, 1024, 1155, last]) {
            assert_eq!(value(n, &options).unwrap(), expected[n as usize], "{sequence} {n}");
        }
        assert!(values(&Vec::from_iter(0..=60), &options).unwrap() == expected[..=60]);
    }
}

#[test]
fn far_values_match_the_algorithm_and_the_table() {
    let n = 2 * 510_510;
    let direct: u64 = (1..n).map(|k| divisions(n, k)).sum();
    let of = |sequence| Options::new().sequence(sequence).threads(2);
    assert_eq!(value(n, &of(Sequence::EuclidDivisions)).unwrap(), direct);
    assert_eq!(table(n..=n, &of(Sequence::EuclidDivisions)).unwrap(), [direct]);
    let total = of(Sequence::EuclidTotal);
    assert_eq!(values(&[n, 7], &total).unwrap()[0], table(n..=n, &total).unwrap()[0]);
}

#[test]
fn the_checks_cover_them() {
    for sequence in [Sequence::EuclidRemainders, Sequence::EuclidTotal] {
        let plain = Options::new().sequence(sequence);
        let mut options = plain.clone().check(true);
        options.tuning.corrupt_kernel = Some(2310);
        assert!(matches!(table(5000..=5000, &options), Err(Error::Inconsistent(_))));

        for site in ["squaring's result", "Möbius history"] {
            let (mut options, notices) = Notices::hear(plain.clone());
            options.tuning.window = Some(512);
            options.tuning.fault = Some(Fault { site, spared_visits: 9, persists: false, seed: 1 });
            assert!(table(0..=6000, &options).unwrap() == table(0..=6000, &plain).unwrap());
            assert!(notices.take()[1].contains("recomputing"), "{site}");
        }
    }
}

#[test]
fn what_has_no_meaning_is_refused() {
    let options = Options::new().sequence(Sequence::EuclidTotal);
    let refusals = [
        table(1..=5, &options.clone().height(5)).map(drop),
        value(5, &options.clone().height(5)).map(drop),
        crate::grid(5, 5, &options).map(drop),
    ];
    for refusal in refusals {
        assert!(refusal.unwrap_err().to_string().contains("A367690) counts steps of Euclid"));
    }
}
