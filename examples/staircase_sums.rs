//! Counts, for each `m ≤ 20`, the partitions of `m` that have exactly two sizes of part, and adds
//! up their larger sizes. Run it with `cargo run --release --example staircase_sums`.

use latrect::Options;
use latrect::staircase::{Atom, triangle, wedge};

fn main() -> latrect::Result<()> {
    let (n, options) = (20, Options::new());
    // z^j/(1 − z^j) takes one or more parts of size j.
    let parts = Atom::new(1, 1);
    let counts = triangle(parts, parts, n, n, &options)?;
    let larger_sizes = triangle(parts.weighted(0, 1), parts, n, n, &options)?;
    let close = wedge(parts, parts, n, n, &options)?;
    println!("m,partitions,sum of larger sizes,with sizes less than a factor 2 apart");
    for m in 1..=n as usize {
        println!("{m},{},{},{}", counts[m], larger_sizes[m], close[m]);
    }
    Ok(())
}
