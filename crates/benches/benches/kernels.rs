//! The two inner loops, on one thread: the sieve's step against its limit, and our transform
//! against `tfhe-ntt`. Run it with `cargo bench -p latrect-benches --bench kernels`, and add `-- steps` or
//! `-- transforms` for one half.

use std::hint::black_box;
use std::time::Instant;

use latrect_benches as internals;

fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let started = Instant::now();
    let result = work();
    (started.elapsed().as_secs_f64(), result)
}

/// Prints the time of `step` beside the hardware's limit for a step. The limit is timed before and
/// after, since the machine's speed drifts.
fn beside_limit(name: &str, step: impl FnOnce() -> latrect::Result<f64>) -> latrect::Result<()> {
    let (before, step, after) = (internals::step_limit()?, step()?, internals::step_limit()?);
    let limit = before.midpoint(after);
    println!("| {name} | {step:.3} | {limit:.3} | {:.2} |", step / limit);
    Ok(())
}

fn steps() -> latrect::Result<()> {
    println!("| m | ns a step | limit, ns | ratio |\n|---|---|---|---|");
    for bits in [20, 23, 26] {
        beside_limit(&format!("0 to 2^{bits}"), || internals::step_time(1 << bits))?;
    }
    // Every y takes as many steps, so the sample is from the middles of four equal parts. The sizes
    // take turns, so that a drift in speed hits them alike.
    let mut sizes = [30, 33, 35].map(|bits| (bits, 0.0));
    for part in 0..4 {
        for (bits, mean) in &mut sizes {
            let first = (1_u64 << *bits).isqrt() / 16 * (2 * part + 1) / 8;
            *mean += internals::sampled_step_time(1 << *bits, first, 48)? / 4.0;
        }
    }
    println!("\n| m | ns a step | over 2^30 |\n|---|---|---|");
    for (bits, mean) in sizes {
        println!("| near 2^{bits} | {mean:.3} | {:.2} |", mean / sizes[0].1);
    }
    Ok(())
}

fn transforms() -> latrect::Result<()> {
    println!(
        "| length | ours, ns per n·log2 n | tfhe-ntt | our plan and data, ns a point | tfhe-ntt |"
    );
    println!("|---|---|---|---|---|");
    let isa = internals::back_end()?;
    for bits in [10, 14, 20, 23] {
        let (len, repeats) = (1_usize << bits, 1 << (25 - bits));
        let (our_planning, mut ours) = seconds(|| internals::transform(isa, len));
        let (their_planning, (plan, mut data)) = seconds(|| {
            (
                tfhe_ntt::prime64::Plan::try_new(len, internals::PRIME),
                (0..len as u64).collect::<Vec<_>>(),
            )
        });
        let plan = plan.expect("the prime has roots of this order");
        let (our_time, ()) = seconds(|| (0..repeats).for_each(|_| ours()));
        let (their_time, ()) = seconds(|| {
            for _ in 0..repeats {
                plan.fwd(&mut data);
                plan.inv(black_box(&mut data));
            }
        });
        let [ours, theirs] =
            [our_time, their_time].map(|time| time * 1e9 / (2 * repeats * len * bits) as f64);
        let [our_plan, their_plan] =
            [our_planning, their_planning].map(|time| time * 1e9 / len as f64);
        println!("| 2^{bits} | {ours:.3} | {theirs:.3} | {our_plan:.1} | {their_plan:.1} |");
    }
    Ok(())
}

fn main() -> latrect::Result<()> {
    let is_skipped = |other: &str| std::env::args().any(|argument| argument == other);
    if !is_skipped("transforms") {
        steps()?;
    }
    if !is_skipped("steps") {
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build();
        one_thread.expect("a thread can be started").install(transforms)?;
    }
    Ok(())
}
