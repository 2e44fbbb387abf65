//! Counts the partitions of each `m ≤ 10^6` that have exactly two sizes of part (OEIS A002133), with
//! indices up to only `k = 1000`. Run it with `cargo run --release --example staircase_sums`.
//!
//! Such a partition is `m = i·s + j·t` with sizes `i > j`. If `i > k = ⌊√N⌋`, then `s ≤ k`, so the
//! multiplicity can serve as the index. That is the paper's square-root cover:
//!
//! | case | indices, both up to `k` | series |
//! |---|---|---|
//! | `i ≤ k` | `i > j` | `parts_i·parts_j` |
//! | `j ≤ k < i` | any `s` and `j` | `tail_s·parts_j` |
//! | `k < j`, where `m = j·(s + t) + (i − j)·s` | `s + t > s` | `tail_(s+t)·parts_s` |

use latrect::Options;
use latrect::staircase::{Atom, triangle};

/// The counts for `m` from 0 to `last`.
fn two_sizes(last: u64, options: &Options) -> latrect::Result<Vec<i128>> {
    let k = last.isqrt();
    // z^j/(1 − z^j) takes one or more times j, and its tail takes more than k times j.
    let (parts, tail) = (Atom::new(1, 1), Atom::new(k + 1, 1));
    let mut counts = vec![0; last as usize + 1];
    // The second case is two triangles and a diagonal. One of those triangles is the third case too.
    for (times, u, v) in [(1, parts, parts), (2, tail, parts), (1, parts, tail)] {
        let sum = triangle(u, v, k, last, options)?;
        counts.iter_mut().zip(sum).for_each(|(count, term)| *count += times * term);
    }
    // The diagonal is the sum of z^((k+2)·j)/(1 − z^j)².
    for j in 1..=k as usize {
        let multiples = counts.iter_mut().skip((k as usize + 2) * j).step_by(j);
        multiples.zip(1..).for_each(|(count, term)| *count += term);
    }
    Ok(counts)
}

fn main() -> latrect::Result<()> {
    let counts = two_sizes(1_000_000, &Options::new())?;
    println!("m,partitions");
    for m in (1..10).chain((1..=6).map(|exponent| 10_usize.pow(exponent))) {
        println!("{m},{}", counts[m]);
    }
    Ok(())
}

/// The pairs `i·s + j·t = m` with any `i` and `j` are a convolution of the number of divisors.
#[test]
fn the_cover_counts_each_partition_once() -> latrect::Result<()> {
    let divisors = |m: usize| (1..=m).filter(move |&d| m.is_multiple_of(d));
    let number: Vec<usize> = (0..=1000).map(|m| divisors(m).count()).collect();
    for last in [0, 1, 8, 9, 15, 960, 961, 1000] {
        for (m, count) in two_sizes(last, &Options::new())?.into_iter().enumerate() {
            let pairs: usize = (1..m).map(|part| number[part] * number[m - part]).sum();
            let of_equal_sizes: usize = divisors(m).map(|d| d - 1).sum();
            assert_eq!(2 * count, (pairs - of_equal_sizes) as i128, "{m} of {last}");
        }
    }
    Ok(())
}
