//! The time of a pair in large layers, and from it an estimate for `F(2^45)`. Run it with
//! `cargo bench -p latrect-benches --bench values`.

use latrect_benches::values::{pair_time, value_time};

const NANOSECONDS_AN_HOUR: f64 = 3.6e12;

fn main() -> latrect::Result<()> {
    println!("| layer | ns a pair | over 2^32 |\n|---|---|---|");
    for (bits, rows) in [(39, 64), (45, 24), (48, 16)] {
        // The small layer is timed before and after the large one, since the machine's speed
        // drifts.
        let small = || pair_time(1 << 32, 256);
        let (before, large, after) = (small()?, pair_time(1 << bits, rows)?, small()?);
        println!("| 2^{bits} | {large:.1} | {:.2} |", large / before.midpoint(after));
    }
    let (cut, layers, tail) = value_time(1 << 45, 64, 8 << 30, 24)?;
    println!(
        "\nF(2^45) on 64 workers, estimated: {:.0} core-hours for the layers above 2^{}, and {:.1} \
         for the tail",
        layers / NANOSECONDS_AN_HOUR,
        cut.ilog2(),
        tail / NANOSECONDS_AN_HOUR
    );
    Ok(())
}
